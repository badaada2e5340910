// Summarizes many distinct doubles for the quantile sketch with a histogram, in a third of the time of sorting them.
// A coarse histogram estimates each value's rank, and that rank picks its bin in a fine one, whose bins so fill evenly.
import { isNumber } from './parts/doubles';
import { hashOf } from './parts/hashing';
import { bitsOf, keyOf, sortKeys } from './parts/sort-keys';

const COARSE_BITS = 12;
// A value's position has 31 bits: its coarse bin, its place within that, and a hash of it. That of a NaN is -1.
const FRACTION_BITS = 31 - COARSE_BITS;
const HASH_BITS = 5;
/** V8 would build a literal anew at each use. */
const ONE_AND_MULTIPLIER = memory.data<u32>([1, 0x9e3779b1]);
const COARSE_BYTES: usize = 8 << COARSE_BITS;
// A coarse bin has its count, and the count of those before it.
const COUNT_BEFORE = 4;
// A fine bin has its largest key, its count, and a bit for each hash of five bits among its keys.
const COUNT = 8;
const HASHES = 12;
const BIN_BYTES: usize = 16;
const SAMPLE_TABLE_BITS = 12;

/** The lowest key, and the shift that makes the highest one's distance from it fill a word. */
let lowestKey: u64 = 0;
let rangeShift: u64 = 0;

/** Adding zero turns -0 into 0. */
function keyOfValue(value: f64): u64 {
  return inline.always(keyOf(reinterpret<u64>(value + 0)));
}

/** About how many of the first `samples` values at this stride equal an earlier one. `table` has 32,768 bytes. */
export function countRepeats(values: usize, samples: usize, stride: usize, table: usize): usize {
  memory.fill(table, 0xff, 8 << SAMPLE_TABLE_BITS);
  let repeats: usize = 0;
  for (let at = values; at < values + 8 * samples * stride; at += 8 * stride) {
    const bits = load<u64>(at);
    const slot = table + 8 * usize(inline.always(hashOf(bits)) >> (64 - SAMPLE_TABLE_BITS));
    repeats += usize(load<u64>(slot) === bits) & usize(isNumber(load<f64>(at)));
    store<u64>(slot, bits);
  }
  return repeats;
}

/** Returns false unless there are two different numbers. */
function findRange(values: usize, length: usize): bool {
  let lows = f64x2.splat(Infinity);
  let highs = f64x2.splat(-Infinity);
  for (let at: usize = 0; at < length; at += 2) {
    const two = at + 1 < length ? v128.load(values + 8 * at) : v128.load64_splat(values + 8 * at);
    // These keep their first operand if the second is NaN.
    lows = f64x2.pmin(lows, two);
    highs = f64x2.pmax(highs, two);
  }
  const lowest = min(f64x2.extract_lane(lows, 0), f64x2.extract_lane(lows, 1));
  const highest = max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1));
  lowestKey = keyOfValue(lowest);
  rangeShift = clz(keyOfValue(highest) - lowestKey);
  return lowest < highest;
}

/** As `keyOfValue`, and then the distance from the lowest key, scaled to fill each lane. */
function twoDistances(two: v128, lowest: v128, shift: i32, signs: v128): v128 {
  const zeros = v128.xor(signs, signs);
  const flips = v128.or(f64x2.lt(two, zeros), signs);
  return i64x2.shl(i64x2.sub(v128.xor(f64x2.add(two, zeros), flips), lowest), shift);
}

/** Writes each value's position, four at a time. */
function findPositions(values: usize, length: usize, positions: usize): void {
  const lowest = i64x2.splat(lowestKey);
  const shift = i32(rangeShift);
  const signs = i64x2.shl(v128.load64_splat(ONE_AND_MULTIPLIER), 63);
  const multipliers = v128.load32_splat(ONE_AND_MULTIPLIER, 4);
  for (let at: usize = 0; at < length; at += 4) {
    const first = v128.load(values + 8 * at);
    const second = v128.load(values + 8 * at, 16);
    const firstDistances = inline.always(twoDistances(first, lowest, shift, signs));
    const secondDistances = inline.always(twoDistances(second, lowest, shift, signs));
    const high = v128.shuffle<i32>(firstDistances, secondDistances, 1, 3, 5, 7);
    const low = v128.shuffle<i32>(firstDistances, secondDistances, 0, 2, 4, 6);
    const hashes = i32x4.shr_u(i32x4.mul(v128.xor(high, i32x4.shr_u(low, 1)), multipliers), 32 - HASH_BITS);
    const leading = i32x4.shl(i32x4.shr_u(high, HASH_BITS + 1), HASH_BITS);
    const areNaN = v128.shuffle<i32>(f64x2.ne(first, first), f64x2.ne(second, second), 0, 2, 4, 6);
    v128.store(positions + 4 * at, v128.or(v128.or(leading, hashes), areNaN));
  }
}

/**
 * Fills the coarse histogram, of 32,768 bytes, and four bytes of `positions` for each value. Returns how many values are
 * not NaN, or 0 if those are all equal.
 */
export function countCoarsely(values: usize, length: usize, positions: usize, coarse: usize): usize {
  if (!findRange(values, length)) return 0;
  findPositions(values, length, positions);
  memory.fill(coarse, 0, COARSE_BYTES);
  for (let at = positions; at < positions + 4 * length; at += 4) {
    const position = load<i32>(at);
    if (position < 0) continue;
    const bin = coarse + 8 * usize(position >> FRACTION_BITS);
    store<u32>(bin, load<u32>(bin) + 1);
  }
  let total: usize = 0;
  for (let bin = coarse; bin < coarse + COARSE_BYTES; bin += 8) {
    store<usize>(bin, total, COUNT_BEFORE);
    total += load<usize>(bin);
  }
  return total;
}

