// Works on the codes of dictionary-encoded columns, where -1 stands for a null.

/** Writes the range of each code's entry, and an empty one at 0 for a null. */
export function lookUpRanges(
  codes: usize,
  rows: usize,
  starts: usize,
  ends: usize,
  outStarts: usize,
  outEnds: usize,
): void {
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const code = load<i32>(codes + at);
    const presentMask = ~(code >> 31);
    const entry: usize = 4 * usize(code & presentMask);
    store<i32>(outStarts + at, load<i32>(starts + entry) & presentMask);
    store<i32>(outEnds + at, load<i32>(ends + entry) & presentMask);
  }
}

/** Writes `table[code + 1]` for each code. */
export function recode(codes: usize, rows: usize, table: usize, out: usize): void {
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    store<i32>(out + at, load<i32>(table + 4 * usize(load<i32>(codes + at) + 1)));
  }
}

/** Writes the codes that are not null, and returns how many they are. */
export function dropNullCodes(codes: usize, rows: usize, out: usize): usize {
  let to = out;
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const code = load<i32>(codes + at);
    store<i32>(to, code);
    to += 4 * usize(code >= 0);
  }
  return (to - out) >> 2;
}

/**
 * Gives the codes below `size` new ones in order of first use, lists the old code of each in `used`, and returns how
 * many there are. `table` has room for `size` + 1 words.
 */
export function renumber(codes: usize, rows: usize, size: usize, table: usize, out: usize, used: usize): usize {
  // An entry is the new code plus two, so that 0 is free for a code that has none yet.
  memory.fill(table, 0, 4 * (size + 1));
  store<i32>(table, 1);
  let count: usize = 0;
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const code = load<i32>(codes + at);
    const slot = table + 4 * usize(code + 1);
    const found = load<usize>(slot);
    // Whether a code is new is hard to predict, so there is no branch on it.
    const entry = select<usize>(count + 2, found, found === 0);
    store<i32>(used + 4 * count, code);
    count += usize(found === 0);
    store<usize>(slot, entry);
    store<usize>(out + at, entry - 2);
  }
  return count;
}
