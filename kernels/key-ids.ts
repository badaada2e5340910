// Numbers distinct 64-bit keys in order of first appearance, in a hash table that lasts over many calls.
import { GOLDEN_RATIO } from './parts/hashing';

// A table's header has its count of ids, and the id of a null plus one, or 0. Then come the key of each id.
const SIZE = 0;
const NULL_ENTRY = 4;
const KEYS: usize = 8;
const FIRST_BITS = 10;

/** At most a quarter of the buckets are used, so a second probe, which the processor would not predict, is rare. */
function bitsFor(size: usize): i32 {
  return max(FIRST_BITS, 34 - i32(clz(u32(size))));
}

/** The address of the key's bucket, or of the free one where it belongs. A bucket holds an id plus one, or 0. */
function findBucket(key: u64, keys: usize, buckets: usize, bits: i32): usize {
  const mask = (usize(1) << bits) - 1;
  let bucket = usize(((key ^ (key >> 29)) * GOLDEN_RATIO) >> (64 - bits));
  let entry = load<usize>(buckets + 4 * bucket);
  while (entry !== 0 && load<u64>(keys + 8 * (entry - 1)) !== key) {
    bucket = (bucket + 1) & mask;
    entry = load<usize>(buckets + 4 * bucket);
  }
  return buckets + 4 * bucket;
}

function rebuild(table: usize, size: usize, buckets: usize, bits: i32): void {
  memory.fill(buckets, 0, usize(4) << bits);
  for (let entry: usize = 1; entry <= size; entry++) {
    if (entry === load<usize>(table, NULL_ENTRY)) continue;
    store<usize>(findBucket(load<u64>(table + KEYS + 8 * (entry - 1)), table + KEYS, buckets, bits), entry);
  }
}

export function clear(table: usize, buckets: usize): void {
  store<usize>(table, 0, SIZE);
  store<usize>(table, 0, NULL_ENTRY);
  rebuild(table, 0, buckets, FIRST_BITS);
}

/** Writes a key for each row, from a 32-bit word of each list. */
export function pairUp(lows: usize, highs: usize, rows: usize, out: usize): void {
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    store<u32>(out + 2 * at, load<u32>(lows + at));
    store<u32>(out + 2 * at, load<u32>(highs + at), 4);
  }
}

/**
 * Writes each row's id, and the first row of each new id. Returns how many are new. All null rows have one id, and
 * `nulls` may be 0. `buckets` has room for eight words for each id, and for 1,024 at least.
 */
export function assignIds(
  table: usize,
  buckets: usize,
  values: usize,
  nulls: usize,
  rows: usize,
  ids: usize,
  newRows: usize,
): usize {
  const keys = table + KEYS;
  const known = load<usize>(table, SIZE);
  let size = known;
  let bits = bitsFor(size);
  for (let row: usize = 0; row < rows; row++) {
    const key = load<u64>(values + 8 * row);
    const isNull = nulls !== 0 && load<u8>(nulls + row) === 1;
    const bucket = isNull ? table + NULL_ENTRY : inline.always(findBucket(key, keys, buckets, bits));
    let entry = load<usize>(bucket);
    if (entry === 0) {
      store<u64>(keys + 8 * size, key);
      store<usize>(newRows + 4 * (size - known), row);
      entry = ++size;
      store<usize>(bucket, entry);
      if (bitsFor(size) > bits) rebuild(table, size, buckets, ++bits);
    }
    store<usize>(ids + 4 * row, entry - 1);
  }
  store<usize>(table, size, SIZE);
  return size - known;
}
