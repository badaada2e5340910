import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LineError } from '../../src/errors.ts';
import { reader } from '../../src/formats/libsvm/reader.ts';
import { writer } from '../../src/formats/libsvm/writer.ts';
import { dense, readTable, writeTable } from './in-process.ts';

const SEEDED = { seed: 8, numRuns: 200 };
const NUMBER = /^[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)$/i;

function plainNumber(text) {
  if (!NUMBER.test(text)) throw new Error('no number');
  return Number(text.replace(/inf(inity)?/i, 'Infinity'));
}

function plainRow(words) {
  const labels = words[0].includes(':') ? [] : words.shift().split(',').map(plainNumber);
  const query = /^qid:[+-]?\d+$/.test(words[0]) ? BigInt(words.shift().slice(4)) : null;
  const pairs = new Map();
  for (const word of words) {
    const [, index, value] = /^(\d+):(.*)$/.exec(word);
    if (pairs.has(Number(index)) || Number(index) >= 2 ** 31) throw new Error('bad index');
    pairs.set(Number(index), plainNumber(value));
  }
  return { labels, query, pairs: [...pairs].sort(([left], [right]) => left - right) };
}

/** The format in plain words, as the oracle of the survey and the kernel. Nothing if the text is not LibSVM. */
function plainRows(text) {
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.replace(/#.*/s, '').match(/[^ \t]+/g));
  try {
    return lines.filter(Boolean).map(plainRow);
  } catch {
    return undefined;
  }
}

function rowsOf({ table, detected }) {
  return table.features.map((vector, row) => ({
    labels: [table.label[row] ?? []].flat(),
    query: table.qid?.[row] ?? null,
    pairs: (Array.isArray(vector.values) ? vector.values : vector).map((value, at) => [
      (vector.indices?.[at] ?? at) + detected.indexBase,
      value,
    ]),
  }));
}

describe('the LibSVM decoder', () => {
  async function expectSameAsNumber(texts) {
    const { table } = await readTable(reader, `0 ${texts.map((text, at) => `${at + 1}:${text}`).join(' ')}`);
    expect(table.features[0]).toEqual(texts.map(Number));
  }

  it('reads any spelling of a number as Number does', async () => {
    const digits = (maxLength) =>
      fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' });
    const exponent = fc.constantFrom('', '', '', 'e0', 'E-3', 'e+5', 'e-07', 'e22', 'e23', 'e-300', 'e309');
    const spelling = fc.tuple(
      fc.constantFrom('', '-', '+'),
      fc.oneof({ arbitrary: digits(8), weight: 4 }, fc.constant('')),
      fc.constantFrom('.', '.00', ''),
      digits(16),
      exponent,
    );
    await expectSameAsNumber(fc.sample(spelling, { seed: 1, numRuns: 30_000 }).map((parts) => parts.join('')));
  });

  it.each(['.', '-.', '.e5', '..5', '.-5', 'e5', '-'])('refuses the value %s', async (value) => {
    await expect(readTable(reader, `1 1:${value}\n`)).rejects.toThrow('has a value that is not a number');
  });

  it('rounds the longest doubles, and the ties between two, correctly', async () => {
    const longest = Array.from({ length: 50_000 }, (_, i) => String(Math.sin(i + 1) * 10 ** ((i % 12) - 6)));
    const ties = Array.from({ length: 2000 }, (_, i) => [`${2 ** 52 + i}.5`, `${2n ** 53n + BigInt(i)}.0`]);
    await expectSameAsNumber([...longest, ...ties.flat()]);
  });

  it.each([1, 9, 10, 9_999_999, 10_000_000, 123_456_789, 2 ** 31 - 1])('finds the width %i', async (width) => {
    const { detected, table } = await readTable(reader, `1 ${width}:2 # 2147483647:1,\n0\n`);
    expect(detected).toEqual({ indexBase: 1, numFeatures: width });
    expect(table.features[0]).toEqual({ size: width, indices: [width - 1], values: [2] });
  });

  it('gives the plain reading, or a clean error, for mutated text', { tags: 'slow' }, async () => {
    const original =
      '+1 qid:3 1:0.5 3:-2e-3 12:7 # note: 99:1\r\n-1\t2:1.25 1:4\n\n0\n2 qid:4 10:0.1234567890123456789\n';
    const edit = fc.tuple(fc.nat(original.length), fc.nat(2), fc.constantFrom('', ...'0019 \t\n\r:#,.-+eqx\0é'));
    const outcomes = new Set();
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const text = edits.reduce((sum, [at, cut, put]) => sum.slice(0, at) + put + sum.slice(at + cut), original);
      const expected = plainRows(text);
      outcomes.add(expected === undefined);
      if (expected) expect(rowsOf(await readTable(reader, text))).toEqual(expected);
      else await expect(readTable(reader, text)).rejects.toBeInstanceOf(LineError);
    });
    await fc.assert(property, { ...SEEDED, numRuns: 1500 });
    expect(outcomes.size).toBe(2);
  });
});

describe('a LibSVM round trip', () => {
  const value = fc.oneof(fc.constant(0), fc.integer(), fc.double()).map((number) => number + 0);
  const features = fc.array(value, { minLength: 6, maxLength: 6 });

  it.each([
    ['double', fc.double()],
    ['array<double>', fc.array(fc.double(), { maxLength: 3 })],
  ])('keeps labels of type %s, queries and values', async (type, label) => {
    const schema = [
      { name: 'label', type },
      { name: 'qid', type: 'long' },
      { name: 'features', type: 'vector' },
    ];
    const types = new Map(schema.map(({ name, type }) => [name, type]));
    const row = fc.tuple(label, fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)), features);
    const options = fc.record({ indexBase: fc.nat(1), vectors: fc.constantFrom('dense', undefined) });
    const property = fc.asyncProperty(fc.array(row), options, async (rows, options) => {
      const written = Object.fromEntries(schema.map(({ name }, at) => [name, rows.map((cells) => cells[at])]));
      const text = await writeTable(writer, schema, written, options, 4);
      const { table } = await readTable(reader, text, { types, indexBase: options.indexBase, numFeatures: 6 });
      expect({ ...table, features: table.features.map(dense) }).toEqual(written);
    });
    await fc.assert(property, SEEDED);
  });

  it('keeps a row that has no label and only zeros', async () => {
    const schema = [
      { name: 'label', type: 'array<int>' },
      { name: 'features', type: 'vector' },
    ];
    const text = await writeTable(writer, schema, {
      label: [[], [1, 3]],
      features: [
        [0, 0],
        [0, 2],
      ],
    });
    expect(String(text)).toBe(' 1:0.0\n1,3 2:2.0\n');
  });
});
