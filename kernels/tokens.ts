// Text to tokens, and tokens to hashes and counts. A token is a range of bytes, given by a start and an end.
import { outsiders } from './parts/byte-classes';

const KEY_BYTES: usize = 16;
const NOT_LISTED: u8 = 0;
const LISTED: u8 = 1;
const UNDECIDED: u8 = 2;
const MURMUR_SEED: u32 = 42;
const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;

function inRange(bytes: v128, low: u8, count: u8): v128 {
  return i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(low)), i8x16.splat(count));
}

function lowered(bytes: v128): v128 {
  return v128.or(bytes, v128.and(inRange(bytes, 65, 26), i8x16.splat(32)));
}

/** Writes the bytes with ASCII letters in lower case. */
export function lowerAscii(bytes: usize, length: usize, out: usize): void {
  for (let at: usize = 0; at < length; at += 16) v128.store(out + at, lowered(v128.load(bytes + at)));
}

/** The bits of a mask of 16 bytes from `at` that lie before `end`. */
function before(mask: i32, at: usize, end: usize): i32 {
  return mask & ((1 << i32(min<usize>(end - at, 16))) - 1);
}

/** Lists the rows that have a byte beyond ASCII, and returns their count. */
export function findNonAsciiRows(bytes: usize, starts: usize, ends: usize, rows: usize, out: usize): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    const end = bytes + load<usize>(ends + 4 * row);
    let high = 0;
    for (let at = bytes + load<usize>(starts + 4 * row); at < end; at += 16) {
      high |= before(i8x16.bitmask(v128.load(at)), at, end);
    }
    if (high !== 0) store<u32>(out + 4 * count++, row);
  }
  return count;
}

/**
 * Writes the start and the end of each longest run of a class's characters to `bounds`, and for each row where its
 * bounds end. A row with a byte beyond ASCII is marked in `nonAscii`. Returns the count of bounds.
 */
export function findRuns(
  bytes: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  classTable: usize,
  nonAscii: usize,
  offsets: usize,
  bounds: usize,
): usize {
  const table = v128.load(classTable);
  let count: usize = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < rows; row++) {
    const end = load<usize>(ends + 4 * row);
    let high = 0;
    let isInRun = 0;
    for (let at = load<usize>(starts + 4 * row); at < end; at += 16) {
      const block = v128.load(bytes + at);
      const members = inline.always(before(~inline.always(outsiders(block, table)), at, end));
      high |= inline.always(before(i8x16.bitmask(block), at, end));
      for (let changes = (members ^ ((members << 1) | isInRun)) & 0xffff; changes !== 0; changes &= changes - 1) {
        store<usize>(bounds + 4 * count++, at + ctz(changes));
      }
      isInRun = members >> 15;
    }
    if (isInRun === 1) store<usize>(bounds + 4 * count++, end);
    store<u8>(nonAscii + row, i32(high !== 0));
    store<usize>(offsets + 4 * row, count, 4);
  }
  return count;
}

function isWhitespace(byte: u8): bool {
  return byte === 32 || (byte >= 9 && byte <= 13);
}

/** Splits at every blank, and drops the empty tokens at a row's end. An empty row gives one, and a null none. */
export function splitOnWhitespace(
  bytes: usize,
  starts: usize,
  ends: usize,
  nulls: usize,
  rows: usize,
  offsets: usize,
  tokenStarts: usize,
  tokenEnds: usize,
): usize {
  let count: usize = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < rows; row++) {
    const first = load<usize>(starts + 4 * row);
    let end = load<usize>(ends + 4 * row);
    const isEmptyText = first === end && (nulls === 0 || load<u8>(nulls + row) === 0);
    while (end > first && isWhitespace(load<u8>(bytes + end - 1))) end--;
    store<u32>(tokenStarts + 4 * count, first);
    for (let at = first; at < end; at += 16) {
      const block = v128.load(bytes + at);
      let blanks = before(i8x16.bitmask(v128.or(i8x16.eq(block, i8x16.splat(32)), inRange(block, 9, 5))), at, end);
      const countAfter = count + popcnt(blanks);
      // Four at a time, whether or not there are as many: a loop whose length varies is slower than the waste.
      for (let token = count * 4; token < countAfter * 4; token += 16) {
        blanks = cutAtFirst(blanks, at, tokenStarts + token, tokenEnds + token);
        blanks = cutAtFirst(blanks, at, tokenStarts + token + 4, tokenEnds + token + 4);
        blanks = cutAtFirst(blanks, at, tokenStarts + token + 8, tokenEnds + token + 8);
        blanks = cutAtFirst(blanks, at, tokenStarts + token + 12, tokenEnds + token + 12);
      }
      count = countAfter;
    }
    if (end > first || isEmptyText) store<u32>(tokenEnds + 4 * count++, end);
    store<u32>(offsets + 4 * row, count, 4);
  }
  return count;
}

