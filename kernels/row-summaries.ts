// One pass over the rows of a vector column, for what a search must know of each.

const MULTIPLIER: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
const MAGNITUDE_BITS: u64 = ~(<u64>0) >> 1;

/** Writes each row's largest magnitude, which is not finite if any value is not, and a hash of its values. */
export function summarizeRows(offsets: usize, values: usize, rows: usize, magnitudes: usize, hashes: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const end = values + 8 * load<usize>(offsets + 4 * row, 4);
    let largest: u64 = 0;
    let hash: u64 = 0;
    for (let at = values + 8 * load<usize>(offsets + 4 * row); at < end; at += 8) {
      const bits = load<u64>(at);
      // The bits of magnitudes are ordered as the magnitudes are, with NaN last.
      largest = max(largest, bits & MAGNITUDE_BITS);
      hash = (rotl(hash, 29) ^ bits) * MULTIPLIER + 1;
    }
    store<u64>(magnitudes + 8 * row, largest);
    store<u32>(hashes + 4 * row, <u32>(((hash ^ (hash >> 32)) * MULTIPLIER) >> 32));
  }
}

/** Writes the values as 32-bit floats. Returns false as soon as that would change one. */
export function narrowToFloats(values: usize, count: usize, floats: usize): bool {
  for (let at: usize = 0; at + 1 < count; at += 2) {
    const pair = v128.load(values + 8 * at);
    const narrow = f32x4.demote_f64x2_zero(pair);
    if (v128.any_true(v128.xor(f64x2.promote_low_f32x4(narrow), pair))) return false;
    v128.store64_lane(floats + 4 * at, narrow, 0);
  }
  if (count % 2 === 0) return true;
  const last = load<f64>(values + 8 * (count - 1));
  store<f32>(floats + 4 * (count - 1), <f32>last);
  return <f64>(<f32>last) === last;
}
