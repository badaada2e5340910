// Moves the numbers of Parquet's pages into columns. Pages store no value for a null.

/** Writes a double for each 32-bit float. It may write one past the end. */
export function widenFloats(floats: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < count; at += 2) {
    v128.store(out + 8 * at, f64x2.promote_low_f32x4(v128.load64_zero(floats + 4 * at)));
  }
}

/** Writes 1 for each level below `least`, and 0 for any other. */
export function markLevelsBelow(levels: usize, count: usize, least: u32, marks: usize): void {
  for (let at: usize = 0; at < count; at += 16) {
    const isBelow = i8x16.lt_u(v128.load(levels + at), i8x16.splat(<i8>least));
    v128.store(marks + at, v128.and(isBelow, i8x16.splat(1)));
  }
}

/** Writes the next 64-bit value for each row that is not null, and zero for one that is. */
export function spreadWords(values: usize, nulls: usize, rows: usize, out: usize): void {
  let next = values;
  for (let row: usize = 0; row < rows; row++) {
    const isPresent = usize(load<u8>(nulls + row) !== 1);
    store<u64>(out + 8 * row, load<u64>(next) & -u64(isPresent));
    next += 8 * isPresent;
  }
}

/** Writes the next code for each row that is not null, and -1 for one that is. */
export function spreadCodes(codes: usize, nulls: usize, rows: usize, out: usize): void {
  let next = codes;
  for (let row: usize = 0; row < rows; row++) {
    const isPresent = usize(load<u8>(nulls + row) !== 1);
    store<u32>(out + 4 * row, load<u32>(next) | u32(isPresent - 1));
    next += 4 * isPresent;
  }
}

/** Writes the 64-bit entry of each code. */
export function lookUpWords(entries: usize, codes: usize, count: usize, out: usize): void {
  for (let at: usize = 0; at < count; at++) {
    store<u64>(out + 8 * at, load<u64>(entries + 8 * load<usize>(codes + 4 * at)));
  }
}
