// Orders rows by their partition, and by keys within it. Rows that tie keep their order.

const MAX_INSERTION_SORT_LENGTH: usize = 24;

/**
 * A counting sort of the rows by `(id >> shift) & mask`, which is below `groups`. Writes where each group starts and the
 * last one ends, and each row's position.
 */
export function findPositions(
  ids: usize,
  rows: usize,
  shift: u32,
  mask: u32,
  groups: usize,
  offsets: usize,
  positions: usize,
): void {
  memory.fill(offsets, 0, 4 * (groups + 1));
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const count = offsets + 4 * ((load<u32>(ids + at) >> shift) & mask);
    const rank = load<u32>(count, 4);
    store<u32>(positions + at, rank);
    store<u32>(count, rank + 1, 4);
  }
  for (let at = offsets; at < offsets + 4 * groups; at += 4) store<u32>(at, load<u32>(at) + load<u32>(at, 4), 4);
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const start = load<u32>(offsets + 4 * ((load<u32>(ids + at) >> shift) & mask));
    store<u32>(positions + at, start + load<u32>(positions + at));
  }
}

export function invert(permutation: usize, length: usize, out: usize): void {
  for (let at: usize = 0; at < length; at++) store<usize>(out + 4 * load<usize>(permutation + 4 * at), at);
}

/** The keys by position, which the sort moves together with the rows, and room for half of each. */
let keys: usize = 0;
let rows: usize = 0;
let spareKeys: usize = 0;
let spareRows: usize = 0;

function insertionSort(start: usize, end: usize): void {
  const keysAt = keys;
  const rowsAt = rows;
  for (let next = start + 1; next < end; next++) {
    const key = load<f64>(keysAt + 8 * next);
    if (load<f64>(keysAt + 8 * next - 8) <= key) continue;
    const row = load<u32>(rowsAt + 4 * next);
    let at = next;
    for (; at > start && load<f64>(keysAt + 8 * at - 8) > key; at--) {
      store<f64>(keysAt + 8 * at, load<f64>(keysAt + 8 * at - 8));
      store<u32>(rowsAt + 4 * at, load<u32>(rowsAt + 4 * at - 4));
    }
    store<f64>(keysAt + 8 * at, key);
    store<u32>(rowsAt + 4 * at, row);
  }
}

function merge(start: usize, middle: usize, end: usize): void {
  const leftCount = middle - start;
  memory.copy(spareKeys, keys + 8 * start, 8 * leftCount);
  memory.copy(spareRows, rows + 4 * start, 4 * leftCount);
  let left: usize = 0;
  let right = middle;
  let to = start;
  // Which side is next cannot be predicted, so the choice is made with arithmetic and not with a branch.
  for (; left < leftCount && right < end; to++) {
    const takesRight = usize(load<f64>(keys + 8 * right) < load<f64>(spareKeys + 8 * left));
    const keyAt = select<usize>(keys + 8 * right, spareKeys + 8 * left, takesRight);
    const rowAt = select<usize>(rows + 4 * right, spareRows + 4 * left, takesRight);
    store<u64>(keys + 8 * to, load<u64>(keyAt));
    store<u32>(rows + 4 * to, load<u32>(rowAt));
    right += takesRight;
    left += 1 - takesRight;
  }
  memory.copy(keys + 8 * to, spareKeys + 8 * left, 8 * (leftCount - left));
  memory.copy(rows + 4 * to, spareRows + 4 * left, 4 * (leftCount - left));
}

/** A range that is in order costs one scan. */
function mergeSort(start: usize, end: usize): void {
  if (end - start <= MAX_INSERTION_SORT_LENGTH) {
    insertionSort(start, end);
    return;
  }
  const middle = (start + end) >> 1;
  mergeSort(start, middle);
  mergeSort(middle, end);
  if (load<f64>(keys + 8 * middle - 8) > load<f64>(keys + 8 * middle)) merge(start, middle, end);
}

/**
 * Sorts each range of `rowsAt` by its rows' keys, which are not NaN, and writes those by position. Writes the offsets of
 * the runs of equal keys in the ranges, and returns how many those are. `spare` has six bytes for each row.
 */
export function sortRanges(
  keysOfRows: usize,
  rowsAt: usize,
  offsets: usize,
  ranges: usize,
  keysAt: usize,
  spare: usize,
  runs: usize,
): usize {
  const length = load<usize>(offsets + 4 * ranges);
  keys = keysAt;
  rows = rowsAt;
  spareKeys = spare;
  spareRows = spare + 4 * length;
  for (let at: usize = 0; at < length; at++)
    store<u64>(keysAt + 8 * at, load<u64>(keysOfRows + 8 * load<usize>(rowsAt + 4 * at)));
  let runCount: usize = 0;
  for (let range = offsets; range < offsets + 4 * ranges; range += 4) {
    const start = load<usize>(range);
    const end = load<usize>(range, 4);
    if (start === end) continue;
    if (end - start > 1) mergeSort(start, end);
    store<usize>(runs + 4 * runCount++, start);
    for (let at = start + 1; at < end; at++) {
      store<usize>(runs + 4 * runCount, at);
      runCount += usize(load<f64>(keysAt + 8 * at) !== load<f64>(keysAt + 8 * at - 8));
    }
  }
  store<usize>(runs + 4 * runCount, length);
  return runCount;
}
