// The inner loops of the commonest stages. An address of 0 stands for a mask that marks nothing.
import { isNumber, twoMarks } from './parts/doubles';

function isMarked(mask: usize, at: usize): bool {
  return mask !== 0 && load<u8>(mask + at) === 1;
}

/** Writes the values with `fill` in place of each null and each `missing`, which may be NaN. */
export function fillMissing(values: usize, nulls: usize, count: usize, missing: f64, fill: f64, out: usize): void {
  const fillsNaN = i64x2.splat(isNumber(missing) ? 0 : -1);
  const missings = f64x2.splat(missing);
  const fills = f64x2.splat(fill);
  for (let row: usize = 0; row < count; row += 2) {
    const two = v128.load(values + 8 * row);
    let isMissing = v128.or(f64x2.eq(two, missings), v128.and(f64x2.ne(two, two), fillsNaN));
    if (nulls !== 0) isMissing = v128.or(isMissing, inline.always(twoMarks(nulls + row)));
    v128.store(out + 8 * row, v128.bitselect(fills, two, isMissing));
  }
}

/** Writes the sum and the count of the values that are not null, NaN or `ignored`. */
export function sumPresent(values: usize, nulls: usize, count: usize, ignored: f64, out: usize): void {
  const ignoreds = f64x2.splat(ignored);
  let sum: f64 = 0;
  let negatedCounts = i64x2.splat(0);
  for (let row: usize = 0; row < count; row += 2) {
    const two = v128.load(values + 8 * row);
    let isPresent = v128.and(f64x2.ne(two, ignoreds), f64x2.eq(two, two));
    if (nulls !== 0) isPresent = v128.andnot(isPresent, inline.always(twoMarks(nulls + row)));
    if (row + 1 === count) isPresent = i64x2.replace_lane(isPresent, 1, 0);
    // Which values are missing is hard to predict, so they are added as zeros.
    const terms = v128.and(two, isPresent);
    sum = sum + f64x2.extract_lane(terms, 0) + f64x2.extract_lane(terms, 1);
    negatedCounts = i64x2.add(negatedCounts, isPresent);
  }
  store<f64>(out, sum);
  store<f64>(out, f64(-i64x2.extract_lane(negatedCounts, 0) - i64x2.extract_lane(negatedCounts, 1)), 8);
}

/** Writes how often each code occurs, from -1 up to `size`. */
export function countCodes(codes: usize, count: usize, size: usize, out: usize): void {
  memory.fill(out, 0, 4 * (size + 1));
  for (let row: usize = 0; row < count; row++) {
    const counter = out + 4 * usize(load<i32>(codes + 4 * row) + 1);
    store<u32>(counter, load<u32>(counter) + 1);
  }
}

/** Writes `table[code + 1]` for each code, from -1 on. Returns whether one of the results is `sentinel`. */
export function lookUp(codes: usize, count: usize, table: usize, sentinel: f64, out: usize): bool {
  let found = 0;
  for (let row: usize = 0; row < count; row++) {
    const value = load<f64>(table + 8 * usize(load<i32>(codes + 4 * row) + 1));
    store<f64>(out + 8 * row, value);
    found |= i32(value === sentinel);
  }
  return found === 1;
}

/**
 * Writes the offsets and indices of one-hot vectors of `size` slots. A value outside the categories counts as one
 * more category. Returns whether there was such a value.
 */
export function oneHot(values: usize, count: usize, categories: i32, size: i32, offsets: usize, indices: usize): bool {
  let stored: usize = 0;
  let hasInvalid = false;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const value = load<f64>(values + 8 * row);
    let index = categories;
    if (value >= 0 && value < f64(categories)) index = i32(value);
    else hasInvalid = true;
    store<i32>(indices + 4 * stored, index);
    stored += usize(index < size);
    store<u32>(offsets + 4 * row, stored, 4);
  }
  return hasInvalid;
}

