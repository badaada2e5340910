import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';

const ROWS = [
  { id: 1, meta: { text: 'a b c', n: 2, deep: { 'x.y': true, é: '2024-01-02' } } },
  { id: 2, meta: { text: 'c', n: 4 } },
  { id: 4, meta: null },
];
const lines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');
const scaler = (...inputCols) => ({ type: 'MaxAbsScaler', inputCols });

function setUp(stages, files = {}) {
  const folder = folderWith({ spec: { stages }, 'in.jsonl': lines(ROWS), ...files });
  async function featmill(command) {
    const words = command.split(' ').map((word) => (word.startsWith('@') ? folder.path(word.slice(1)) : word));
    await featmillHere(...words, '-o', folder.path('out.jsonl'), '--threads', '1');
    return jsonLines(folder.read('out.jsonl'));
  }
  return { ...folder, featmill };
}

test('--select reaches to any depth, and --types applies', async () => {
  const { featmill } = setUp([]);
  const select = '--select meta.n,meta.deep.x.y,meta.deep.é';
  const [first, second] = await featmill(`transform @spec @in.jsonl ${select} --types meta.n=string`);
  expect(first).toEqual({ 'meta.n': '2', 'meta.deep.x.y': true, 'meta.deep.é': '2024-01-02' });
  expect(second).toEqual({ 'meta.n': '4', 'meta.deep.x.y': null, 'meta.deep.é': null });
});

test('a nested column is written only if it is named or rewritten, and no pattern matches it', async () => {
  const stages = [{ ...scaler('meta.n'), outputCols: 'm' }, scaler(':numeric', '!m')];
  const { featmill } = setUp(stages);
  const expected = { id: 0.25, meta: ROWS[0].meta, m: 0.5 };
  expect((await featmill('pipeline run @spec @in.jsonl --model @model'))[0]).toEqual(expected);
  expect((await featmill('pipeline apply @spec @in.jsonl --model @model --select *'))[0]).toEqual(expected);
  const rewritten = await setUp([scaler('meta.n')]).featmill('pipeline run @spec @in.jsonl');
  expect(rewritten.map((row) => row['meta.n'])).toEqual([0.5, 1, null]);
});

test('the model remembers the type, and reads JSON, a struct or a column of that very name', async () => {
  const schema = [
    { name: 'root', num_children: 1 },
    { name: 'meta', repetition_type: 'OPTIONAL', num_children: 1 },
    { name: 'n', type: 'INT32', repetition_type: 'OPTIONAL' },
  ];
  const struct = parquetWriteBuffer({ columnData: [{ name: 'meta', data: [{ n: 8 }] }], schema });
  const files = {
    'a.parquet': new Uint8Array(struct),
    'b.csv': 'meta.n\n8\n',
    'c.jsonl': '{"meta.n": 8, "meta": {"n": 1}}\n',
    'd.jsonl': '{"meta": {"n": 8.0}}\n',
  };
  const { featmill, read } = setUp([scaler('meta.n')], { ...files, 'none.jsonl': '{"meta": null}\n' });
  await featmill('pipeline run @spec @in.jsonl --model @model');
  expect(JSON.parse(read('model')).input.columns).toEqual([{ name: 'meta.n', type: 'int' }]);
  for (const name of Object.keys(files)) {
    expect(await featmill(`transform @model @${name} --select meta.n`)).toEqual([{ 'meta.n': 2 }]);
  }
  expect(await featmill('transform @model @none.jsonl')).toEqual([{ meta: null, 'meta.n': null }]);
});

test('a later row may widen the type, or be the first to have the key', async () => {
  const rows = Array.from({ length: 22_000 }, () => ({ meta: { n: 1, pad: 'x'.repeat(100) } }));
  const { featmill } = setUp([scaler('meta.n', 'meta.late')], {
    'in.jsonl': lines([...rows, { meta: { n: 2.5, late: 3 } }]),
    'only-n': { stages: [scaler('meta.n')] },
  });
  expect((await featmill('pipeline run @only-n @in.jsonl --select meta.n'))[0]).toEqual({ 'meta.n': 0.4 });
  expect((await featmill('pipeline run @spec @in.jsonl --select meta.late')).at(-1)).toEqual({ 'meta.late': 1 });
});

test('errors name the key and the line', async () => {
  const misspelt = setUp([scaler('meta.txet')]).featmill('pipeline run @spec @in.jsonl');
  await expect(misspelt).rejects.toMatchObject({ exitCode: 2, hint: 'did you mean "meta.text"?' });
  const mistyped = setUp([]).featmill('transform @spec @in.jsonl --types meta.text=int --select meta.text');
  await expect(mistyped).rejects.toThrow(/in.jsonl:1: .*"meta.text"/);
});

test('formulas, lsh --text, --label and pipes take a nested name', async () => {
  const rows = [...ROWS.slice(0, 2), { id: 3, meta: { text: 'a b c', n: 6 } }];
  const { featmill, output, write } = setUp([{ type: 'RFormula', formula: 'meta.n ~ id' }], {
    'in.jsonl': lines(rows),
  });
  const labelled = await featmill('pipeline run @spec @in.jsonl');
  expect(labelled[0]).toEqual({ ...rows[0], features: [1], label: 2 });
  expect(await featmill('lsh dedup @in.jsonl --text meta.text --threshold 0.2')).toEqual(rows.slice(0, 2));
  write('weights.jsonl', lines(rows.map((row) => ({ ...row, weight: row.id / 2 }))));
  expect(output('pipeline init weights.jsonl --label meta.n')).toMatch(/select:.*meta\.n/);
  const piped = output('transform tokenizer --from jsonl --input-col meta.text --select meta.text', {
    input: lines(rows),
  });
  expect(jsonLines(piped)[0]).toEqual({ 'meta.text': ['a', 'b', 'c'] });
});
