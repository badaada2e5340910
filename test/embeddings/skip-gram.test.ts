// The skip-gram kernel and what feeds it, against plain versions.
import { expect, test } from 'vitest';
import { SeededRandom } from '../../src/math/seeded-random.ts';
import { bytesOf, codesOf, END } from '../../src/stages/word2vec/corpus.ts';
import { huffmanParents, maxNodesVisited } from '../../src/stages/word2vec/huffman.ts';
import { MinibatchWriter } from '../../src/stages/word2vec/minibatches.ts';
import { SkipGramNetwork } from '../../src/stages/word2vec/network.ts';
import { seededRandom } from '../helpers.ts';

const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);

function addScaled(target, scale, source) {
  for (const at of target.keys()) target[at] += scale * source[at];
}

function pathOf(parents, word) {
  const path = [];
  for (let link = parents[word]; link !== 0; link = parents[link >> 1])
    path.push({ node: link >> 1, branch: link & 1 });
  return path;
}

function sentencesOf(minibatch) {
  const sentences = [[]];
  for (const word of minibatch) {
    if (word === END) sentences.push([]);
    else sentences.at(-1).push(word);
  }
  return sentences.slice(0, -1);
}

/** The textbook step: one word of the context learns to predict the path of the centre. */
function plainStep(table, word, path, learningRate) {
  const change = table[word].map(() => 0);
  for (const { node, branch } of path) {
    const score = dot(table[word], table[node]);
    const step = Math.abs(score) < 6 ? (1 - branch - 1 / (1 + Math.exp(-score))) * learningRate : 0;
    addScaled(change, step, table[node]);
    addScaled(table[node], step, table[word]);
  }
  addScaled(table[word], 1, change);
}

function plainShard(start, parents, windowSize, { codes, learningRate, seed }) {
  const table = structuredClone(start);
  let random = seed;
  for (const sentence of sentencesOf(codes)) {
    for (const [centre, word] of sentence.entries()) {
      random = (Math.imul(random, 1664525) + 1013904223) >>> 0;
      const reach = 1 + Math.floor((random / 2 ** 32) * windowSize);
      for (const [at, context] of sentence.entries()) {
        if (at !== centre && Math.abs(at - centre) <= reach)
          plainStep(table, context, pathOf(parents, word), learningRate);
      }
    }
  }
  return table;
}

function plainMerge(table, shards) {
  for (const [row, before] of table.entries()) {
    const changes = shards.map((shard) => shard[row].map((value, slot) => value - before[slot]));
    const sum = before.map((_, slot) => changes.reduce((total, change) => total + change[slot], 0));
    const apart = changes.reduce((total, change) => total + dot(change, change), 0);
    if (apart > 0) addScaled(before, Math.min(1, (1.75 * apart) / dot(sum, sum)), sum);
  }
}

/** Words tend to follow their neighbours in the vocabulary, and often repeat. */
function randomMinibatch(random, wordCount) {
  const words = [];
  for (let sentence = 0; sentence < 30; sentence++) {
    const topic = Math.floor(random() ** 2 * (wordCount - 3));
    for (let left = 2 + Math.floor(random() * 9); left > 0; left--) words.push(topic + Math.floor(random() * 4));
    words.push(END);
  }
  return Int32Array.from(words);
}

test.for([
  { vectorSize: 1, windowSize: 2, shards: 1 },
  { vectorSize: 7, windowSize: 1, shards: 1 },
  { vectorSize: 12, windowSize: 5, shards: 1 },
  { vectorSize: 10, windowSize: 40, shards: 5 },
])('the kernel learns what the textbook step does: %j', async (shape) => {
  const { vectorSize, windowSize, shards } = shape;
  const counts = Array.from({ length: 40 }, (_, word) => Math.ceil(500 / (word + 1)));
  const parents = huffmanParents(counts);
  const network = new SkipGramNetwork({ ...shape, counts, minibatchLength: 400 }, { threads: 1 });
  network.initializeVectors(new SeededRandom(3n));
  const start = network.vectors();
  const table = Array.from(parents, (_, row) =>
    Array.from({ length: vectorSize }, (_, slot) => start[row * vectorSize + slot] ?? 0),
  );
  const random = seededRandom(vectorSize);
  for (let round = 0; round < 12; round++) {
    const minibatchs = Array.from({ length: shards }, () => {
      const codes = randomMinibatch(random, counts.length);
      return { codes, words: bytesOf(codes), learningRate: 0.005, seed: Math.floor(random() * 2 ** 32) };
    });
    await network.train(minibatchs);
    plainMerge(
      table,
      minibatchs.map((minibatch) => plainShard(table, parents, windowSize, minibatch)),
    );
  }
  const expected = table.slice(0, counts.length).flat();
  const distanceOf = (vectors) => Math.hypot(...expected.map((value, at) => value - vectors[at]));
  // The kernel takes two words at a step, which differs from one after the other by the order of the learningRate.
  expect(distanceOf(network.vectors()) / distanceOf(start)).toBeLessThan(0.01);
});

test('the tree gives the shortest code, and the bound on the nodes met holds', () => {
  const counts = [45, 16, 13, 12, 9, 5];
  const parents = huffmanParents(counts);
  const paths = counts.map((_, word) => pathOf(parents, word));
  expect(paths.map((path) => path.length)).toEqual([1, 3, 3, 3, 4, 4]);
  expect(new Set(paths.map((path) => path.map(({ branch }) => branch).join(''))).size).toBe(counts.length);
  expect([1, 2, 100].map((words) => maxNodesVisited(parents, words))).toEqual([5, 9, 11]);
});

test.for([
  ['rare words go before a row is cut', [0, 9, 1, 2, 9, 3, 4, END], 20, 3, [[0, 1, 2, END, 3, 4, END]]],
  ['a lone word is left out', [0, END, END, 1, 2, END, 9, 3, END], 20, 9, [[1, 2, END]]],
  [
    'a sentence that fits stays whole',
    [0, 1, END, 2, 3, 4, END],
    5,
    9,
    [
      [0, 1, END],
      [2, 3, 4, END],
    ],
  ],
  [
    'a longer one is cut',
    [0, 1, 2, 3, 4, 0, END],
    5,
    9,
    [
      [0, 1, 2, 3, END],
      [4, 0, END],
    ],
  ],
  [
    'a full minibatch is followed by another',
    [0, 1, 2, 3, END, 4, 0, END],
    5,
    9,
    [
      [0, 1, 2, 3, END],
      [4, 0, END],
    ],
  ],
])('minibatches: %s', ([, terms, capacity, maxSentenceLength, expected]) => {
  const minibatches = [];
  const writer = new MinibatchWriter(
    { add: (block) => minibatches.push([...codesOf(block)]) },
    capacity,
    maxSentenceLength,
  );
  writer.addRows(Int32Array.from(terms), Int32Array.of(0, 1, 2, 3, 4, -1, -1, -1, -1, -1));
  writer.flush();
  expect(minibatches).toEqual(expected);
});
