// Looks up keys that are small whole numbers in a table that they index directly.

/** Stands for a null among the keys, and so is no key itself. */
const NULL_KEY = i32.MIN_VALUE;

function keyOrNull(key: i32, nulls: usize, row: usize): i32 {
  return select<i32>(NULL_KEY, key, nulls !== 0 && load<u8>(nulls + row) === 1);
}

// Each of these three writes a 32-bit key for each row. The first two return whether every value fits one.

export function keysOfDoubles(values: usize, nulls: usize, rows: usize, keys: usize): bool {
  for (let row: usize = 0; row < rows; row++) {
    const value = load<f64>(values + 8 * row);
    const key = inline.always(keyOrNull(i32(value), nulls, row));
    store<i32>(keys + 4 * row, key);
    if ((f64(key) !== value || key === NULL_KEY) && keyOrNull(0, nulls, row) === 0) return false;
  }
  return true;
}

export function keysOfLongs(values: usize, nulls: usize, rows: usize, keys: usize): bool {
  for (let row: usize = 0; row < rows; row++) {
    const value = load<i64>(values + 8 * row);
    const key = inline.always(keyOrNull(i32(value), nulls, row));
    store<i32>(keys + 4 * row, key);
    if ((i64(key) !== value || key === NULL_KEY) && keyOrNull(0, nulls, row) === 0) return false;
  }
  return true;
}

/** A code of -1 is a null. */
export function keysOfCodes(codes: usize, keysByCode: usize, rows: usize, keys: usize): void {
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    const code = load<i32>(codes + at);
    store<i32>(keys + at, code < 0 ? NULL_KEY : load<i32>(keysByCode + 4 * usize(code)));
  }
}

/** Writes four lower bounds and four upper bounds of the keys that are not null. It writes a few nulls after the keys. */
export function findBounds(keys: usize, rows: usize, out: usize): void {
  const nullKeys = i32x4.splat(NULL_KEY);
  const ones = i32x4.splat(1);
  v128.store(keys + 4 * rows, nullKeys);
  let least = i32x4.splat(i32.MAX_VALUE);
  let most = nullKeys;
  for (let at = keys; at < keys + 4 * rows; at += 16) {
    // One less than a null wraps around to the highest number.
    least = i32x4.min_s(least, i32x4.sub(v128.load(at), ones));
    most = i32x4.max_s(most, v128.load(at));
  }
  v128.store(out, least);
  v128.store(out, most, 16);
}

/** Adds one more dimension to the positions. A null is at 0 in it, and any other key at its distance from `base`. */
export function addDimension(keys: usize, rows: usize, base: i32, size: i32, positions: usize): void {
  const nullKeys = i32x4.splat(NULL_KEY);
  const bases = i32x4.splat(base);
  const sizes = i32x4.splat(size);
  for (let at: usize = 0; at < 4 * rows; at += 16) {
    const four = v128.load(keys + at);
    const distances = v128.andnot(i32x4.sub(four, bases), i32x4.eq(four, nullKeys));
    v128.store(positions + at, i32x4.add(i32x4.mul(v128.load(positions + at), sizes), distances));
  }
}

/** An entry is an id plus one, or 0. Writes each row's id or -1, lists the rows with -1, and returns their count. */
export function lookUp(entries: usize, positions: usize, rows: usize, ids: usize, missed: usize): usize {
  for (let at: usize = 0; at < 4 * rows; at += 4) {
    store<i32>(ids + at, load<i32>(entries + 4 * load<usize>(positions + at)) - 1);
  }
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    if (load<i32>(ids + 4 * row) < 0) store<usize>(missed + 4 * count++, row);
  }
  return count;
}

/** Gives the rows that `lookUp` listed their ids, and enters those. */
export function enter(
  entries: usize,
  positions: usize,
  ids: usize,
  missed: usize,
  missedIds: usize,
  count: usize,
): void {
  for (let at: usize = 0; at < 4 * count; at += 4) {
    const row = load<usize>(missed + at);
    const id = load<i32>(missedIds + at);
    store<i32>(ids + 4 * row, id);
    store<i32>(entries + 4 * load<usize>(positions + 4 * row), id + 1);
  }
}
