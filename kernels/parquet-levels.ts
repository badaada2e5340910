// Parquet's repetition and definition levels for the commonest columns: flat ones, and lists with no null items.

/** All levels start as the maximum, so a level is set by flipping the bits in which it differs from that. */
function flip(levels: usize, position: usize, width: usize, bits: u32): void {
  const bit = position * width;
  store<u16>(levels + (bit >> 3), u32(load<u16>(levels + (bit >> 3))) ^ (bits << u32(bit & 7)));
}

/**
 * Sets the repetition level of each row's first entry to 0, and the definition level of each row with no item: its
 * entry in `nullLevels` minus one if the row is null, else `emptyLevel`. Returns the number of entries.
 */
export function addLists(
  offsets: usize,
  nullLevels: usize,
  rows: usize,
  emptyLevel: u32,
  maxLevel: u32,
  width: usize,
  repetition: usize,
  definition: usize,
): usize {
  let entries: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const length = load<usize>(offsets + 4 * row, 4) - load<usize>(offsets + 4 * row);
    const byte = repetition + (entries >> 3);
    store<u8>(byte, u32(load<u8>(byte)) ^ (u32(1) << u32(entries & 7)));
    if (length === 0) {
      const nullLevel: u32 = nullLevels === 0 ? 0 : load<u8>(nullLevels + row);
      flip(definition, entries++, width, (nullLevel > 0 ? nullLevel - 1 : emptyLevel) ^ maxLevel);
    }
    entries += length;
  }
  return entries;
}

/** Writes a bit for each row, which is 0 for a null, and returns how many are null. The mask must be followed by 16 zeros. */
export function packValidity(nulls: usize, rows: usize, bits: usize): usize {
  let count = 0;
  for (let row: usize = 0; row < rows; row += 16) {
    const nullBits = i8x16.bitmask(i8x16.ne(v128.load(nulls + row), i8x16.splat(0)));
    store<u16>(bits + (row >> 3), ~nullBits);
    count += popcnt(nullBits);
  }
  return usize(count);
}
