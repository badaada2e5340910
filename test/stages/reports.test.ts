// What a run tells of unseen and pooled labels, and of fits on missing or infinite values.
import { expect, test } from 'vitest';
import { summaryOf } from '../../src/cli/display/report.ts';
import { Environment } from '../../src/engine/environment.ts';
import { execute } from '../../src/engine/execute.ts';
import { loadSpecOrModel } from '../../src/engine/load.ts';
import { Destination } from '../../src/engine/output/destination.ts';
import { openOutputFile } from '../../src/formats/io/output-file.ts';
import { folderWith, jsonLines } from '../helpers.ts';

/** Runs the stage on `train`, and then its saved model on `test`. */
async function fitAndApply(stage, train, test) {
  const { path, read } = folderWith({ spec: { stages: [stage] }, 'train.csv': train, 'test.csv': test });
  const notices = [];
  const environment = new Environment(1, 2 ** 24, { notify: (line) => notices.push(line), progress() {} });
  async function perform(subject, input, modelFile) {
    const { pipeline } = await loadSpecOrModel(path(subject));
    const destination = new Destination(path('out.jsonl'), {});
    return execute(
      { pipeline, inputPaths: [path(input)], input: {}, mayFit: true, destination, modelFile },
      environment,
    );
  }
  const training = await perform('spec', 'train.csv', openOutputFile(path('model')));
  const scoring = await perform('model', 'test.csv');
  return { training, scoring, notices, rows: jsonLines(read('out.jsonl')) };
}

const CITIES = 'c\nOslo\nOslo\nCafé\nCafé\nLima\n';
const indexer = (params) => ({ type: 'StringIndexer', inputCol: 'c', ...params });

test.each([{ minCount: 2 }, { maxCategories: 2 }])('labels pooled by %j are not unseen', async (pooling) => {
  const kept = await fitAndApply(indexer({ ...pooling, handleInvalid: 'keep' }), CITIES, 'c\nLima\nRome\n');
  expect(kept.training.stages[0]).toMatchObject({ unseen: 0, pooled: 1 });
  expect(summaryOf(kept.training)[1]).toBe('stage 1 (StringIndexer) pooled 1 rare label in column "c": "Lima"');
  expect(summaryOf(kept.scoring)[1]).toContain('pooled 2 rare or new labels in column "c": "Lima", "Rome"');

  const skipped = await fitAndApply(indexer({ ...pooling, handleInvalid: 'skip' }), CITIES, 'c\nLima\nRome\n');
  expect(skipped.rows).toEqual([{ c: 2 }]);
  expect(skipped.scoring.stages[0].columns).toMatchObject([
    { column: 'c', kind: 'pooled', count: 1, examples: ['Lima'] },
    { column: 'c', kind: 'unseen', count: 1, examples: ['Rome'] },
  ]);
});

test.each([
  ['oslo', 'Oslo', ['letter case']],
  ['Oslo\u00a0', 'Oslo', ['spaces']],
  ['Cafe\u0301', 'Café', ['Unicode form']],
  [' OSLO', 'Oslo', ['spaces', 'letter case']],
])('%j is nearly %j', async (label, known, differsBy) => {
  const test = `c\n"${label}"\n`;
  const { scoring } = await fitAndApply(indexer({ handleInvalid: 'keep' }), CITIES, test);
  expect(scoring.stages[0].columns[0].nearMatches).toEqual([{ label, known, differsBy }]);
  const hint = expect.stringContaining(`"${known}" only by ${differsBy.join(' and ')}`);
  await expect(fitAndApply(indexer(), CITIES, test)).rejects.toMatchObject({ hint });
});

test.each([
  [{ type: 'OneHotEncoder', inputCol: 'c' }, 'c', 'b'],
  [{ type: 'OneHotEncoder', inputCol: 'n' }, 'n', '7'],
  [{ type: 'TargetEncoder', inputCol: 'n' }, 'n', '7'],
  [{ type: 'RFormula', formula: 'label ~ c' }, 'c', 'b'],
  [{ type: 'VectorIndexer', inputCols: ['n'] }, 'n', 'n=7'],
])('%j names the column and the label', async (stage, column, example) => {
  const [train, test] = ['c,n,label\na,0,1\nz,1,0\n', 'c,n,label\nb,7,1\nb,7,1\n'];
  const { scoring } = await fitAndApply({ ...stage, handleInvalid: 'keep' }, train, test);
  expect(scoring.stages[0]).toMatchObject({ unseen: 2, columns: [{ column, count: 2, examples: [example] }] });
});

