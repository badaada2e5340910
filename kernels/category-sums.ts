// Counts the rows of each category, and adds up their labels, for TargetEncoder.
import { isNumber } from './parts/doubles';

/** The largest value, or -1 unless each is a whole number from 0 up to `limit`. */
export function largestCategory(values: usize, rows: usize, limit: f64): i32 {
  let largest = 0;
  for (let at = values; at < values + 8 * rows; at += 8) {
    const value = load<f64>(at);
    if (!(value >= 0 && value < limit && value === floor(value))) return -1;
    largest = max(largest, i32(value));
  }
  return largest;
}

/**
 * Lists the categories in order of first appearance, with the count and the sum of each, and returns how many there are.
 * Gives -1 at a label that is NaN or, if `isBinary`, neither 0 nor 1. `table` has a word for each possible category.
 */
export function sumByCategory(
  values: usize,
  labels: usize,
  rows: usize,
  isBinary: bool,
  table: usize,
  tableLength: usize,
  categories: usize,
  counts: usize,
  sums: usize,
): i32 {
  memory.fill(table, 0, 4 * tableLength);
  memory.fill(counts, 0, 8 * min(rows, tableLength));
  memory.fill(sums, 0, 8 * min(rows, tableLength));
  let size: usize = 0;
  for (let at: usize = 0; at < 8 * rows; at += 8) {
    const label = load<f64>(labels + at);
    if (isBinary ? (i32(label === 0) | i32(label === 1)) === 0 : !isNumber(label)) return -1;
    const category = i32(load<f64>(values + at));
    const slot = table + 4 * usize(category);
    // Whether a category is new is hard to predict, so there is no branch on it.
    const isNew = usize(load<usize>(slot) === 0);
    store<f64>(categories + 8 * size, f64(category));
    size += isNew;
    const entryPlusOne = load<usize>(slot) | (size & -isNew);
    store<usize>(slot, entryPlusOne);
    const entry: usize = 8 * (entryPlusOne - 1);
    store<f64>(counts + entry, load<f64>(counts + entry) + 1);
    store<f64>(sums + entry, load<f64>(sums + entry) + label);
  }
  return i32(size);
}
