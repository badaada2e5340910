// Decompresses one block of LZ4: sequences of some literal bytes and then a copy of earlier output.

const MIN_MATCH: usize = 4;
/** A length of this in a token goes on in the bytes that follow. */
const LONG_LENGTH: usize = 15;
const MIN_BULK_COPY: usize = 128;

/** It may write 15 bytes too many. If the ranges overlap, `to` must be at least 16 bytes after `from`. */
function copyInSteps(to: usize, from: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Returns whether the block is valid and has exactly `size` bytes. It touches 16 bytes past both arrays. */
export function decompressBlock(start: usize, end: usize, out: usize, size: usize): bool {
  const outEnd = out + size;
  let at = start;
  let to = out;
  while (at < end) {
    const token = <usize>load<u8>(at++);
    let literals = token >> 4;
    for (let goesOn = literals === LONG_LENGTH; goesOn; at++) {
      if (at >= end || literals > size) return false;
      literals += load<u8>(at);
      goesOn = load<u8>(at) === 255;
    }
    if (literals > end - at || literals > outEnd - to) return false;
    if (literals >= MIN_BULK_COPY) memory.copy(to, at, literals);
    else copyInSteps(to, at, literals);
    at += literals;
    to += literals;
    if (at === end) break;

    if (end - at < 2) return false;
    const distance = <usize>load<u16>(at);
    at += 2;
    let length = token & LONG_LENGTH;
    for (let goesOn = length === LONG_LENGTH; goesOn; at++) {
      if (at >= end || length > size) return false;
      length += load<u8>(at);
      goesOn = load<u8>(at) === 255;
    }
    length += MIN_MATCH;
    if (distance === 0 || distance > to - out || length > outEnd - to) return false;
    if (distance >= 16) copyInSteps(to, to - distance, length);
    else if (distance >= 8)
      for (let step = to; step < to + length; step += 8) store<u64>(step, load<u64>(step - distance));
    else for (let step = to; step < to + length; step++) store<u8>(step, load<u8>(step - distance));
    to += length;
  }
  return to === outEnd;
}
