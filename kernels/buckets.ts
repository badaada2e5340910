// Finds the bucket of each value among ascending splits.

const NEGATIVE_ZERO: u64 = (<u64>1) << 63;

/**
 * Writes the index of the last split that is not above each value, and 0 for a null. Returns false at a value that
 * needs more care: NaN, -0, or one that is not from the first split up to the last. `nulls` may be 0.
 */
export function findBuckets(values: usize, nulls: usize, count: usize, splits: usize, length: usize, out: usize): bool {
  const first = load<f64>(splits);
  const last = load<f64>(splits + 8 * (length - 1));
  for (let row: usize = 0; row < count; row++) {
    let bucket: usize = 0;
    if (nulls === 0 || load<u8>(nulls + row) === 0) {
      const value = load<f64>(values + 8 * row);
      if (!(value >= first && value < last) || load<u64>(values + 8 * row) === NEGATIVE_ZERO) return false;
      // The comparisons cannot be predicted, so they are used as numbers and not as branches.
      for (let left = length - 1; left > 1; left -= left >> 1) {
        bucket += (left >> 1) * <usize>(load<f64>(splits + 8 * (bucket + (left >> 1))) <= value);
      }
    }
    store<f64>(out + 8 * row, <f64>(<i32>bucket));
  }
  return true;
}
