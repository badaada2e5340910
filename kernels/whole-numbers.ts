// Moves whole numbers between longs and doubles, and measures whether doubles hold them exactly.

export function longsToDoubles(longs: usize, rows: usize, out: usize): void {
  for (let at: usize = 0; at < 8 * rows; at += 8) store<f64>(out + at, f64(load<i64>(longs + at)));
}

export function doublesToLongs(doubles: usize, rows: usize, out: usize): void {
  for (let at: usize = 0; at < 8 * rows; at += 8) store<i64>(out + at, i64(load<f64>(doubles + at)));
}

/** Of the values that are not null. With NaN among them it is NaN. */
export function largestMagnitude(values: usize, nulls: usize, rows: usize): f64 {
  let largest: u64 = 0;
  for (let row: usize = 0; row < rows; row++) {
    if (nulls !== 0 && load<u8>(nulls + row) === 1) continue;
    // Without their signs, doubles are in the order of their bits.
    largest = max(largest, load<u64>(values + 8 * row) << 1);
  }
  return reinterpret<f64>(largest >> 1);
}

/** Of the values that are not null. */
export function sumOfMagnitudes(values: usize, nulls: usize, rows: usize): f64 {
  let sum: f64 = 0;
  for (let row: usize = 0; row < rows; row++) {
    if (nulls === 0 || load<u8>(nulls + row) === 0) sum += abs(load<f64>(values + 8 * row));
  }
  return sum;
}
