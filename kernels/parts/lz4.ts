// Decompresses one block of LZ4: sequences of some literal bytes and then a copy of earlier output.
import { copyLiterals, copyMatch } from './back-references';

const MIN_MATCH: usize = 4;
/** A length of this in a token goes on in the bytes that follow. */
const LONG_LENGTH: usize = 15;

/** Returns whether the block is valid and has exactly `size` bytes. It touches 32 bytes past both arrays. */
export function decompressLz4(start: usize, end: usize, out: usize, size: usize): bool {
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
    inline.always(copyLiterals(to, at, literals));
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
    inline.always(copyMatch(to, distance, length));
    to += length;
  }
  return to === outEnd;
}
