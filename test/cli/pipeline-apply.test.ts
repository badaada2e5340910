import { expect, test } from 'vitest';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';

const TRAIN = 'id,x_a,x_b,city,y\n1,1,10,Oslo,no\n2,2,20,Rome,yes\n3,4,40,Oslo,no\n';
const TEST = 'id,x_a,x_b,city\n7,2,80,Rome\n';
const STAGES = [
  { type: 'StringIndexer', inputCol: 'y', outputCol: 'label' },
  { type: 'MaxAbsScaler', inputCols: [':numeric', '!id', '!label'] },
  { type: 'OneHotEncoder', inputCol: 'city', dropLast: false },
  { type: 'VectorAssembler', inputCols: ['x_*', 'city'] },
];
const SPEC = {
  input: { path: 'train.csv', types: { y: 'string' } },
  stages: STAGES,
  model: 'model.json',
  output: { path: 'out.csv', select: ['label', 'features'], expand: 'features' },
};
const HEADER = 'x_a,x_b,city_Oslo,city_Rome';

async function fitted(spec = SPEC, files = {}) {
  const folder = folderWith({ 'spec.yaml': spec, 'train.csv': TRAIN, 'test.csv': TEST, ...files });
  await featmillHere('pipeline', 'run', folder.path('spec.yaml'));
  async function apply(input, output = 'applied.csv') {
    await featmillHere('pipeline', 'apply', folder.path('spec.yaml'), folder.path(input), '-o', folder.path(output));
    return folder.read(output);
  }
  return { ...folder, apply };
}

test('the training data comes out as pipeline run wrote it', async () => {
  const { apply, read } = await fitted();
  expect(await apply('train.csv')).toBe(read('out.csv'));
});

test("an absent label is left out, and neither the spec's output nor the model is touched", async () => {
  const { run, read } = await fitted();
  const before = [read('out.csv'), read('model.json')];
  const { stdout, stderr } = run('pipeline apply spec.yaml test.csv');
  expect(stdout).toBe(`${HEADER}\n0.5,2.0,0.0,1.0\n`);
  expect(stderr).toContain('there is no column "label", so it is left out');
  expect([read('out.csv'), read('model.json')]).toEqual(before);
});

test('JSON may lack the label too', async () => {
  const { apply } = await fitted(SPEC, { 'test.json': [{ x_a: 2, x_b: 80, city: 'Rome' }] });
  expect(await apply('test.json')).toBe(`${HEADER}\n0.5,2.0,0.0,1.0\n`);
});

test('a feature may not be absent', async () => {
  const { apply } = await fitted(SPEC, { 'test.csv': 'x_a,x_b\n1,2\n' });
  await expect(apply('test.csv')).rejects.toMatchObject({
    exitCode: 1,
    message: expect.stringContaining('no column "city"'),
  });
});

test.each([
  [[{ type: 'StringIndexer', inputCols: ['y', 'city'], outputCols: ['label', 'c'] }], ['label', 'c'], { c: 1 }],
  [[{ type: 'RFormula', formula: 'y ~ . - id - city' }], ['label', 'features'], { features: [2, 80] }],
  [[{ type: 'TargetEncoder', inputCol: 'city', labelCol: 'x_a', targetType: 'continuous' }], 'y,city', { city: 2 }],
  [[{ type: 'SQLTransformer', statement: 'SELECT x_a + 1 AS z FROM __THIS__' }], ['z'], { z: 3 }],
])('applies %j', async (stages, select, row) => {
  const { apply } = await fitted({ ...SPEC, stages, output: { path: 'out.csv', select } });
  expect(jsonLines(await apply('test.csv', 'applied.jsonl'))).toEqual([row]);
});

test.each([
  ['dropLast is true, but false in the model', STAGES.with(2, { ...STAGES[2], dropLast: true })],
  ['the model has MaxAbsScaler in its place', STAGES.with(1, { ...STAGES[1], type: 'MinMaxScaler' })],
  ['inputCols is ["x_a"]', STAGES.with(1, { ...STAGES[1], inputCols: ['x_a'] })],
  ['inputCols is ["x_a","x_b","id"]', STAGES.with(1, { ...STAGES[1], inputCols: ['x_*', 'id'] })],
  ['no column matches "z*"', STAGES.with(1, { ...STAGES[1], inputCols: ['z*'] })],
  ['goes on with VectorAssembler', STAGES.slice(0, -1)],
  ['the model has no such stage', [...STAGES, { type: 'Normalizer', inputCol: 'features' }]],
])('other stages are refused: %s', async (difference, stages) => {
  const { apply, write } = await fitted();
  write('spec.yaml', { ...SPEC, stages });
  await expect(apply('test.csv')).rejects.toMatchObject({ exitCode: 2, message: expect.stringContaining(difference) });
});

test('the same stages in other words are accepted', async () => {
  const { apply, write } = await fitted();
  write('spec.yaml', { ...SPEC, stages: STAGES.with(1, { type: 'max-abs-scaler', inputCols: ['x_a', 'x_b'] }) });
  expect(await apply('test.csv')).toBe(`${HEADER}\n0.5,2.0,0.0,1.0\n`);
});

test('pipeline run says when it replaces a model with a different one', async () => {
  const { run } = await fitted(SPEC, { 'more.csv': `${TRAIN}4,8,80,Lima,no\n` });
  expect(run('pipeline run spec.yaml').stderr).not.toContain('replaced');
  expect(run('pipeline run spec.yaml more.csv').stderr).toContain('replaced model.json with a different model');
});
