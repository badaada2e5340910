// Objects in JSON Lines as structs. The types and values are those that Spark 4.3.0 read from the same two lines.
import { expect, test } from 'vitest';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';
import { sqlSpec } from './support.ts';

const LINES = `{"o":{"b":1,"a":"","e":{},"l":[],"m":1,"t":"2024-01-01","n":"NaN","q":1,"z":null}}
{"o":{"b":2.5,"a":3,"m":{"x":1},"l":[{"k":1},null],"n":1.5,"q":"2"}}
`;

/** Fits the statements on `training`, and applies the model to `lines`. */
async function resultOf(statements, training = LINES, lines = training) {
  const stages = [statements].flat().flatMap((statement) => sqlSpec(statement).stages);
  const { path, read } = folderWith({ 'spec.yaml': { stages }, 'train.jsonl': training, 'in.jsonl': lines });
  await featmillHere('fit', path('spec.yaml'), path('train.jsonl'), '-o', path('model.json'));
  await featmillHere('transform', path('model.json'), path('in.jsonl'), '-o', path('out.jsonl'));
  return jsonLines(read('out.jsonl'));
}

test("the fields have the types of Spark's reader", async () => {
  const type = 'struct<a:bigint,b:double,l:array<struct<k:bigint>>,m:string,n:string,q:string,t:string,z:string>';
  expect(await resultOf('SELECT o.*, typeof(o) AS type FROM __THIS__')).toEqual([
    { a: null, b: 1, l: [], m: '1', n: 'NaN', q: '1', t: '2024-01-01', z: null, type },
    { a: 3, b: 2.5, l: [{ k: 1 }, null], m: '{"x":1}', n: '1.5', q: '2', t: null, z: null, type },
  ]);
});

test.each([
  ["SELECT o['b'] AS r FROM __THIS__", [1, 2.5]],
  ['SELECT explode(o.l.k) AS r FROM __THIS__', [1, null]],
  ['SELECT count(*) AS r FROM __THIS__ GROUP BY o', [1, 1]],
  [
    ['SELECT o AS p FROM __THIS__', 'SELECT p.a AS r FROM __THIS__'],
    [null, 3],
  ],
])('%s', async (statements, values) => {
  expect(await resultOf(statements)).toEqual(values.map((r) => ({ r })));
});

test('a list of objects is an array of structs, and another column stays text', async () => {
  const line = '{"items":[{"n":1},{"n":2}],"meta":{"a":1}}\n';
  expect(await resultOf('SELECT inline(items), string(meta) AS m FROM __THIS__', line)).toEqual([
    { n: 1, m: '{"a":1}' },
    { n: 2, m: '{"a":1}' },
  ]);
});

test('a key that only the last row of a long file has is a field', async () => {
  const lines = `${`{"o":{"a":"${'x'.repeat(5000)}"}}\n`.repeat(1000)}{"o":{"late":7}}\n`;
  expect(await resultOf('SELECT o.late FROM __THIS__ WHERE o.a IS NULL', lines)).toEqual([{ late: 7 }]);
});

test('a key that the fit did not see is an error only where it would be lost', async () => {
  const later = '{"o":{"b":7,"new":1}}\n';
  expect(await resultOf('SELECT *, o.b FROM __THIS__', LINES, later)).toEqual([{ o: { b: 7, new: 1 }, b: 7 }]);
  await expect(resultOf('SELECT to_json(o) AS j FROM __THIS__', LINES, later)).rejects.toThrow('does not fit');
  await expect(resultOf('SELECT o.b FROM __THIS__', LINES, '{"o":{"b":"x"}}\n')).rejects.toThrow('does not fit');
});

test('the objects themselves go to Parquet unchanged', async () => {
  const { path, read } = folderWith({
    'spec.yaml': sqlSpec('SELECT *, o.b FROM __THIS__'),
    'back.yaml': sqlSpec('SELECT o FROM __THIS__'),
    'in.jsonl': LINES,
  });
  await featmillHere('transform', path('spec.yaml'), path('in.jsonl'), '-o', path('out.parquet'));
  await featmillHere('transform', path('back.yaml'), path('out.parquet'), '-o', path('out.jsonl'));
  expect(read('out.jsonl')).toBe(LINES);
});

test('objects whose keys are data are refused, with the way to read them', async () => {
  const lines = Array.from({ length: 2001 }, (_, at) => `{"o":{"k${at}":1}}\n`).join('');
  await expect(resultOf('SELECT o.k1 FROM __THIS__', lines)).rejects.toMatchObject({
    message: expect.stringMatching(/train.jsonl:2001: column "o": .* more than 2000 different keys/),
    hint: expect.stringContaining('MAP<'),
  });
});
