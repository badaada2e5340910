// Snappy compression of a short page. It picks the matches that hyparquet-writer does or those that the native codec
// does, so the bytes are the same as either's.

const HASH_MULTIPLIER: u32 = 0x1e35a7bd;
/** No match starts in the last so many bytes. */
const MARGIN: usize = 15;
/** The search takes longer steps the longer it has found nothing: one byte more for each 32 tries. */
const TRIES_PER_STEP: usize = 32;
const LONGEST_COPY: usize = 64;
const SHORTEST_COPY: usize = 4;

function writeLiteral(start: usize, length: usize, out: usize): usize {
  const lengthBytes = usize(length > 60) + usize(length > 256);
  store<u8>(out, (lengthBytes === 0 ? length - 1 : 59 + lengthBytes) << 2);
  store<u16>(out, length - 1, 1);
  const to = out + 1 + lengthBytes;
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(start + at));
  return to + length;
}

function writeShortCopy(distance: usize, length: usize, out: usize): usize {
  const isNear = length < 12 && distance < 2048;
  store<u8>(out, isNear ? 1 | ((length - SHORTEST_COPY) << 2) | ((distance >> 8) << 5) : 2 | ((length - 1) << 2));
  store<u16>(out, distance, 1);
  return out + (isNear ? 2 : 3);
}

function writeCopy(distance: usize, length: usize, out: usize): usize {
  let to = out;
  let left = length;
  while (left > LONGEST_COPY) {
    const part = left >= LONGEST_COPY + SHORTEST_COPY ? LONGEST_COPY : LONGEST_COPY - SHORTEST_COPY;
    to = writeShortCopy(distance, part, to);
    left -= part;
  }
  return writeShortCopy(distance, left, to);
}

/** Records the position under the hash of its four bytes, and returns the one that was there. */
function exchange(input: usize, position: usize, table: usize, shift: u32): usize {
  const slot = table + 2 * ((load<u32>(input + position) * HASH_MULTIPLIER) >> shift);
  const earlier = usize(load<u16>(slot));
  store<u16>(slot, position);
  return earlier;
}

/** The native codec's table is the length rounded up to a power of two, and hyparquet-writer's is that rounded down. */
function tableBits(length: usize, asNative: bool): u32 {
  return asNative ? 32 - clz(u32(length) - 1) : 31 - clz(u32(length));
}

/**
 * `length` is at most 2^14, and with `asNative` at least 256. `table` needs four bytes for each of the input, and `out`
 * 32 + 7/6 of it. Returns the length.
 */
export function compress(input: usize, length: usize, asNative: bool, table: usize, out: usize): usize {
  let to = out;
  let rest = length;
  for (; rest >= 128; rest >>= 7) store<u8>(to++, rest | 128);
  store<u8>(to++, rest);
  let written: usize = 0;
  const shift = 32 - tableBits(length, asNative);
  if (length > MARGIN) memory.fill(table, 0, 2 << (32 - shift));
  let tries = TRIES_PER_STEP;
  for (let at: usize = 1; at + MARGIN <= length; ) {
    const step = tries / TRIES_PER_STEP;
    if (asNative && at + step + MARGIN > length) break;
    let earlier = exchange(input, at, table, shift);
    if (load<u32>(input + at) !== load<u32>(input + earlier)) {
      at += step;
      tries += asNative ? step : 1;
      continue;
    }
    to = writeLiteral(input + written, at - written, to);
    do {
      let matched = SHORTEST_COPY;
      while (at + matched < length && load<u8>(input + at + matched) === load<u8>(input + earlier + matched)) matched++;
      to = writeCopy(at - earlier, matched, to);
      at += matched;
      if (at + MARGIN >= length) break;
      exchange(input, at - 1, table, shift);
      earlier = exchange(input, at, table, shift);
    } while (load<u32>(input + at) === load<u32>(input + earlier));
    written = at++;
    tries = TRIES_PER_STEP;
  }
  if (written < length) to = writeLiteral(input + written, length - written, to);
  return to - out;
}
