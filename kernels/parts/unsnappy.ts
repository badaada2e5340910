// Decompresses one block of Snappy: literal bytes and copies of earlier output, each after a tag.
import { copyLiterals, copyMatch } from './back-references';

const LITERAL: u32 = 0;
const NEAR_COPY: u32 = 1;
const COPY_OF_TWO_BYTES: u32 = 2;
/** From this on, a tag tells how many bytes after it have the literal's length. */
const LONG_LITERAL: usize = 60;

/**
 * `start` is past the length that a block begins with. Returns whether the block is valid and has exactly `size` bytes.
 * It touches 32 bytes past both arrays.
 */
export function decompressSnappy(start: usize, end: usize, out: usize, size: usize): bool {
  const outEnd = out + size;
  let at = start;
  let to = out;
  while (at < end) {
    const tag = u32(load<u8>(at++));
    const type = tag & 3;
    const following = load<u32>(at);
    let lengthLessOne = usize(tag >> 2);
    if (type === LITERAL) {
      if (lengthLessOne >= LONG_LITERAL) {
        const lengthBytes = lengthLessOne - LONG_LITERAL + 1;
        lengthLessOne = following & (u32.MAX_VALUE >> (32 - 8 * u32(lengthBytes)));
        at += lengthBytes;
        if (at > end) return false;
      }
      if (lengthLessOne >= end - at || lengthLessOne >= outEnd - to) return false;
      inline.always(copyLiterals(to, at, lengthLessOne + 1));
      at += lengthLessOne + 1;
    } else {
      const isNear = type === NEAR_COPY;
      const farDistance = select(following & 0xffff, following, type === COPY_OF_TWO_BYTES);
      const distance = usize(select(((tag >> 5) << 8) | (following & 0xff), farDistance, isNear));
      lengthLessOne = select((lengthLessOne & 7) + 3, lengthLessOne, isNear);
      at += 1 << (type - 1);
      // A distance of 0 wraps around.
      if (distance - 1 >= to - out || lengthLessOne >= outEnd - to) return false;
      inline.always(copyMatch(to, distance, lengthLessOne + 1));
    }
    to += lengthLessOne + 1;
  }
  return at === end && to === outEnd;
}
