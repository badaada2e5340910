// Parquet's dictionary encoding: gives a column's distinct values codes, and bit-packs the codes.
import { hashOf } from './parts/hashing';

const MIN_TABLE_BITS = 10;
const MAX_FIRST_BITS = 16;
/** If nearly all of the first so many values are new, the rest are not tried. */
const TRIAL_ENTRIES: usize = 8192;
const TRIAL_REPEATS: usize = 160;
const TOO_MANY: i32 = -1;

function firstBucket(value: u64, bits: i32): usize {
  return <usize>(inline.always(hashOf(value)) >> (64 - bits));
}

/** Open addressing: each bucket holds a code plus one, or 0 if it is free. */
function buildTable<Word>(table: usize, bits: i32, distinct: usize, size: usize): void {
  const mask = ((<usize>1) << bits) - 1;
  memory.fill(table, 0, 4 * (mask + 1));
  for (let code: usize = 0; code < size; code++) {
    let bucket = firstBucket(<u64>load<Word>(distinct + code * sizeof<Word>()), bits);
    while (load<u32>(table + 4 * bucket) !== 0) bucket = (bucket + 1) & mask;
    store<u32>(table + 4 * bucket, code + 1);
  }
}

/**
 * Whether more than `limit` of the values are sure to be distinct, by a bit for each of their hashes in `table`. It gives
 * up after `TRIAL_REPEATS`, and takes a fraction of the time that giving them codes would.
 */
function areMostlyNew(values: usize, count: usize, limit: usize, table: usize): bool {
  const bits = 37 - i32(clz(u32(limit)));
  memory.fill(table, 0, 1 << (bits - 3));
  let distinct: usize = 0;
  for (let at: usize = 0; at < count && distinct <= limit && at - distinct < TRIAL_REPEATS; at++) {
    const hash = firstBucket(load<u64>(values + 8 * at), bits);
    const word = load<u32>(table + 4 * (hash >> 5));
    store<u32>(table + 4 * (hash >> 5), word | (1 << u32(hash)));
    distinct += (~word >> u32(hash)) & 1;
  }
  return distinct > limit;
}

function encodeByHashing<Word>(
  values: usize,
  count: usize,
  distinct: usize,
  limit: usize,
  table: usize,
  codes: usize,
): i32 {
  let size: usize = 0;
  // Clearing a table of a few buckets for each row costs less than growing it would.
  let bits = max(MIN_TABLE_BITS, min(MAX_FIRST_BITS, (35 - <i32>clz(<u32>count)) & ~1));
  let mask = ((<usize>1) << bits) - 1;
  buildTable<Word>(table, bits, distinct, size);
  for (let i: usize = 0; i < count; i++) {
    const value = load<Word>(values + i * sizeof<Word>());
    let bucket = firstBucket(<u64>value, bits);
    let entry = <usize>load<u32>(table + 4 * bucket);
    while (entry !== 0 && load<Word>(distinct + (entry - 1) * sizeof<Word>()) !== value) {
      bucket = (bucket + 1) & mask;
      entry = load<u32>(table + 4 * bucket);
    }
    if (entry === 0) {
      if (size === limit || (size === TRIAL_ENTRIES && i < size + TRIAL_REPEATS)) return TOO_MANY;
      store<Word>(distinct + size * sizeof<Word>(), value);
      entry = ++size;
      store<u32>(table + 4 * bucket, entry);
      // A table this empty seldom needs a second probe, which the processor would not predict. It grows a value late,
      // so that a column that fails its trial has not paid for that.
      if (size > (mask + 1) >> 3) {
        bits += 2;
        mask = ((<usize>1) << bits) - 1;
        buildTable<Word>(table, bits, distinct, size);
      }
    }
    store<u32>(codes + 4 * i, entry - 1);
  }
  return <i32>size;
}

/** For values below `range`, which index the table directly. */
function encodeByDirectLookup(
  values: usize,
  count: usize,
  distinct: usize,
  limit: usize,
  table: usize,
  codes: usize,
  range: usize,
): i32 {
  memory.fill(table, 0, 4 * range);
  let size: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const word = load<u32>(values + 4 * i);
    const found = <usize>load<u32>(table + 4 * word);
    // Whether a word is new is hard to predict, so there is no branch on it.
    store<u32>(distinct + 4 * size, word);
    size += <usize>(found === 0);
    if (size > limit) return TOO_MANY;
    const entry = select<usize>(size, found, found === 0);
    store<u32>(table + 4 * word, entry);
    store<u32>(codes + 4 * i, entry - 1);
  }
  return <i32>size;
}

/**
 * Writes a 32-bit code for each 64-bit value, and lists the distinct values. Returns their count, or -1 if it passes
 * `limit`. `distinct` has room for `limit` + 1 values, and `table` for 2^20 words; `limit` is below 2^17.
 */
export function encode64(values: usize, count: usize, distinct: usize, limit: usize, table: usize, codes: usize): i32 {
  if (areMostlyNew(values, count, min(limit, TRIAL_ENTRIES), table)) return TOO_MANY;
  return encodeByHashing<u64>(values, count, distinct, limit, table, codes);
}

/** The bits in which some of the 32-bit values differ from `word`. */
function bitsDifferingFrom(word: u32, values: usize, count: usize): u32 {
  const end = values + 4 * count;
  let lanes = i32x4.splat(0);
  let at = values;
  for (; at + 16 <= end; at += 16) lanes = v128.or(lanes, v128.xor(v128.load(at), i32x4.splat(word)));
  const halves = i64x2.extract_lane(lanes, 0) | i64x2.extract_lane(lanes, 1);
  let bits = u32(halves) | u32(halves >> 32);
  for (; at < end; at += 4) bits |= load<u32>(at) ^ word;
  return bits;
}

/** As `encode64`, for 32-bit values. */
export function encode32(values: usize, count: usize, distinct: usize, limit: usize, table: usize, codes: usize): i32 {
  const first = load<u32>(values);
  const differing = bitsDifferingFrom(first, values, count);
  const allBits = usize(differing | first);
  if (differing === 0 && limit > 0) {
    store<u32>(distinct, allBits);
    memory.fill(codes, 0, 4 * count);
    return 1;
  }
  if (allBits >= 1 << 20 || allBits >> 4 >= count)
    return encodeByHashing<u32>(values, count, distinct, limit, table, codes);
  if (allBits >= 256 || allBits >= limit)
    return encodeByDirectLookup(values, count, distinct, limit, table, codes, allBits + 1);
  // Small numbers, such as the slots of a narrow vector, serve as their own codes.
  for (let code: usize = 0; code <= allBits; code++) store<u32>(distinct + 4 * code, code);
  memory.copy(codes, values, 4 * count);
  return <i32>allBits + 1;
}

/** Writes each code in `width` bits, at most 28, the lowest first; then 32 bytes of zeros. */
export function bitPack(codes: usize, count: usize, width: u32, out: usize): void {
  const end = codes + 4 * count;
  let at = out;
  let pending: u64 = 0;
  let pendingBits: u32 = 0;
  for (let from = codes; from < end; from += 8) {
    const second = from + 4 < end ? load<u32>(from, 4) : 0;
    pending |= (u64(load<u32>(from)) | (u64(second) << width)) << pendingBits;
    pendingBits += 2 * width;
    store<u64>(at, pending);
    at += pendingBits >> 3;
    pending >>= pendingBits & ~7;
    pendingBits &= 7;
  }
  memory.fill(at + <usize>(pendingBits > 0), 0, 32);
}