test('the examples are the first in the input, at any thread count', () => {
  const rows = Array.from({ length: 60_000 }, (_, row) => `${row % 10_000 ? 'a' : `new${row}`},${'x'.repeat(100)}`);
  const stages = [indexer({ labels: ['a'], handleInvalid: 'keep' })];
  const { output, read } = folderWith({ spec: { stages }, 'in.csv': `c,pad\n${rows.join('\n')}\n` });
  for (const threads of [1, 3]) {
    output(`transform spec in.csv --select c -o out.csv --report report.json --threads ${threads}`);
    const examples = ['new0', 'new10000', 'new20000', 'new30000', 'new40000'];
    expect(JSON.parse(read('report.json')).stages[0].columns).toMatchObject([{ count: 6, examples }]);
  }
});

// The values are those of Spark 4.3.0 for the same numbers in a vector.
test.each([
  ['MinMaxScaler', 'NaN,NaN,NaN', 0.5, 'has only missing values'],
  ['MinMaxScaler', ',,', 0.5, 'has only missing values'],
  ['MinMaxScaler', '1,inf,3', 0.5, 'holds infinite values'],
  ['MaxAbsScaler', 'NaN,NaN,NaN', 1.1125369292536007e-308, 'has only missing values'],
  ['MaxAbsScaler', '1,inf,3', 0, 'holds infinite values'],
  ['StandardScaler', '1,inf,3', 'NaN', 'holds NaN, infinite'],
  ['StandardScaler', '1,NaN,3', 'NaN', 'holds NaN, infinite'],
  ['RobustScaler', '1,inf,3', 0, 'holds so many infinite values'],
  ['QuantileDiscretizer', '1,inf,3', 0, 'holds infinite values'],
])('%s fitted on %s warns', async (type, cells, value, problem) => {
  const lines = cells.split(',').map((cell) => `1,${cell}\n`);
  const { notices, rows } = await fitAndApply({ type, inputCols: ['x'] }, `k,x\n${lines.join('')}`, 'k,x\n1,2\n');
  expect(rows).toEqual([{ k: 1, x: value }]);
  expect(notices).toEqual([expect.stringContaining(`column "x" ${problem}`)]);
});

test.each([
  [{ type: 'Imputer', inputCol: 'x' }, 'column "x" holds infinite values, so its mean is Infinity'],
  [{ type: 'TargetEncoder', inputCol: 'k', labelCol: 'x', targetType: 'continuous' }, 'column "x" holds infinite'],
  [{ type: 'StandardScaler', inputCol: 'none' }, 'column "none" has only missing values'],
  [{ type: 'MinMaxScaler', inputCol: 'v' }, 'slot "v_1" of column "v" holds infinite values'],
])('%j warns', async (stage, warning) => {
  const data = 'k,x,none,v\n0,1,,"[1.0,Infinity]"\n0,inf,,"[2.0,1.0]"\n';
  expect((await fitAndApply(stage, data, data)).notices).toEqual([expect.stringContaining(warning)]);
});

test('a fit on ordinary values says nothing', async () => {
  const data = 'k,x\n1,1\n2,\n3,5\n';
  expect((await fitAndApply({ type: 'StandardScaler', inputCols: ['k', 'x'] }, data, data)).notices).toEqual([]);
});

test('a fit tells of labels that are nearly the same, and keeps them apart as Spark does', async () => {
  const data = 'c\nOslo\nOslo\nOSLO\n';
  const { notices, rows } = await fitAndApply(indexer(), data, data);
  expect(rows).toEqual([{ c: 0 }, { c: 0 }, { c: 1 }]);
  expect(notices).toEqual([expect.stringContaining('"OSLO" differs from the known label "Oslo" only by letter case')]);
});
