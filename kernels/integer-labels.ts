// Gives the distinct whole numbers of a column codes in order of first appearance, and spells each in decimal.
import { hashOf } from './parts/hashing';
import { putInteger } from './parts/numerals';

/** Converts in place. Returns false at a value that is not null and has a fraction, is too large, or is -0. */
export function doublesToLongs(values: usize, nulls: usize, rows: usize): bool {
  for (let row: usize = 0; row < rows; row++) {
    if (nulls !== 0 && load<u8>(nulls + row) === 1) continue;
    const value = load<f64>(values + 8 * row);
    const whole = i64(value);
    if (reinterpret<u64>(f64(whole)) !== reinterpret<u64>(value) || abs(value) > f64.MAX_SAFE_INTEGER) return false;
    store<i64>(values + 8 * row, whole);
  }
  return true;
}

/**
 * Writes each row's code, or -1 for a null, and moves the distinct values to the front. Returns how many they are. `table`
 * has 2^`bits` words, which is at least twice the rows.
 */
export function encodeLongs(values: usize, nulls: usize, rows: usize, table: usize, bits: u32, codes: usize): usize {
  const mask = (usize(1) << bits) - 1;
  memory.fill(table, 0, 4 * (mask + 1));
  let size: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    if (nulls !== 0 && load<u8>(nulls + row) === 1) {
      store<i32>(codes + 4 * row, -1);
      continue;
    }
    const value = load<u64>(values + 8 * row);
    let bucket = usize(inline.always(hashOf(value)) >> (64 - bits));
    // A bucket holds a code plus one, or 0 if it is free.
    let entry = load<usize>(table + 4 * bucket);
    while (entry !== 0 && load<u64>(values + 8 * (entry - 1)) !== value) {
      bucket = (bucket + 1) & mask;
      entry = load<usize>(table + 4 * bucket);
    }
    if (entry === 0) {
      store<u64>(values + 8 * size, value);
      entry = ++size;
      store<usize>(table + 4 * bucket, entry);
    }
    store<usize>(codes + 4 * row, entry - 1);
  }
  return size;
}

/** Writes the numbers one after another, and their offsets. */
export function printLongs(values: usize, count: usize, out: usize, offsets: usize): void {
  let to = out;
  store<usize>(offsets, 0);
  for (let at: usize = 0; at < count; at++) {
    to = putInteger(to, load<i64>(values + 8 * at));
    store<usize>(offsets + 4 * at, to - out, 4);
  }
}
