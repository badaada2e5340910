// The comparison that every recorded answer goes through.
import { expect, test } from 'vitest';
import { agrees } from './cases.ts';

const sparse = (size, indices, values) => ({ size, indices, values });

test.for([
  [0.1 + 0.2, 0.3],
  [Number.NaN, Number.NaN],
  [[0, 2, 0], sparse(3, [1], [2])],
  [
    [1e-17, 1],
    [0, 1],
  ],
  ['2024-02-29T13:05:09.120000Z', '2024-02-29T13:05:09.12Z'],
  ['2024-02-29T13:05:10.000Z', '2024-02-29T13:05:10Z'],
])('%j agrees with %j', ([expected, actual]) => {
  expect(agrees(expected, actual)).toBe(true);
});

test.for([
  [null, undefined],
  [Number.NaN, null],
  [1e-14, 2e-14],
  [[1e-14], [0]],
  [5e18, 5e18 + 1e6],
  [{ a: 1 }, { a: 1, b: 2 }],
  [{}, 3],
  [[0, 2], sparse(2, [1, 1], [5, 2])],
  ['2024-02-29T13:05:09.123456Z', '2024-02-29T13:05:09.123Z'],
  ['2024-02-29T13:05:09Z', ['2024-02-29T13:05:09Z']],
])('%j does not agree with %j', ([expected, actual]) => {
  expect(agrees(expected, actual)).toBe(false);
});
