// Sorts strings by their bytes, four at a time from the first on.
import { sortKeys } from './parts/sort-keys';

const MAX_INSERTION_SORTED: usize = 12;
const KEY_BYTES: usize = 4;
/** A range that is still to be sorted is three words: its start and its end, and how many bytes are known to be equal. */
const RANGE_BYTES: usize = 12;

let bytes: usize = 0;
let starts: usize = 0;
let ends: usize = 0;
let ranks: usize = 0;

/** `byteRanks` has the place of each byte in the order. */
export function setStrings(allBytes: usize, allStarts: usize, allEnds: usize, byteRanks: usize): void {
  bytes = allBytes;
  starts = allStarts;
  ends = allEnds;
  ranks = byteRanks;
}

function startOf(row: usize): usize {
  return bytes + load<usize>(starts + 4 * row);
}

function lengthOf(row: usize): usize {
  return load<usize>(ends + 4 * row) - load<usize>(starts + 4 * row);
}

/** Where two strings first differ from `depth` on, or `limit`. */
function firstDifference(a: usize, b: usize, depth: usize, limit: usize): usize {
  for (let at = depth; at < limit; at += 8) {
    const differences = load<u64>(a + at) ^ load<u64>(b + at);
    if (differences !== 0) return min(limit, at + usize(ctz(differences) >> 3));
  }
  return limit;
}

function comesAfter(a: usize, b: usize, depth: usize): bool {
  const shorter = min(lengthOf(a), lengthOf(b));
  const at = inline.always(firstDifference(startOf(a), startOf(b), depth, shorter));
  if (at === shorter) return lengthOf(a) > shorter;
  return load<u8>(ranks + load<u8>(startOf(a) + at)) > load<u8>(ranks + load<u8>(startOf(b) + at));
}

function insertionSort(first: usize, end: usize, depth: usize): void {
  for (let next = first + 4; next < end; next += 4) {
    const row = load<usize>(next);
    let at = next;
    for (; at > first && inline.always(comesAfter(load<usize>(at - 4), row, depth)); at -= 4) {
      store<usize>(at, load<usize>(at - 4));
    }
    store<usize>(at, row);
  }
}

/** Long labels such as URLs share many bytes, each four of which would otherwise take a sort of their own. */
function endOfCommonPrefix(first: usize, end: usize, depth: usize): usize {
  const model = startOf(load<usize>(first));
  let common = lengthOf(load<usize>(first));
  for (let at = first + 4; at < end && common > depth; at += 4) {
    const row = load<usize>(at);
    common = inline.always(firstDifference(model, startOf(row), depth, min(common, lengthOf(row))));
  }
  return common;
}

/** The ranks of four bytes, with zeros after the string's end, and then the row. */
function keyOf(row: usize, depth: usize): u64 {
  const from = startOf(row) + depth;
  const left = min(KEY_BYTES, lengthOf(row) - depth);
  let word: u64 = 0;
  for (let at: usize = 0; at < KEY_BYTES; at++) word = (word << 8) | load<u8>(ranks + load<u8>(from + at));
  const unused = u64(8 * (KEY_BYTES - left));
  return (((word >> unused) << unused) << 32) | u64(row);
}

/** Of rows with equal keys, those that end before `depth` come first. Sorts them, and gives the address of the others. */
function putEndedFirst(first: usize, end: usize, depth: usize): usize {
  let others = first;
  for (let at = first; at < end; at += 4) {
    const row = load<usize>(at);
    if (lengthOf(row) >= depth) continue;
    store<usize>(at, load<usize>(others));
    store<usize>(others, row);
    others += 4;
  }
  insertionSort(first, others, depth - KEY_BYTES);
  return others;
}

/** Sorts a short range at once, and pushes a longer one. Returns the new top of the stack. */
function sortLater(first: usize, end: usize, depth: usize, top: usize): usize {
  if (end - first <= 4 * MAX_INSERTION_SORTED) {
    insertionSort(first, end, depth);
    return top;
  }
  store<usize>(top, first);
  store<usize>(top, end, 4);
  store<usize>(top, depth, 8);
  return top + RANGE_BYTES;
}

/**
 * Sorts `count` rows in place. `keys` and `scratch` have 8 bytes for each, `stack` has one and 12 more, and `counts` has
 * 32,768 in all.
 */
export function sortRows(rows: usize, count: usize, keys: usize, scratch: usize, stack: usize, counts: usize): void {
  let top = sortLater(rows, rows + 4 * count, 0, stack);
  while (top > stack) {
    top -= RANGE_BYTES;
    const first = load<usize>(top);
    const size = (load<usize>(top, 4) - first) >> 2;
    const depth = endOfCommonPrefix(first, first + 4 * size, load<usize>(top, 8));
    for (let at: usize = 0; at < size; at++) {
      store<u64>(keys + 8 * at, inline.always(keyOf(load<usize>(first + 4 * at), depth)));
    }
    sortKeys(keys, keys + 8 * size, scratch, counts);
    let runStart = first;
    for (let at: usize = 0; at < size; at++) {
      store<u32>(first + 4 * at, load<u32>(keys + 8 * at));
      if (at + 1 < size && load<u32>(keys + 8 * at, 4) === load<u32>(keys + 8 * at, 12)) continue;
      const runEnd = first + 4 * at + 4;
      if (runEnd - runStart > 4) {
        top = sortLater(putEndedFirst(runStart, runEnd, depth + KEY_BYTES), runEnd, depth + KEY_BYTES, top);
      }
      runStart = runEnd;
    }
  }
}
