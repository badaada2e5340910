// Columns of text, whose rows are ranges of bytes.

/** The bytes that the rows span, in all. */
export function byteCount(starts: usize, ends: usize, rows: usize): f64 {
  let count: u64 = 0;
  for (let at: usize = 0; at < 4 * rows; at += 4) count += u64(load<u32>(ends + at) - load<u32>(starts + at));
  return f64(count);
}

/**
 * Marks the rows that could stand for a null: the empty ones, and those whose first byte, modulo 32, has its bit in
 * `initials` and whose length, modulo 32, has its bit in `lengths`. Returns whether there is one.
 */
export function markPossibleNulls(
  bytes: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  initials: u32,
  lengths: u32,
  marks: usize,
): bool {
  let found: u32 = 0;
  for (let row: usize = 0; row < rows; row++) {
    const start = load<u32>(starts + 4 * row);
    const length = load<u32>(ends + 4 * row) - start;
    const looksLikeWord = (initials >> u32(load<u8>(bytes + start))) & (lengths >> length) & 1;
    const mark = looksLikeWord | u32(length === 0);
    store<u8>(marks + row, mark);
    found |= mark;
  }
  return found === 1;
}
