import { expect, test } from 'vitest';
import { CategoryIndex, distinctCategories } from '../../src/stages/statistics/category-index.ts';
import { numberColumn } from '../../src/table/columns.ts';

test.each([7, 2 ** 31 - 1])('categories up to %i are sorted and found, and no other number is', (largest) => {
  const listed = Float64Array.of(largest, 0, -1, 3, 0, largest);
  const categories = distinctCategories(listed);
  expect([...categories]).toEqual([-1, 0, 3, largest]);
  const index = new CategoryIndex(categories);
  expect([...index.positionsOfCategories(listed)]).toEqual([3, 1, 0, 2, 1, 3]);
  const values = Float64Array.of(3, -0, largest, 3, -1, 1, 3.5, Number.NaN, largest + 1, 2 ** 32 + 3);
  const nulls = Uint8Array.of(0, 0, 0, 1, 0, 0, 0, 0, 0, 0);
  expect([...index.positionsOfRows(numberColumn(values, nulls))]).toEqual([2, 1, 3, 0, -1, -1, -1, -1, -1, -1]);
});

test('a null has no position unless the fit saw one', () => {
  const index = new CategoryIndex(Float64Array.of(0, 1));
  expect([...index.positionsOfRows(numberColumn(Float64Array.of(0, 0), Uint8Array.of(1, 0)))]).toEqual([-1, 0]);
});