/** Ends a token at the first of the blanks, starts the next after it, and returns the other blanks. */
function cutAtFirst(blanks: i32, block: usize, tokenStart: usize, tokenEnd: usize): i32 {
  const position = block + ctz(blanks);
  store<u32>(tokenEnd, position);
  store<u32>(tokenStart, position + 1, 4);
  return blanks & (blanks - 1);
}

/** The first 15 bytes with zeros after them, and then the length plus one, so that no key is all zeros. */
function keyOf(start: usize, length: usize): v128 {
  const kept = i8(min<usize>(length, KEY_BYTES));
  const inside = i8x16.lt_u(i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), i8x16.splat(kept));
  return i8x16.replace_lane(v128.and(v128.load(start), inside), 15, kept + 1);
}

/** The bucket that holds the key, or the free one where it would go. */
function findBucket(key: v128, table: usize, bits: i32): usize {
  const mixed = i64x2.extract_lane(key, 0) * 0x1fffffffffffd + i64x2.extract_lane(key, 1);
  const mask = (usize(1) << bits) - 1;
  let bucket = usize(u64((mixed ^ (mixed >>> 29)) * 0x1e3779b97f4a7d) >> (64 - bits));
  let entry = v128.load(table + KEY_BYTES * bucket);
  while (i32(v128.any_true(entry)) & i32(v128.any_true(v128.xor(entry, key)))) {
    bucket = (bucket + 1) & mask;
    entry = v128.load(table + KEY_BYTES * bucket);
  }
  return table + KEY_BYTES * bucket;
}

/** Fills a table of 2^bits keys with the words. */
export function buildWordTable(bytes: usize, starts: usize, ends: usize, count: usize, table: usize, bits: i32): void {
  memory.fill(table, 0, KEY_BYTES << bits);
  for (let at: usize = 0; at < 4 * count; at += 4) {
    const key = keyOf(bytes + load<usize>(starts + at), load<usize>(ends + at) - load<usize>(starts + at));
    v128.store(findBucket(key, table, bits), key);
  }
}

/** Writes whether each token is in the table. A long match is UNDECIDED, and with `foldsCase` so is non-ASCII text. */
export function classifyTokens(
  bytes: usize,
  starts: usize,
  ends: usize,
  count: usize,
  table: usize,
  bits: i32,
  foldsCase: bool,
  classes: usize,
): void {
  for (let token: usize = 0; token < count; token++) {
    const start = load<usize>(starts + 4 * token);
    const length = load<usize>(ends + 4 * token) - start;
    const own = keyOf(bytes + start, length);
    const isListed = v128.any_true(v128.load(findBucket(foldsCase ? lowered(own) : own, table, bits)));
    let tokenClass = select<u8>(LISTED, NOT_LISTED, isListed);
    if (foldsCase && i8x16.bitmask(own) !== 0) tokenClass = UNDECIDED;
    if (length >= KEY_BYTES && isListed) tokenClass = UNDECIDED;
    store<u8>(classes + token, tokenClass);
  }
}

/** Writes the ranges of the tokens that are NOT_LISTED, updates the offsets in place, and returns their count. */
export function filterTokens(
  classes: usize,
  offsets: usize,
  rows: usize,
  starts: usize,
  ends: usize,
  keptStarts: usize,
  keptEnds: usize,
): usize {
  let kept: usize = 0;
  let token: usize = 0;
  for (let row: usize = 1; row <= rows; row++) {
    for (const end = load<usize>(offsets + 4 * row); token < end; token++) {
      store<u32>(keptStarts + 4 * kept, load<u32>(starts + 4 * token));
      store<u32>(keptEnds + 4 * kept, load<u32>(ends + 4 * token));
      kept += usize(load<u8>(classes + token) === NOT_LISTED);
    }
    store<u32>(offsets + 4 * row, kept);
  }
  return kept;
}

function mixK1(word: u32): u32 {
  return rotl<u32>(word * 0xcc9e2d51, 15) * 0x1b873593;
}

