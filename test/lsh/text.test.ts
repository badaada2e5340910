// What `--text` compares, in columns of each type and in each Unicode form.
import { expect, test } from 'vitest';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';

const linesOf = (values) => values.map((value) => `{"m":${value}}\n`).join('');
const search = (command, folder, input, output, ...flags) =>
  featmillHere(
    'lsh',
    command,
    folder.path(input),
    '--text',
    'm',
    '--threshold',
    '0.05',
    '-o',
    folder.path(output),
    ...flags,
  );

// In each, the second value is a copy of the first, and the third is not.
test.each([
  ['lists', ['["one two three"]', '["One","two  three"]', '["one two four"]']],
  [
    'chat turns',
    [
      '[{"role":"user","content":"how are\\nyou"}]',
      '[{"content":"how are you","role":"user"}]',
      '[{"role":"user","content":"who are you"}]',
    ],
  ],
  ['objects', ['{"a":"x y","b":{"c":["z",null]}}', '{"b":{"c":["z"]},"a":"x y"}', '{"a":"x y","b":{"c":["w"]}}']],
  ['long ids in objects', ['{"id":9007199254740993}', '{"id":9007199254740993}', '{"id":9007199254740992}']],
  ['mixed values', ['"one two three"', '["one two three"]', '5']],
  ['numbers', ['12', '12', '13']],
  ['lists of numbers', ['[1,2,3]', '[1,2,3]', '[1,2,4]']],
  ['booleans', ['true', 'true', 'false']],
])('%s are compared by their text, and written as they came', async (_, values) => {
  const folder = folderWith({ 'in.jsonl': linesOf([...values, 'null']) });
  await search('dedup', folder, 'in.jsonl', 'out.jsonl', '--shingle', '1');
  expect(folder.read('out.jsonl')).toBe(linesOf([values[0], values[2], 'null']));
});

test('a join and a search for neighbours keep the lists of both sides, from Parquet too', async () => {
  const [first, second] = [['one two three'], ['one', 'two three']];
  const folder = folderWith({ 'in.jsonl': linesOf([first, second].map((list) => JSON.stringify(list))) });
  await search('dedup', folder, 'in.jsonl', 'in.parquet', '--group-col', 'group');
  await search('join', folder, 'in.parquet', 'pairs.jsonl');
  expect(jsonLines(folder.read('pairs.jsonl'))).toMatchObject([{ 'datasetA.m': first, 'datasetB.m': second }]);
  await search('neighbors', folder, 'in.parquet', 'near.jsonl', '--queries', folder.path('in.jsonl'), '-k', '1');
  expect(jsonLines(folder.read('near.jsonl'))).toMatchObject([
    { 'query.m': first, m: first },
    { 'query.m': second, m: first },
  ]);
});

test.each(['word', 'character'])('the Unicode forms of a sentence are one, by %s', async (unit) => {
  const sentence = 'the fine café is in Zürich';
  const forms = [
    sentence.normalize('NFD'),
    sentence.normalize('NFD').toUpperCase(),
    ...['\u00a0', '\u202f', '\u2003', '\u3000', '\u2028', '\u0085'].map((space) => sentence.replaceAll(' ', space)),
    ...['\ufb01', 'ｆｉ', 'f\u00adi', 'f\u200bi', '\ufefffi'].map((letters) => sentence.replace('fi', letters)),
  ];
  const other = 'the fine cafe is in Zurich';
  const folder = folderWith({ 'in.csv': `m\n${[sentence, ...forms, other].join('\n')}\n` });
  await search('dedup', folder, 'in.csv', 'out.csv', '--shingle-unit', unit);
  expect(folder.read('out.csv')).toBe(`m\n${sentence}\n${other}\n`);
});

test.each([
  ['text', ['{"t":"one two three","id":1}', '{"t":"One two three","id":2}', '{"t":"one two four","id":1}']],
  ['list', ['{"t":["one two three"],"id":1}', '{"t":["one","two three"],"id":2}', '{"t":["one two four"],"id":1}']],
])('a %s inside an object is compared alone', async (_, values) => {
  const folder = folderWith({ 'in.jsonl': linesOf(values) });
  await search('dedup', folder, 'in.jsonl', 'out.jsonl', '--text', 'm.t');
  expect(folder.read('out.jsonl')).toBe(linesOf([values[0], values[2]]));
});