/** For each of `width` positions, writes the count, the mean and the sum of squared distances from it, side by side. */
export function moments(values: usize, positions: usize, missing: usize, count: usize, width: usize, out: usize): void {
  // The third number of a position first holds its first value. Summing distances from that keeps the mean of a
  // constant slot exact, and so its variance zero.
  memory.fill(out, 0, 24 * width);
  for (let at: usize = 0; at < count; at++) {
    if (isMarked(missing, at)) continue;
    const position = out + 24 * load<usize>(positions + 4 * at);
    const value = load<f64>(values + 8 * at);
    const seen = load<f64>(position);
    if (seen === 0) store<f64>(position, value, 16);
    store<f64>(position, seen + 1);
    store<f64>(position, load<f64>(position, 8) + (value - load<f64>(position, 16)), 8);
  }
  for (let position = out; position < out + 24 * width; position += 24) {
    if (load<f64>(position) > 0)
      store<f64>(position, load<f64>(position, 16) + load<f64>(position, 8) / load<f64>(position), 8);
    store<f64>(position, 0, 16);
  }
  for (let at: usize = 0; at < count; at++) {
    if (isMarked(missing, at)) continue;
    const position = out + 24 * load<usize>(positions + 4 * at);
    const distance = load<f64>(values + 8 * at) - load<f64>(position, 8);
    store<f64>(position, load<f64>(position, 16) + distance * distance, 16);
  }
}

/** As `moments`, for dense rows with nothing missing. It adds in the same order, so the results are the same. */
export function denseMoments(values: usize, rows: usize, width: usize, out: usize): void {
  const rowBytes: usize = 8 * width;
  const rowCount = f64x2.splat(f64(rows));
  for (let slot: usize = 0; slot < width; slot += 2) {
    const start = values + 8 * slot;
    const end = start + rows * rowBytes;
    const first = v128.load(start);
    let sums = f64x2.splat(0);
    for (let at = start; at < end; at += rowBytes) sums = f64x2.add(sums, f64x2.sub(v128.load(at), first));
    const means = f64x2.add(first, f64x2.div(sums, rowCount));
    let squares = f64x2.splat(0);
    for (let at = start; at < end; at += rowBytes) {
      const distances = f64x2.sub(v128.load(at), means);
      squares = f64x2.add(squares, f64x2.mul(distances, distances));
    }
    const position = out + 24 * slot;
    v128.store(position, v128.shuffle<f64>(rowCount, means, 0, 2));
    v128.store(position, v128.shuffle<f64>(squares, rowCount, 0, 2), 16);
    v128.store(position, v128.shuffle<f64>(means, squares, 1, 3), 32);
  }
}

/** Writes each value times the factor of its slot. */
export function scale(values: usize, indices: usize, count: usize, factors: usize, out: usize): void {
  for (let at: usize = 0; at < count; at++) {
    store<f64>(out + 8 * at, load<f64>(values + 8 * at) * load<f64>(factors + 8 * load<usize>(indices + 4 * at)));
  }
}

/** Writes each value of dense rows less the centre of its slot, times the slot's factor. */
export function centreAndScale(
  values: usize,
  rows: usize,
  size: usize,
  centres: usize,
  factors: usize,
  out: usize,
): void {
  for (let rowAt: usize = 0; rowAt < 8 * rows * size; rowAt += 8 * size) {
    // A second lane past the row's end is overwritten by the next row.
    for (let slotAt: usize = 0; slotAt < 8 * size; slotAt += 16) {
      const centred = f64x2.sub(v128.load(values + rowAt + slotAt), v128.load(centres + slotAt));
      v128.store(out + rowAt + slotAt, f64x2.mul(centred, v128.load(factors + slotAt)));
    }
  }
}

/**
 * For each of `width` positions, counts its values above zero. Lists the positions that have some and their counts, and
 * returns how many those are. Both lists need room for all positions.
 */
export function countPositive(
  values: usize,
  positions: usize,
  missing: usize,
  count: usize,
  width: usize,
  usedPositions: usize,
  counts: usize,
): usize {
  memory.fill(counts, 0, 4 * width);
  for (let at: usize = 0; at < count; at++) {
    const counter = counts + 4 * load<usize>(positions + 4 * at);
    store<u32>(counter, load<u32>(counter) + u32(load<f64>(values + 8 * at) > 0 && !isMarked(missing, at)));
  }
  let used: usize = 0;
  for (let position: usize = 0; position < width; position++) {
    const found = load<u32>(counts + 4 * position);
    store<u32>(usedPositions + 4 * used, position);
    store<u32>(counts + 4 * used, found);
    used += usize(found > 0);
  }
  return used;
}
