// Dictionary encoding: gives each distinct byte string a code, in order of first appearance.

// An entry of the dictionary: its first 8 bytes with zeros after the end, its length, and its hash.
const LENGTH = 8;
const HASH = 12;
const ENTRY_BYTES: usize = 16;
const MULTIPLIER: u64 = 0x1e3779b97f4a7d;

function wordAt(at: usize, end: usize): u64 {
  const mask = select<u64>(u64.MAX_VALUE, (u64(1) << (8 * (end - at))) - 1, end - at >= 8);
  return load<u64>(at) & mask;
}

function hashOf(firstWord: u64, start: usize, end: usize): u32 {
  let hash = (firstWord + (end - start)) * MULTIPLIER;
  for (let at = start + 8; at < end; at += 8) {
    hash = (rotl<u64>(hash, 29) ^ inline.always(wordAt(at, end))) * MULTIPLIER;
  }
  return u32(((hash ^ (hash >> 32)) * MULTIPLIER) >> 32);
}

/** For strings of one length, which is above 8. */
function sameAfterFirstWord(start: usize, end: usize, other: usize): bool {
  let differences: u64 = 0;
  for (let at = start + 8; at + 8 < end; at += 8) differences |= load<u64>(at) ^ load<u64>(other + at - start);
  // The last word may overlap the one before it.
  return (differences | (load<u64>(end - 8) ^ load<u64>(other + end - start - 8))) === 0;
}

/** Open addressing: a bucket holds a code plus one, or 0 if it is free. */
function buildTable(table: usize, mask: usize, entries: usize, size: usize): void {
  memory.fill(table, 0, 4 * (mask + 1));
  for (let code: usize = 0; code < size; code++) {
    let bucket = load<usize>(entries + ENTRY_BYTES * code, HASH) & mask;
    while (load<u32>(table + 4 * bucket) !== 0) bucket = (bucket + 1) & mask;
    store<u32>(table + 4 * bucket, code + 1);
  }
}

/**
 * Writes each row's code, or -1 for a null and, unless `insertsNew`, for a new string. The dictionary has `known`
 * strings so far, one after another in `out` with their bounds in `offsets`. Returns its new size. `entries` needs 16
 * bytes for each string, and `table` 32 bytes for each plus 4 KB.
 * The table starts with 2^`firstBits` buckets, which must be the same in each call for one dictionary.
 */
export function encodeStrings(
  bytes: usize,
  starts: usize,
  ends: usize,
  nulls: usize,
  rows: usize,
  insertsNew: bool,
  known: usize,
  out: usize,
  offsets: usize,
  entries: usize,
  table: usize,
  firstBits: usize,
  codes: usize,
): usize {
  let size = known;
  let mask = (usize(1) << firstBits) - 1;
  while (size > (mask + 1) / 4) mask = mask * 2 + 1;
  if (size === 0) buildTable(table, mask, entries, size);
  store<u32>(offsets, 0);
  // In a loop of their own, which has no branch to mispredict, many rows' cache misses overlap.
  hashStrings(bytes, starts, ends, rows, codes);
  for (let row: usize = 0; row < rows; row++) {
    if (nulls !== 0 && load<u8>(nulls + row) === 1) {
      store<i32>(codes + 4 * row, -1);
      continue;
    }
    const start = bytes + load<usize>(starts + 4 * row);
    const end = bytes + load<usize>(ends + 4 * row);
    const firstWord = inline.always(wordAt(start, end));
    const hash = load<u32>(codes + 4 * row);
    let bucket = usize(hash) & mask;
    let found = load<usize>(table + 4 * bucket);
    while (found !== 0) {
      const entry = entries + ENTRY_BYTES * (found - 1);
      if (load<u64>(entry) === firstWord && load<usize>(entry, LENGTH) === end - start) {
        if (end - start <= 8) break;
        if (inline.always(sameAfterFirstWord(start, end, out + load<usize>(offsets + 4 * (found - 1))))) break;
      }
      bucket = (bucket + 1) & mask;
      found = load<usize>(table + 4 * bucket);
    }
    if (found === 0 && insertsNew) {
      const used = load<usize>(offsets + 4 * size);
      for (let at = start; at < end; at += 16) v128.store(out + used + at - start, v128.load(at));
      store<u32>(offsets + 4 * size, used + end - start, 4);
      store<u64>(entries + ENTRY_BYTES * size, firstWord);
      store<u32>(entries + ENTRY_BYTES * size, end - start, LENGTH);
      store<u32>(entries + ENTRY_BYTES * size, hash, HASH);
      found = ++size;
      store<u32>(table + 4 * bucket, found);
      if (size > (mask + 1) / 4) {
        mask = 2 * mask + 1;
        buildTable(table, mask, entries, size);
      }
    }
    store<i32>(codes + 4 * row, found - 1);
  }
  return size;
}

/** Writes a 32-bit hash of each row. */
export function hashStrings(bytes: usize, starts: usize, ends: usize, rows: usize, hashes: usize): void {
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const start = bytes + load<usize>(starts + at);
    const end = bytes + load<usize>(ends + at);
    store<u32>(hashes + at, inline.always(hashOf(inline.always(wordAt(start, end)), start, end)));
  }
}
