// Selects values by position. Each `take` function returns false at a position that is not below `length`.

function take<Word>(values: usize, length: usize, rows: usize, count: usize, out: usize): bool {
  for (let at: usize = 0; at < count; at++) {
    const row = load<usize>(rows + 4 * at);
    if (row >= length) return false;
    store<Word>(out + sizeof<Word>() * at, load<Word>(values + sizeof<Word>() * row));
  }
  return true;
}

/** For values of 1, 4 or 8 bytes. */
export function takeValues(values: usize, length: usize, width: usize, rows: usize, count: usize, out: usize): bool {
  if (width === 1) return take<u8>(values, length, rows, count, out);
  return width === 4 ? take<u32>(values, length, rows, count, out) : take<u64>(values, length, rows, count, out);
}

/** Writes the 64-bit values of the rows that are not null, and returns how many they are. */
export function dropNulls(values: usize, nulls: usize, rows: usize, out: usize): usize {
  let to = out;
  for (let row: usize = 0; row < rows; row++) {
    store<u64>(to, load<u64>(values + 8 * row));
    to += 8 * usize(load<u8>(nulls + row) === 0);
  }
  return (to - out) >> 3;
}
