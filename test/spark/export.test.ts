import { expect, test } from 'vitest';
import { STAGES } from '../../src/stages/registry.ts';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';
import { asJsonLines, exampleOf, PIPELINES, sampleRows } from './pipelines.ts';
import { expectSameRows } from './support.ts';

async function fitted(stages, ...flags) {
  const folder = folderWith({ 'spec.yaml': { stages }, 'rows.jsonl': asJsonLines(sampleRows(80, 1)) });
  const { path } = folder;
  await featmillHere('fit', path('spec.yaml'), path('rows.jsonl'), '-o', path('0.json'), ...flags);
  return {
    ...folder,
    exportTo: (name, model = '0.json') => featmillHere('spark', 'export', path(model), '-o', path(name)),
  };
}

async function expectRoundTrip({ path, read }, input) {
  for (const trip of [1, 2]) {
    await featmillHere('spark', 'export', path(`${trip - 1}.json`), '-o', path('saved'));
    await featmillHere('spark', 'import', path('saved'), '-o', path(`${trip}.json`));
  }
  expect(read('2.json')).toBe(read('1.json'));
  for (const trip of [0, 1])
    await featmillHere('transform', path(`${trip}.json`), path(input), '-o', path(`${trip}.jsonl`));
  expectSameRows(jsonLines(read('1.jsonl')), jsonLines(read('0.jsonl')));
}

test.for(STAGES)('$name: the export of its example, imported, gives the same rows', async (stage) => {
  const { spec, data } = exampleOf(stage);
  const folder = folderWith({ 'spec.yaml': spec, 'in.csv': data });
  await featmillHere('fit', folder.path('spec.yaml'), folder.path('in.csv'), '-o', folder.path('0.json'));
  await expectRoundTrip(folder, 'in.csv');
});

test.each(Object.keys(PIPELINES))(
  '%s: the export, imported, gives the same rows and then never changes',
  async (name) => expectRoundTrip(await fitted(PIPELINES[name]), 'rows.jsonl'),
);

const sql = (statement) => ({ type: 'SQLTransformer', statement });

test.each([
  [
    { type: 'MinHashLSH', inputCol: 'fill', outputCol: 'h', hashesPerTable: 2 },
    /stage 1 \(MinHashLSH\).*hashesPerTable/,
  ],
  [{ type: 'MinHashLSH', inputCol: 'fill', outputCol: 'h', handleInvalid: 'skip' }, /handleInvalid/],
  [sql('SELECT vector_to_array(fill) AS a FROM __THIS__'), /no vector_to_array/],
  [sql(`SELECT '$${'{env:HOME}'}' AS a FROM __THIS__`), /as a variable/],
  [{ type: 'Tokenizer', inputCol: 'note', outputCol: 'Note' }, /one column/],
  [{ type: 'RFormula', formula: '~ note', featuresCol: 'a.b' }, /RFormula cannot take a column named "a.b"/],
  [{ type: 'ElementwiseProduct', inputCol: 'fill', scalingVec: [1, 'NaN'] }, /cannot load a scalingVec/],
  [{ type: 'DCT', inputCol: 'fill', outputCol: 'd' }, /is a list/],
])('%j is refused by name, and nothing is written', async (stage, message) => {
  const folder = folderWith({ 'spec.yaml': { stages: [stage] }, 'rows.jsonl': { note: 'a', fill: [1, 2] } });
  const { path } = folder;
  const types = stage.type === 'DCT' ? 'fill=array<double>' : 'fill=vector';
  await featmillHere('fit', path('spec.yaml'), path('rows.jsonl'), '--types', types, '-o', path('m.json'));
  await expect(featmillHere('spark', 'export', path('m.json'), '-o', path('saved'))).rejects.toThrow(message);
  expect(folder.list()).toEqual(['m.json', 'rows.jsonl', 'spec.yaml']);
});

test('a folder or a file that is not an earlier export is left alone', async () => {
  const folder = await fitted(PIPELINES.vectors);
  folder.write('papers/thesis.txt', 'mine');
  await expect(folder.exportTo('papers')).rejects.toThrow(/holds thesis.txt/);
  await expect(folder.exportTo('rows.jsonl')).rejects.toThrow(/is a file/);
  expect(folder.read('papers/thesis.txt')).toBe('mine');
});
