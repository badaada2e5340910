import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { featmillHere, folderWith, jsonLines, seededRandom } from '../helpers.ts';

const TOPICS = 8;
const WORDS_PER_TOPIC = 12;
const FIT = 'fit spec.yaml text.txt --from text';

function specWith(params) {
  const words = { type: 'Tokenizer', inputCol: 'value', outputCol: 'words' };
  return { stages: [words, { type: 'Word2Vec', inputCol: 'words', outputCol: 'vector', vectorSize: 10, ...params }] };
}

/** Each line is about one topic, but a third of its words are fillers that every topic has. */
function topicalText(lines) {
  const random = seededRandom(1);
  const pick = (count) => Math.floor(random() * count);
  const wordOf = (topic) => (pick(3) === 0 ? `filler${pick(4)}` : `t${topic}w${pick(WORDS_PER_TOPIC)}`);
  const lineOf = (topic) => Array.from({ length: 10 }, () => wordOf(topic)).join(' ');
  return Array.from({ length: lines }, () => lineOf(pick(TOPICS))).join('\n');
}

function expectTopicsFound({ output }, model) {
  const words = Array.from(
    { length: TOPICS * WORDS_PER_TOPIC },
    (_, at) => `t${at % TOPICS}w${Math.floor(at / TOPICS)}`,
  );
  const found = jsonLines(output(['synonyms', model, ...words, '-k', String(WORDS_PER_TOPIC - 1), '--to', 'jsonl']));
  expect(found).toHaveLength(words.length * (WORDS_PER_TOPIC - 1));
  expect(found.filter(({ word, synonym }) => word.slice(0, 2) !== synonym.slice(0, 2))).toEqual([]);
}

async function fitted(rows, params) {
  const stage = { type: 'Word2Vec', inputCol: 'words', outputCol: 'vector', vectorSize: 3, minCount: 1, ...params };
  const folder = folderWith({
    'spec.yaml': { input: { types: { words: 'array<string>' } }, stages: [stage] },
    'rows.jsonl': rows.map((words) => JSON.stringify({ words })).join('\n'),
  });
  await featmillHere('fit', folder.path('spec.yaml'), folder.path('rows.jsonl'), '-o', folder.path('model.json'));
  const model = JSON.parse(folder.read('model.json'));
  return { folder, model, state: model.stages[0].state[0] };
}

const floatsOf = (base64) => [...new Float32Array(new Uint8Array(Buffer.from(base64, 'base64')).buffer)];

test('a small text, in one shard, gives each word the others of its topic', () => {
  const folder = folderWith({ 'spec.yaml': specWith({}), 'text.txt': topicalText(3000) });
  folder.output(`${FIT} -o model.json`);
  expectTopicsFound(folder, 'model.json');
});

test('eight shards find the topics too, in the same bytes on any threads and from disk', { tags: 'slow' }, () => {
  const folder = folderWith({ 'spec.yaml': specWith({ maxIter: 41, windowSize: 2 }), 'text.txt': topicalText(10_000) });
  folder.output(`${FIT} --threads 1 -o model.json`);
  expectTopicsFound(folder, 'model.json');
  expect(folder.output(`${FIT} --threads 2`)).toBe(folder.read('model.json'));
  expect(folder.output(`${FIT} --threads 5 --memory 0`)).toBe(folder.read('model.json'));
});

test('SIGINT ends a long training, and leaves no model', { tags: 'slow' }, async () => {
  const folder = folderWith({ 'spec.yaml': specWith({ maxIter: 2_000_000_000 }), 'text.txt': topicalText(2000) });
  const child = folder.start(`${FIT} --threads 2 -o model.json`);
  await setTimeout(1500);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(folder.list()).toEqual(['spec.yaml', 'text.txt']);
});

test('a row is the sum of its known words over the count of all, as in Spark', async () => {
  const { folder, state } = await fitted([['a', 'b', 'a', ''], null, [], ['b', null, 'a']]);
  expect(state).toMatchObject({ vocabulary: ['a', 'b', ''], counts: [3, 2, 1] });
  const floats = floatsOf(state.vectors);
  const [a, b, empty] = [0, 3, 6].map((start) => floats.slice(start, start + 3));
  const zeros = [0, 0, 0];
  const half = (vector) => vector.map((value) => value / 2);
  const cases = [
    [['a'], a],
    [[''], empty],
    [['a', 'b'], half(a.map((value, slot) => value + b[slot]))],
    [['a', 'unknown'], half(a)],
    [['a', null], half(a)],
    [['unknown'], zeros],
    [[], zeros],
    [null, zeros],
  ];
  const input = cases.map(([words]) => JSON.stringify({ words })).join('\n');
  const rows = jsonLines(folder.output('transform model.json --from jsonl', { input }));
  expect(rows.map(({ words, vector }) => [words, vector])).toEqual(cases);
});

test('minCount sets the vocabulary, and the seed the vectors', async () => {
  const rows = [['a', 'b', 'a', 'c', 'b']];
  const [first, second] = [await fitted(rows, { minCount: 2 }), await fitted(rows, { minCount: 2, seed: 2 ** 40 })];
  expect(first.state.vocabulary).toEqual(['a', 'b']);
  expect(first.state.vectors).not.toBe(second.state.vectors);
});

test.for([
  ['one word', [['a', 'a']], {}],
  ['maxIter 0', [['a', 'b']], { maxIter: 0 }],
  ['sentences of one word', [['a', 'b']], { maxSentenceLength: 1 }],
])('with %s the vectors keep their small random start, as in Spark', async ([, rows, params]) => {
  const { state } = await fitted(rows, params);
  expect(state.vectors).toBe((await fitted(rows, { maxIter: 0 })).state.vectors);
  expect(floatsOf(state.vectors).every((value) => value !== 0 && Math.abs(value) <= 0.5 / 3)).toBe(true);
});

test.for([
  [[['a', 'b']], { minCount: 2 }, /vocabulary is empty/],
  [[[], null], {}, /no words/],
  [[['a', 'b', 'c', 'a']], { stepSize: 'Infinity' }, /grew without bound/],
  [[['a', 'b', 'c', 'd', 'e', 'f', 'g']], { vectorSize: 2 ** 26 }, /more than 4 GB/],
])('%j with %j is refused', async ([rows, params, message]) => {
  await expect(fitted(rows, params)).rejects.toThrow(message);
});

test.for([
  ['cut short', (vectors) => vectors.slice(0, 16), /a vector of 3 slots/],
  ['no base64', (vectors) => `?${vectors.slice(1)}`, /base64/],
  ['NaN', (vectors) => `////////${vectors.slice(8)}`, /finite/],
])('a model whose vectors are %s is refused', async ([, damage, message]) => {
  const { folder, model, state } = await fitted([['a', 'b']]);
  state.vectors = damage(state.vectors);
  folder.write('model.json', model);
  await expect(featmillHere('transform', folder.path('model.json'), folder.path('rows.jsonl'))).rejects.toThrow(
    message,
  );
});
