import { describe, expect, test } from 'vitest';
import { countDistinct, QuantileSketch, summarizeBatch } from '../../src/math/quantiles.ts';
import { findBuckets } from '../../src/runtime/kernels/buckets.ts';
import { summarizeByHistogram } from '../../src/runtime/kernels/histogram.ts';
import { seededRandom } from '../helpers.ts';
import { fit, tableOf } from './in-memory.ts';

const ROWS = 200_000;
const scrambled = (row) => (row * 7919) % ROWS;

const INPUTS = {
  rising: (row) => row,
  falling: (row) => -row,
  scrambled,
  'heavy-tailed': (row) => 1 / (scrambled(row) + 1) ** 3,
  'half one value': (row) => (row % 2 === 0 ? 500 : scrambled(row)),
  'few values': (row) => Math.floor(Math.sqrt(scrambled(row)) / 10),
};

/** How far the rank that was asked for lies outside those that the value has, as a share of the rows. */
function rankError(sorted, value, fraction) {
  expect(sorted.includes(value)).toBe(true);
  const rank = Math.ceil(fraction * sorted.length);
  return Math.max(0, sorted.indexOf(value) + 1 - rank, rank - sorted.lastIndexOf(value) - 1) / sorted.length;
}

describe.each(Object.entries(INPUTS))('%s values', (_name, valueAt) => {
  const values = Array.from({ length: ROWS }, (_, row) => valueAt(row));
  const sorted = Float64Array.from(values).sort();
  const table = tableOf(
    { x: 'double' },
    values.map((value) => [value]),
    997,
  );

  test.each([0, 0.001, 0.05])('give quantiles within %d of the true rank', async (relativeError) => {
    const options = { inputCol: 'x', relativeError };
    const discretizer = await fit({ type: 'QuantileDiscretizer', numBuckets: 4, ...options }, table);
    const { splits } = discretizer.state[0];
    for (const fraction of [0.25, 0.5, 0.75]) {
      const errors = splits.slice(1, -1).map((split) => rankError(sorted, split, fraction));
      expect(Math.min(...errors)).toBeLessThanOrEqual(relativeError);
    }
    const scaler = await fit({ type: 'RobustScaler', ...options }, table);
    expect(rankError(sorted, scaler.state.median[0], 0.5)).toBeLessThanOrEqual(relativeError);
    const imputer = await fit({ type: 'Imputer', strategy: 'median', ...options }, table);
    expect(rankError(sorted, imputer.state[0].surrogate, 0.5)).toBeLessThanOrEqual(relativeError);
  });
});

test('the summary of a million distinct values stays small', () => {
  const sketch = new QuantileSketch(0.01);
  for (let part = 0; part < 1000; part++) {
    sketch.add(countDistinct(Float64Array.from({ length: 1000 }, (_, at) => at * 1000 + part)));
  }
  expect(sketch.total().values.length).toBeLessThan(25_000);
});

test('absent slots count as zeros', async () => {
  const rowAt = (row) => [{ size: 100_000, indices: row % 4 ? [7] : [7, 99_999], values: row % 4 ? [row] : [row, 5] }];
  const table = tableOf(
    { x: 'vector' },
    Array.from({ length: 1000 }, (_, row) => rowAt(row)),
    64,
  );
  const { state } = await fit({ type: 'RobustScaler', inputCol: 'x', upper: 0.8 }, table);
  expect([state.median[7], state.median[99_999], state.range[99_999], state.range[8]]).toEqual([499, 0, 5, 0]);
});

test.each([5, 70, 400])('sparse slots of every density are exact in batches of %d', async (batchRows) => {
  const valueAt = (row, slot) => (scrambled(row + slot) % 20 <= slot ? ((row * 31) % (slot * 40 + 3)) - slot * 9 : 0);
  const slots = [...Array(20).keys()];
  const rows = Array.from({ length: 1200 }, (_, row) => {
    const indices = slots.filter((slot) => valueAt(row, slot) !== 0);
    return [{ size: 20, indices, values: indices.map((slot) => valueAt(row, slot)) }];
  });
  const spec = { type: 'RobustScaler', inputCol: 'x', lower: 0.125, upper: 0.875 };
  const { state } = await fit(spec, tableOf({ x: 'vector' }, rows, batchRows));
  const sorted = slots.map((slot) => Float64Array.from(rows, (_, row) => valueAt(row, slot)).sort());
  expect([...state.median]).toEqual(sorted.map((values) => values[599]));
  expect([...state.range]).toEqual(sorted.map((values) => values[1049] - values[149]));
});

test.each([
  ['both signs', (random) => (random() - 0.5) * 10 ** (40 * random() - 20)],
  ['tight clusters', (random) => Math.floor(3 * random()) * 1e9 + 1 + Math.floor(300 * random()) * 2 ** -22],
  ['few kinds', (random) => [0, -0, Number.NaN, -Infinity][Math.floor(9 * random())] ?? Math.floor(99 * random()) - 7],
  ['nothing but NaN and 1', (random) => (random() < 0.999 ? Number.NaN : 1)],
  ['special values', (random) => [0, -0, Number.NaN, Infinity, -Infinity, 5e-324, random()][Math.floor(7 * random())]],
])('values of %s are counted as a plain sort counts them', (_name, draw) => {
  const random = seededRandom(3);
  for (const length of [10, 64, 700, 20_000]) {
    const values = Float64Array.from({ length }, () => draw(random));
    const counts = new Map();
    for (const value of values.filter((each) => !Number.isNaN(each)).sort())
      counts.set(value, (counts.get(value) ?? 0) + 1);
    const found = countDistinct(values);
    expect([[...found.values], [...found.weights]]).toEqual([[...counts.keys()], [...counts.values()]]);
  }
});