/** Interpolates within the coarse bin. The estimate never falls as the value rises, and is below the count. */
function estimateRank(position: i32, coarse: usize): usize {
  const bin = coarse + 8 * usize(position >> FRACTION_BITS);
  const fraction = u64(position & ((1 << FRACTION_BITS) - (1 << HASH_BITS)));
  return load<usize>(bin, COUNT_BEFORE) + usize((fraction * u64(load<u32>(bin))) >> FRACTION_BITS);
}

/** Fills the fine histogram, each of whose bins takes 2^`binBits` ranks. Returns a lower bound on the distinct values. */
export function countFinely(
  values: usize,
  length: usize,
  positions: usize,
  coarse: usize,
  binBits: usize,
  bins: usize,
  binCount: usize,
): usize {
  const binsEnd = bins + BIN_BYTES * binCount;
  for (let bin = bins; bin < binsEnd; bin += BIN_BYTES) v128.store(bin, f64x2(-Infinity, 0));
  for (let at: usize = 0; at < length; at++) {
    const position = load<i32>(positions + 4 * at);
    if (position < 0) continue;
    const bin = bins + BIN_BYTES * (inline.always(estimateRank(position, coarse)) >> binBits);
    v128.store64_lane(bin, f64x2.pmax(v128.load64_zero(bin), v128.load64_zero(values + 8 * at)), 0);
    store<u32>(bin, load<u32>(bin, COUNT) + 1, COUNT);
    // A shift uses the five lowest bits, which are the hash.
    store<u32>(bin, load<u32>(bin, HASHES) | (1 << position), HASHES);
  }
  let distinct: usize = 0;
  for (let bin = bins; bin < binsEnd; bin += BIN_BYTES) {
    store<u64>(bin, inline.always(keyOfValue(load<f64>(bin))));
    distinct += popcnt(load<u32>(bin, HASHES));
  }
  return distinct;
}

/** Writes, in ascending order, the keys of the bins that hold more than `maxWeight`. See `sortKeys` for the rest. */
export function sortOverfullBins(
  values: usize,
  length: usize,
  positions: usize,
  coarse: usize,
  binBits: usize,
  bins: usize,
  maxWeight: u32,
  keys: usize,
  scratch: usize,
  counts: usize,
): void {
  let end = keys;
  for (let at: usize = 0; at < length; at++) {
    const position = load<i32>(positions + 4 * at);
    if (position < 0) continue;
    const bin = bins + BIN_BYTES * (inline.always(estimateRank(position, coarse)) >> binBits);
    store<u64>(end, inline.always(keyOfValue(load<f64>(values + 8 * at))));
    end += 8 * usize(load<u32>(bin, COUNT) > maxWeight);
  }
  if (end > keys) sortKeys(keys, end, scratch, counts);
}

export function largestBin(bins: usize, binCount: usize): u32 {
  let largest: u32 = 0;
  for (let bin = bins; bin < bins + BIN_BYTES * binCount; bin += BIN_BYTES) {
    largest = max(largest, load<u32>(bin, COUNT));
  }
  return largest;
}

/** Gives the lowest value an entry of its own, and turns keys into values and counts into weights. */
function finishSummary(out: usize, weights: usize, count: usize): usize {
  let size = count;
  if (load<u64>(out) !== lowestKey) {
    memory.copy(out + 8, out, 8 * size);
    memory.copy(weights + 8, weights, 8 * size++);
    store<u64>(out, lowestKey);
    store<u64>(weights, 1);
    store<u64>(weights, load<u64>(weights, 8) - 1, 8);
  }
  for (let at: usize = 0; at < 8 * size; at += 8) {
    store<u64>(out + at, inline.always(bitsOf(load<u64>(out + at))));
    store<f64>(weights + at, f64(load<i32>(weights + at)));
  }
  return size;
}

/**
 * Writes distinct values in ascending order, the extremes among them, and returns how many. Each is the largest of some
 * neighbouring bins, and has their count as its weight. That is at most `maxWeight`, unless it counts one value alone.
 */
export function summarize(
  bins: usize,
  binCount: usize,
  maxWeight: u32,
  overfullKeys: usize,
  out: usize,
  weights: usize,
): usize {
  let next = overfullKeys;
  let entry: usize = 0;
  let weight: u32 = 0;
  let largest: u64 = 0;
  for (let bin = bins; bin < bins + BIN_BYTES * binCount; bin += BIN_BYTES) {
    const isOverfull = load<u32>(bin, COUNT) > maxWeight;
    let left = load<u32>(bin, COUNT);
    do {
      // A bin is added whole, and an overfull one a run of equal keys at a time.
      let key = load<u64>(bin);
      let count = left;
      if (isOverfull) {
        key = load<u64>(next);
        for (count = 1; count < left && load<u64>(next + 8 * count) === key; ) count++;
        next += 8 * count;
      }
      // Where an entry ends is hard to predict, so there is no branch on it.
      const startsEntry = u32(weight + count > maxWeight) & u32(weight > 0) & u32(count > 0);
      entry += 8 * startsEntry;
      weight = (weight & (startsEntry - 1)) + count;
      largest = max(largest, key);
      store<u64>(out + entry, largest);
      store<u64>(weights + entry, weight);
      left -= count;
    } while (left > 0);
  }
  return finishSummary(out, weights, (entry >> 3) + 1);
}
