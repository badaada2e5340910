import { expect, test } from 'vitest';
import { loadSpecOrModel } from '../../src/engine/load.ts';
import { parseSpec } from '../../src/pipeline/spec/spec.ts';
import { folderWith } from '../helpers.ts';

const scaler = (more) => parseSpec(`stages:\n- type: StandardScaler\n  inputCol: a\n  ${more}\n`, 'spec.yaml');

test.each(['null', 'Null', 'NULL', '~', ''])('%j means the default', (word) => {
  const { params } = scaler(`outputCol: ${word}\n  withStd: ${word}`).pipeline.stages[0];
  expect(params).toEqual({ inputCol: 'a', withMean: false, withStd: true });
  const sections = `input:\n  types:\n    a: ${word}\n  no-header: ${word}\noutput:\n  path: ${word}\n  select: ${word}`;
  const spec = parseSpec(`stages: []\nmodel: ${word}\n${sections}\n`, 'spec.yaml');
  expect([spec.modelPath, spec.outputPath, spec.output, spec.input]).toEqual([
    undefined,
    undefined,
    {},
    { types: new Map() },
  ]);
});

test('null is text in quotes, in a list, and where it has no other meaning', () => {
  expect(scaler('outputCol: "null"').pipeline.stages[0].params.outputCol).toBe('null');
  const paramsOf = (stage) => parseSpec(`stages: [{inputCol: a, ${stage}}]`, 's').pipeline.stages[0].params;
  expect(paramsOf('type: StringIndexer, labels: [null, a]').labels).toEqual(['null', 'a']);
  expect(paramsOf('type: Imputer, strategy: constant, fillValue: NULL').fillValue).toBe('NULL');
  expect(paramsOf('type: Imputer, fillValue: null').fillValue).toBeUndefined();
  expect(parseSpec('stages: []\ninput: {null: [null]}', 's').input.null).toEqual(['null']);
  expect(parseSpec('stages: []\ninput: {null: NULL}', 's').input.null).toEqual(['NULL']);
});

test('a misspelt key is refused even if it is null', () => {
  expect(() => scaler('outptCol: null')).toThrow('unknown key "outptCol"');
});

test.each(['params', 'formatVersion'])('a JSON spec may have a column named %s', async (name) => {
  const text = JSON.stringify({ input: { types: { [name]: 'double' } }, stages: [] });
  const { path } = folderWith({ 'a.json': text, 'b.json': `${text} # a comment` });
  for (const file of ['a.json', 'b.json']) {
    expect((await loadSpecOrModel(path(file))).input.types).toEqual(new Map([[name, 'double']]));
  }
});

test.each([
  ['```yaml\nstages: []\n```\n', 'remove the lines of ```'],
  ['stages:\n- type:\u00a0Imputer\n', 'no-break space'],
])('the hint for a pasted spec names its fault: %j', (text, hint) => {
  expect(() => parseSpec(text, 's')).toThrow(expect.objectContaining({ hint: expect.stringContaining(hint) }));
});
