import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arena } from '../../src/runtime/arena.ts';
import { makeBatch } from '../../src/table/batch.ts';
import { longColumn, numberColumn } from '../../src/table/columns.ts';
import { packArrays, packBatch, unpackArrays, unpackBatch } from '../../src/table/pack.ts';

const edges = fc.constantFrom(0, 255, 256, -1, 32_767, 32_768, -32_768, -32_769, 2 ** 31 - 1, -(2 ** 31));
const wholes = fc.oneof(...[1, 255, 32_767].map((max) => fc.array(fc.nat(max), { maxLength: 70, size: 'max' })));
const withOne = (odd) => fc.tuple(wholes, fc.nat(70), odd).map(([values, at, value]) => values.toSpliced(at, 0, value));
const bitsOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength).toString('hex');

function expectSameBits(array) {
  const { values } = unpackArrays(packArrays({ values: array }));
  expect([values.constructor, bitsOf(values)]).toEqual([array.constructor, bitsOf(array)]);
}

const check = (arrays) =>
  fc.assert(
    fc.asyncProperty(arrays, async (array) => {
      expectSameBits(array);
      await arena.withAsyncBatchScope(() => expectSameBits(array));
    }),
    { seed: 4, numRuns: 1000 },
  );

test('32-bit values come back the same', () =>
  check(fc.oneof(wholes, withOne(edges)).map((values) => Int32Array.from(values))));

test('doubles come back with the same bits', () => {
  const odd = fc.oneof(edges, fc.double(), fc.constantFrom(-0, Number.NaN, 2 ** 31, 0.1 + 0.2, 0.5, 1e-7));
  const scaled = fc.tuple(fc.oneof(wholes, withOne(odd)), fc.constantFrom(1, 10, -100, 1e6, 3));
  return check(scaled.map(([values, scale]) => Float64Array.from(values, (value) => value / scale)));
});

test.for([
  ['counts', (at) => at % 200, 1],
  ['prices', (at) => (at - 500) / 100, 2],
  ['coordinates', (at) => (50_000_001 + at) / 1e6, 4],
  ['thirds', (at) => at / 3, 8],
])('%s take no more bytes than they need', ([, valueAt, bytesEach]) => {
  const values = Float64Array.from({ length: 10_000 }, (_, at) => valueAt(at));
  expect(Math.round(packArrays({ values }).length / values.length)).toBe(bytesEach);
});

test('a batch of many number columns comes back the same, in the same order', async () => {
  const rows = 13;
  const forms = [(row) => row, (row) => -300 * row, (row) => row / 1000 + 70, (row) => row / 3, () => -0];
  const columns = Array.from({ length: 100 }, (_, at) => {
    const values = Float64Array.from({ length: rows }, (_, row) => forms[at % forms.length](row + at));
    const nulls = at % 3 === 0 ? Uint8Array.from(values, (_, row) => Number(row === at % rows)) : null;
    return [`x${at}`, numberColumn(values, nulls)];
  });
  columns.splice(40, 0, ['long', longColumn(new BigInt64Array(rows).fill(7n))]);
  const batch = makeBatch(rows, columns);
  const expectSame = () => {
    expect([...unpackBatch(packBatch(batch)).columns]).toEqual(columns);
  };
  expectSame();
  await arena.withAsyncBatchScope(expectSame);
});
