// `synonyms` and `vectors`, on models whose vectors are written by hand.
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, jsonLines } from '../helpers.ts';

const COMPASS = { east: [2, 0], north: [0, 5], 'north east': [1, 1], west: [-0.1, 0], nowhere: [0, 0] };

function modelOf(...sets) {
  const stages = sets.map((vectors, at) => ({
    type: 'Word2Vec',
    params: { inputCol: 'words', outputCol: `vector${at}`, vectorSize: 2 },
    state: [
      {
        vocabulary: Object.keys(vectors),
        vectors: Buffer.from(Float32Array.from(Object.values(vectors).flat()).buffer).toString('base64'),
      },
    ],
  }));
  return { formatVersion: 1, input: { columns: [{ name: 'words', type: 'array<string>' }] }, stages };
}

function synonyms(args, ...sets) {
  const { output } = folderWith({ 'model.json': modelOf(...sets) });
  const rows = jsonLines(output(`synonyms model.json ${args} --to jsonl`));
  return rows.map(({ word, synonym, similarity }) => [word, synonym, expect.closeTo(similarity, 12)]);
}

test('each word gets its nearest by cosine, without itself', () => {
  expect(synonyms('east', COMPASS).map((row) => row.slice(1))).toEqual([
    ['north east', Math.SQRT1_2],
    ['north', 0],
    ['nowhere', 0],
    ['west', -1],
  ]);
  expect(synonyms('west north -k 1', COMPASS)).toEqual([
    ['west', 'north', 0],
    ['north', 'north east', Math.SQRT1_2],
  ]);
});

test('--minus adds and takes away words of length 1, and leaves them out', () => {
  expect(synonyms('north --minus west -k 2', COMPASS)).toEqual([
    ['north - west', 'north east', 1],
    ['north - west', 'east', Math.SQRT1_2],
  ]);
});

test('--vector leaves no word out, whatever its length', () => {
  expect(synonyms('--vector (2,[1],[1e300]) -k 1', COMPASS)).toEqual([['(2,[1],[1e300])', 'north', 1]]);
});

test('--column chooses among sets of vectors', () => {
  expect(synonyms('east --column vector1', COMPASS, { east: [1, 0], dawn: [3, 4] })).toEqual([['east', 'dawn', 0.6]]);
});

test.for([
  ['synonyms one.json east East', /"East" is not in the vocabulary\n.*did you mean "east"/],
  ['synonyms one.json east --minus sea', /"sea" is not in the vocabulary/],
  ['synonyms one.json nowhere', /"nowhere" is all zeros/],
  ['synonyms one.json', /no word/],
  ['synonyms one.json east --vector [1,0]', /cannot be used with/],
  ['synonyms one.json --vector [1,0,0]', /size 3/],
  ['synonyms one.json --vector [1,NaN]', /not finite/],
  ['synonyms two.json east', /several sets.*\n.*"vector0", "vector1"/],
  ['vectors none.json', /no Word2Vec stage/],
])('%s is refused', ([args, message]) => {
  const tokenizer = { type: 'NGram', params: { inputCol: 'words', outputCol: 'pairs' } };
  const { run } = folderWith({
    'one.json': modelOf(COMPASS),
    'two.json': modelOf(COMPASS, COMPASS),
    'none.json': { ...modelOf(), stages: [tokenizer] },
  });
  expect(run(args)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('vectors writes the text format, with every float exact', () => {
  const { run, bytes } = folderWith({ 'model.json': modelOf(COMPASS) });
  expect(run('vectors model.json -o out.txt.gz').stderr).toMatch(/wrote _ for the spaces in 1 word/);
  const [header, ...lines] = gunzipSync(bytes('out.txt.gz')).toString().trimEnd().split('\n');
  expect(header).toBe('5 2');
  const read = lines.map((line) => line.split(' ')).map(([word, ...values]) => [word, Float32Array.from(values)]);
  expect(read).toEqual(
    Object.entries(COMPASS).map(([word, vector]) => [word.replace(' ', '_'), Float32Array.from(vector)]),
  );
});

test('vectors refuses two words that it would spell alike', () => {
  const { run, list } = folderWith({ 'model.json': modelOf({ 'a b': [1, 0], a_b: [0, 1] }) });
  expect(run('vectors model.json -o out.txt')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/"a b" and "a_b"/),
  });
  expect(list()).toEqual(['model.json']);
});