/** Writes each token's MurmurHash3. */
export function hashTokens(bytes: usize, starts: usize, ends: usize, count: usize, out: usize): void {
  for (let token: usize = 0; token < 4 * count; token += 4) {
    let at = bytes + load<usize>(starts + token);
    const end = bytes + load<usize>(ends + token);
    const length = u32(end - at);
    let hash = MURMUR_SEED;
    for (; at + 4 <= end; at += 4) hash = rotl<u32>(hash ^ mixK1(load<u32>(at)), 13) * 5 + 0xe6546b64;
    hash ^= mixK1(load<u32>(at) & ((1 << (8 * (length & 3))) - 1)) ^ length;
    hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
    hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
    store<u32>(out + token, hash ^ (hash >> 16));
  }
}

/** Replaces each hash by its slot among `size`, which is never negative. */
export function slotsOfHashes(hashes: usize, count: usize, size: i32): void {
  const isPowerOfTwo = (size & (size - 1)) === 0;
  for (let at = hashes; at < hashes + 4 * count; at += 4) {
    const remainder = isPowerOfTwo ? load<i32>(at) & (size - 1) : load<i32>(at) % size;
    store<i32>(at, remainder + (size & (remainder >> 31)));
  }
}

/** One round of a radix sort of pairs, by the bits from `shift` on. It keeps the order of pairs that tie. */
function sortByDigit(from: usize, to: usize, count: usize, shift: u32, cursors: usize): void {
  memory.fill(cursors, 0, 4 * DIGITS);
  for (let pair = from; pair < from + 8 * count; pair += 8) {
    const cursor = cursors + 4 * ((load<u32>(pair) >> shift) & (DIGITS - 1));
    store<u32>(cursor, load<u32>(cursor) + 8);
  }
  let next = to;
  for (let cursor = cursors; cursor < cursors + 4 * DIGITS; cursor += 4) {
    const span = load<usize>(cursor);
    store<usize>(cursor, next);
    next += span;
  }
  for (let pair = from; pair < from + 8 * count; pair += 8) {
    const cursor = cursors + 4 * ((load<u32>(pair) >> shift) & (DIGITS - 1));
    store<u64>(load<usize>(cursor), load<u64>(pair));
    store<usize>(cursor, load<usize>(cursor) + 8);
  }
}

/** Writes a pair of slot and row for each slot other than -1, and where each row's pairs start. Returns their count. */
function pairWithRows(offsets: usize, rows: usize, slots: usize, pairs: usize, rowStarts: usize): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    store<u32>(rowStarts + 4 * row, count);
    const end = slots + 4 * load<usize>(offsets + 4 * row, 4);
    for (let at = slots + 4 * load<usize>(offsets + 4 * row); at < end; at += 4) {
      store<i32>(pairs + 8 * count, load<i32>(at));
      store<u32>(pairs + 8 * count, row, 4);
      count += usize(load<i32>(at) >= 0);
    }
  }
  return count;
}

/**
 * Turns each row's slots into its distinct slots, ascending, and their counts, and updates the offsets in place. One
 * radix sort of the whole batch is faster than sorting each row. Returns the count of stored values. `scratch` has 16
 * bytes for each token, 4 for each row, and 8 KB.
 */
export function countSlots(offsets: usize, rows: usize, slots: usize, size: u32, counts: usize, scratch: usize): usize {
  const tokens = load<usize>(offsets + 4 * rows);
  let sorted = scratch;
  let spare = scratch + 8 * tokens;
  const rowCursors = spare + 8 * tokens;
  const count = pairWithRows(offsets, rows, slots, sorted, rowCursors);
  for (let shift: u32 = 0; shift < 32 - clz(size - 1); shift += DIGIT_BITS) {
    sortByDigit(sorted, spare, count, shift, rowCursors + 4 * rows);
    const unsorted = sorted;
    sorted = spare;
    spare = unsorted;
  }
  for (let pair = sorted; pair < sorted + 8 * count; pair += 8) {
    const cursor = rowCursors + 4 * load<usize>(pair, 4);
    store<u32>(slots + 4 * load<usize>(cursor), load<u32>(pair));
    store<u32>(cursor, load<u32>(cursor) + 1);
  }
  let stored: usize = 0;
  let at: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    let previous = -1;
    let run = 0;
    for (const end = load<usize>(rowCursors + 4 * row); at < end; at++) {
      const slot = load<i32>(slots + 4 * at);
      const isNew = slot !== previous;
      stored += usize(isNew);
      run = select<i32>(1, run + 1, isNew);
      store<i32>(slots + 4 * (stored - 1), slot);
      store<f64>(counts + 8 * (stored - 1), f64(run));
      previous = slot;
    }
    store<u32>(offsets + 4 * row, stored, 4);
  }
  return stored;
}
