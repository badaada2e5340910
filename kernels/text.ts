// Columns of text, whose rows are ranges of bytes.

const SPACE = 32;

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
  // Without words to look for, the bytes are not read, which would miss the cache in each row of a wide table.
  const offsetMask: u32 = lengths === 0 ? 0 : u32.MAX_VALUE;
  for (let row: usize = 0; row < rows; row++) {
    const start = load<u32>(starts + 4 * row);
    const length = load<u32>(ends + 4 * row) - start;
    const looksLikeWord = (initials >> u32(load<u8>(bytes + (start & offsetMask)))) & (lengths >> length) & 1;
    const mark = looksLikeWord | u32(length === 0);
    store<u8>(marks + row, mark);
    found |= mark;
  }
  return found === 1;
}

/** Copies 16 bytes at a time, so it may read and write up to 15 too many. */
function copyString(start: usize, length: usize, to: usize): void {
  v128.store(to, v128.load(start));
  for (let at: usize = 16; at < length; at += 16) v128.store(to + at, v128.load(start + at));
}

/** Copies the rows one after another, and writes their `rows` + 1 offsets. A null is empty. `nulls` may be 0. */
export function joinRanges(
  bytes: usize,
  starts: usize,
  ends: usize,
  nulls: usize,
  rows: usize,
  out: usize,
  offsets: usize,
): void {
  let used: usize = 0;
  store<usize>(offsets, 0);
  for (let row: usize = 0; row < rows; row++) {
    const start = load<usize>(starts + 4 * row);
    const isNull = nulls !== 0 && load<u8>(nulls + row) === 1;
    const length: usize = isNull ? 0 : load<usize>(ends + 4 * row) - start;
    inline.always(copyString(bytes + start, length, out + used));
    used += length;
    store<usize>(offsets + 4 * row, used, 4);
  }
}

/** Copies the rows one after another, each after its length in four bytes, as Parquet's plain encoding has them. */
export function joinWithLengths(bytes: usize, starts: usize, ends: usize, rows: usize, out: usize): void {
  let to = out;
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const start = load<usize>(starts + at);
    const length = load<usize>(ends + at) - start;
    store<usize>(to, length);
    inline.always(copyString(bytes + start, length, to + 4));
    to += 4 + length;
  }
}

/** Adds `shift` to each of `count` offsets. */
export function shiftOffsets(offsets: usize, count: usize, shift: i32): void {
  for (let at = offsets; at < offsets + 4 * count; at += 4) store<i32>(at, load<i32>(at) + shift);
}

/** Copies the rows one after another, each followed by a space, and writes their `rows` + 1 offsets. */
export function joinWithSpaces(
  bytes: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  out: usize,
  offsets: usize,
): void {
  let used: usize = 0;
  store<usize>(offsets, 0);
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const start = load<usize>(starts + at);
    const length = load<usize>(ends + at) - start;
    inline.always(copyString(bytes + start, length, out + used));
    store<u8>(out + used + length, SPACE);
    used += length + 1;
    store<usize>(offsets + at, used, 4);
  }
}