test.each([
  [32_000, 0],
  [ROWS, 0.001],
])('large batches of %d distinct values are within %d of the true rank', async (distinct, allowed) => {
  const values = Array.from({ length: ROWS }, (_, row) => scrambled(row) % distinct);
  const rows = values.map((value) => [value]);
  const table = tableOf({ x: 'double' }, rows, 45_000);
  const sorted = Float64Array.from(values).sort();
  const scaler = await fit({ type: 'RobustScaler', inputCol: 'x' }, table);
  const imputer = await fit({ type: 'Imputer', strategy: 'median', inputCol: 'x' }, table);
  expect(rankError(sorted, scaler.state.median[0], 0.5)).toBeLessThanOrEqual(allowed);
  expect(rankError(sorted, imputer.state[0].surrogate, 0.5)).toBeLessThanOrEqual(allowed);
});

test.each([3, 4, 11, 32, 33, 64])('each value is put between its two of %d splits', (length) => {
  const splits = Float64Array.from({ length }, (_, at) => 2 * at - 4);
  const values = Float64Array.from({ length: 2 * (length - 1) }, (_, at) => at - 4);
  const nulls = Uint8Array.from(values, (_, row) => (row === 3 ? 1 : 0));
  expect([...findBuckets(values, nulls, splits)]).toEqual(Array.from(values, (_, row) => (row === 3 ? 0 : row >> 1)));
  expect([...findBuckets(values.subarray(0, 3), null, splits)]).toEqual([0, 0, 1]);
  for (const special of [Number.NaN, -0, -5, splits.at(-1)]) {
    expect(findBuckets(values.with(1, special), null, splits)).toBeUndefined();
  }
});

const normal = (random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

describe.each([
  ['normal values', normal],
  ['skewed values', (random) => Math.exp(3 * normal(random))],
  ['a tight cluster', (random) => (random() < 0.1 ? 1000 + random() * 1e-9 : 1e3 * normal(random))],
  ['a common value', (random) => (random() < 0.05 ? 0.5 : random())],
  ['a common lowest value', (random) => (random() < 0.05 ? -0 : random())],
  [
    'special values',
    (random) => [Number.NaN, Infinity, -Infinity, 0, -0][Math.floor(200 * random())] ?? normal(random),
  ],
])('a histogram of %s', (_name, draw) => {
  const random = seededRandom(7);
  const values = Float64Array.from({ length: 50_001 }, () => draw(random));
  const sorted = values
    .filter((value) => !Number.isNaN(value))
    .map((value) => value + 0)
    .sort();

  test.each([2, 300, 2000])('keeps about %d of them, each with its exact rank', (capacity) => {
    const summary = summarizeByHistogram(values, 10 * capacity, capacity);
    expect(summary.values.length).toBeLessThan(2 * capacity + 2);
    expect([summary.values[0], summary.values.at(-1)]).toEqual([sorted[0], sorted.at(-1)]);
    let rank = 0;
    for (const [at, value] of summary.values.entries()) {
      const smaller = sorted.subarray(rank, rank + summary.weights[at]).filter((other) => other < value);
      rank += summary.weights[at];
      if (sorted[rank - 1] !== value || smaller.length > sorted.length / capacity || value <= summary.values[at - 1]) {
        expect.fail(
          `entry ${at} has the value ${value} at rank ${rank}, and stands for ${smaller.length} smaller ones`,
        );
      }
    }
    expect(rank).toBe(sorted.length);
  });

  test('is refused if they could be kept exactly', () => {
    expect(summarizeByHistogram(values, new Set(sorted).size, 2000)).toBeUndefined();
  });
});

test('small batches with NaN are exact up to the promised count of distinct values', () => {
  const sketch = new QuantileSketch(0.001);
  const values = Float64Array.from({ length: ROWS }, (_, row) => (row % 9 ? scrambled(row) % 32_000 : Number.NaN));
  for (let start = 0; start < ROWS; start += 2000)
    sketch.add(summarizeBatch(values.subarray(start, start + 2000), 0.001));
  const [total, exact] = [sketch.total(), countDistinct(values)];
  expect([total.values, total.weights]).toEqual([exact.values, exact.weights]);
});

test.each([
  ['overlap', (row) => scrambled(row) % 300_000],
  ['ascend', (row) => Math.floor(row / 1.5)],
  ['end in infinities', (row) => [-Infinity, Infinity][row % 1000] ?? -row],
])('long exact summaries that %s are merged as a plain sort counts them', (_name, valueAt) => {
  const sketch = new QuantileSketch(0);
  const values = Float64Array.from({ length: 550_000 }, (_, row) => valueAt(row));
  for (let start = 0; start < values.length; start += 50_000) {
    sketch.add(summarizeBatch(values.subarray(start, start + 50_000), 0));
  }
  const [total, exact] = [sketch.total(), countDistinct(values)];
  const differing = exact.values.findIndex(
    (value, at) => total.values[at] !== value || total.weights[at] !== exact.weights[at],
  );
  expect(exact.values.length).toBeGreaterThan(2 ** 17);
  expect([total.values.length, differing]).toEqual([exact.values.length, -1]);
});
