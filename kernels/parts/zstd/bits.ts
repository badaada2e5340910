// zstd's entropy-coded streams are read from their last bit to their first. A position is a bit's address in memory,
// and the bits below it are yet to be read.

/** The position at which a stream is used up. */
export function endPosition(start: usize): u64 {
  return u64(start) << 3;
}

/** A stream's highest set bit marks where it starts. One without that bit gets a position past its end. */
export function startPosition(start: usize, end: usize): u64 {
  const lastByte = u32(load<u8>(end - 1));
  if (end <= start || lastByte === 0) return endPosition(start) - 1;
  return endPosition(end - 1) + (31 - clz(lastByte));
}

/** A word whose highest 57 bits are the next ones. Past the stream's end they are those of whatever lies before it. */
export function peek(position: u64): u64 {
  return load<u64>(usize((position - 57) >> 3)) << ((0 - position) & 7);
}

/** The count may be 0. */
export function highestBits(word: u64, count: u32): u32 {
  return u32((word >> 1) >> (63 ^ count));
}
