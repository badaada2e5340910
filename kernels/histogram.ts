// Summarizes many distinct doubles for the quantile sketch with a histogram, in a third of the time of sorting them.
// A coarse histogram estimates each value's rank, and that rank picks its bin in a fine one, whose bins so fill evenly.
import { isNumber } from './parts/doubles';
import { hashOf } from './parts/hashing';
import { SCRATCH } from './parts/scratch';
import { bitsOf, keyOf, sortKeys } from './parts/sort-keys';

const COARSE_BITS = 12;
// A value's position has 31 bits: its coarse bin, its place within that, a set bit, and a hash of it. That of a NaN is -1.
const FRACTION_BITS = 31 - COARSE_BITS;
const HASH_BITS = 5;
/** Those of the fraction that are the value's own. */
const PLACE_BITS = FRACTION_BITS - HASH_BITS - 1;
/** V8 would build a literal anew at each use. */
const ONE_AND_MULTIPLIER = memory.data<u32>([1, 0x9e3779b1]);
// A coarse bin has its count, and the count of those before it.
const COARSE_COUNT = SCRATCH;
const COUNT_BEFORE = SCRATCH + 4;
const COARSE_BIN_BYTES: usize = 8;
const NAN_BIN: usize = COARSE_BIN_BYTES * ((2 << COARSE_BITS) - 1);
// A fine bin has its largest value, its count, and a bit for each hash of five bits among its values.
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
  const end = values + 8 * length;
  let at = values;
  // `pmin` and `pmax` keep their first operand if the second is NaN.
  for (; at + 32 <= end; at += 32) {
    const first = v128.load(at);
    const second = v128.load(at, 16);
    lows = f64x2.pmin(f64x2.pmin(lows, first), second);
    highs = f64x2.pmax(f64x2.pmax(highs, first), second);
  }
  for (; at < end; at += 8) {
    lows = f64x2.pmin(lows, v128.load64_splat(at));
    highs = f64x2.pmax(highs, v128.load64_splat(at));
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
  const ones = v128.load32_splat(ONE_AND_MULTIPLIER);
  for (let at: usize = 0; at < length; at += 4) {
    const first = v128.load(values + 8 * at);
    const second = v128.load(values + 8 * at, 16);
    const firstDistances = inline.always(twoDistances(first, lowest, shift, signs));
    const secondDistances = inline.always(twoDistances(second, lowest, shift, signs));
    const high = v128.shuffle<i32>(firstDistances, secondDistances, 1, 3, 5, 7);
    const low = v128.shuffle<i32>(firstDistances, secondDistances, 0, 2, 4, 6);
    const hashes = i32x4.shr_u(i32x4.mul(v128.xor(high, i32x4.shr_u(low, 1)), multipliers), 32 - HASH_BITS);
    const leading = i32x4.shl(v128.or(i32x4.shr_u(high, HASH_BITS + 1), ones), HASH_BITS);
    const areNaN = v128.shuffle<i32>(f64x2.ne(first, first), f64x2.ne(second, second), 0, 2, 4, 6);
    v128.store(positions + 4 * at, v128.or(v128.or(leading, hashes), areNaN));
  }
}

/** The offset of the position's bin in the coarse histogram. */
function coarseBinOf(position: u32): usize {
  return COARSE_BIN_BYTES * usize(position >> FRACTION_BITS);
}

function countCoarsely(position: u32): void {
  const bin = inline.always(coarseBinOf(position));
  store<u32>(bin, load<u32>(bin, COARSE_COUNT) + 1, COARSE_COUNT);
}

/**
 * Fills the coarse histogram, which `countFinely` must read next, and four bytes of `positions` for each value. Returns
 * how many values are not NaN, or 0 if those are all equal.
 */
export function findCoarseBins(values: usize, length: usize, positions: usize): usize {
  if (!findRange(values, length)) return 0;
  findPositions(values, length, positions);
  const end = positions + 4 * length;
  // The loops take four values a turn, and those past the end count as NaN.
  v128.store(end, i32x4.splat(-1));
  memory.fill(COARSE_COUNT, 0, COARSE_BIN_BYTES << COARSE_BITS);
  for (let at = positions; at < end; at += 16) {
    inline.always(countCoarsely(load<u32>(at)));
    inline.always(countCoarsely(load<u32>(at, 4)));
    inline.always(countCoarsely(load<u32>(at, 8)));
    inline.always(countCoarsely(load<u32>(at, 12)));
  }
  let total: usize = 0;
  for (let bin: usize = 0; bin < COARSE_BIN_BYTES << COARSE_BITS; bin += COARSE_BIN_BYTES) {
    store<usize>(bin, total, COUNT_BEFORE);
    total += load<usize>(bin, COARSE_COUNT);
  }
  return total;
}

/** The counts and the counts before of the coarse bins at two offsets, in turn. */
function twoCoarseBins(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first, COARSE_COUNT), 1, COARSE_COUNT);
}

/**
 * Writes the address of each value's fine bin. Its rank is estimated by interpolation within the coarse bin, which never
 * falls as the value rises, and stays below the count.
 */
function findFineBins(positions: usize, length: usize, binBits: i32, bins: usize, binsOfValues: usize): void {
  // The product of a place and a count must fit 32 bits.
  const placeBits = min(PLACE_BITS, i32(clz(u32(length))));
  const firstBins = i32x4.splat(i32(bins));
  for (let at: usize = 0; at < 4 * length; at += 16) {
    const four = v128.load(positions + at);
    const offsets = i32x4.shl(i32x4.shr_u(four, FRACTION_BITS), i32(ctz(COARSE_BIN_BYTES)));
    const low = inline.always(twoCoarseBins(i32x4.extract_lane(offsets, 0), i32x4.extract_lane(offsets, 1)));
    const high = inline.always(twoCoarseBins(i32x4.extract_lane(offsets, 2), i32x4.extract_lane(offsets, 3)));
    const places = i32x4.shr_u(i32x4.shl(four, 32 - FRACTION_BITS), 32 - placeBits);
    const within = i32x4.shr_u(i32x4.mul(places, v128.shuffle<i32>(low, high, 0, 2, 4, 6)), placeBits);
    const ranks = i32x4.add(v128.shuffle<i32>(low, high, 1, 3, 5, 7), within);
    v128.store(binsOfValues + at, i32x4.add(firstBins, i32x4.shl(i32x4.shr_u(ranks, binBits), i32(ctz(BIN_BYTES)))));
  }
}

function addToFineBin(bin: usize, value: v128, position: u32): void {
  v128.store64_lane(bin, f64x2.pmax(v128.load64_zero(bin), value), 0);
  // The shift uses the position's six lowest bits, and so sets the hash's bit in the upper half of the word.
  store<u64>(bin, (load<u64>(bin, COUNT) | (u64(1) << position)) + 1, COUNT);
}

/**
 * Fills the fine histogram, each of whose bins takes 2^`binBits` ranks, with one more bin for NaN. Writes the address of
 * each value's bin. Returns a lower bound on the distinct values.
 */
export function countFinely(
  values: usize,
  length: usize,
  positions: usize,
  binBits: i32,
  bins: usize,
  binCount: usize,
  binsOfValues: usize,
): usize {
  const binsEnd = bins + BIN_BYTES * binCount;
  for (let bin = bins; bin < binsEnd; bin += BIN_BYTES) v128.store(bin, f64x2(-Infinity, 0));
  store<u32>(NAN_BIN, 0, COARSE_COUNT);
  store<usize>(NAN_BIN, binCount << binBits, COUNT_BEFORE);
  findFineBins(positions, length, binBits, bins, binsOfValues);
  for (let at: usize = 0; at < 4 * length; at += 16) {
    const bin = binsOfValues + at;
    const value = values + 2 * at;
    const position = positions + at;
    inline.always(addToFineBin(load<usize>(bin), v128.load64_zero(value), load<u32>(position)));
    inline.always(addToFineBin(load<usize>(bin, 4), v128.load64_zero(value, 8), load<u32>(position, 4)));
    inline.always(addToFineBin(load<usize>(bin, 8), v128.load64_zero(value, 16), load<u32>(position, 8)));
    inline.always(addToFineBin(load<usize>(bin, 12), v128.load64_zero(value, 24), load<u32>(position, 12)));
  }
  // So that the bin of NaN is never taken for an overfull one.
  store<u32>(binsEnd, 0, COUNT);
  let distinct: usize = 0;
  for (let bin = bins; bin < binsEnd; bin += BIN_BYTES) distinct += popcnt(load<u32>(bin, HASHES));
  return distinct;
}

export function largestBin(bins: usize, binCount: usize): u32 {
  let largest = i32x4.splat(0);
  for (let bin = bins; bin < bins + BIN_BYTES * binCount; bin += BIN_BYTES) {
    largest = i32x4.max_u(largest, v128.load(bin));
  }
  return i32x4.extract_lane(largest, u8(COUNT / 4));
}

/** Writes, in ascending order, the values of the bins that hold more than `maxWeight`. See `sortKeys` for the rest. */
export function sortOverfullBins(
  values: usize,
  length: usize,
  binsOfValues: usize,
  maxWeight: u32,
  keys: usize,
  scratch: usize,
  counts: usize,
): void {
  let end = keys;
  for (let at: usize = 0; at < length; at++) {
    store<u64>(end, load<u64>(values + 8 * at));
    end += 8 * usize(load<u32>(load<usize>(binsOfValues + 4 * at), COUNT) > maxWeight);
  }
  for (let at = keys; at < end; at += 8) store<u64>(at, inline.always(keyOfValue(load<f64>(at))));
  if (end > keys) sortKeys(keys, end, scratch, counts);
  for (let at = keys; at < end; at += 8) store<u64>(at, inline.always(bitsOf(load<u64>(at))));
}

/** Gives the lowest value an entry of its own, turns -0 into 0, and turns counts into weights. */
function finishSummary(out: usize, weights: usize, count: usize): usize {
  let size = count;
  const lowest = reinterpret<f64>(bitsOf(lowestKey));
  if (load<f64>(out) !== lowest) {
    memory.copy(out + 8, out, 8 * size);
    memory.copy(weights + 8, weights, 8 * size++);
    store<f64>(out, lowest);
    store<u32>(weights, 1);
    store<u32>(weights, load<u32>(weights, 8) - 1, 8);
  }
  for (let at: usize = 0; at < 8 * size; at += 8) {
    store<f64>(out + at, load<f64>(out + at) + 0);
    store<f64>(weights + at, f64(load<i32>(weights + at)));
  }
  return size;
}

/** How many of the sorted values, from the first on and up to `limit`, are equal. */
function runLength(sorted: usize, limit: u32): u32 {
  let count: u32 = 1;
  while (count < limit && load<f64>(sorted + 8 * count) === load<f64>(sorted)) count++;
  return count;
}

/**
 * Writes distinct values in ascending order, the extremes among them, and returns how many. Each is the largest of some
 * neighbouring bins, and has their count as its weight. That is at most `maxWeight`, unless it counts one value alone.
 */
export function summarize(
  bins: usize,
  binCount: usize,
  maxWeight: u32,
  overfullValues: usize,
  out: usize,
  weights: usize,
): usize {
  let next = overfullValues;
  let entry: usize = 0;
  let weight: u32 = 0;
  for (let bin = bins; bin < bins + BIN_BYTES * binCount; bin += BIN_BYTES) {
    const count = load<u32>(bin, COUNT);
    if (count === 0) continue;
    if (count <= maxWeight) {
      // Where an entry ends is hard to predict, so there is no branch on it.
      const startsEntry = u32(weight + count > maxWeight);
      entry += 8 * startsEntry;
      weight = (weight & (startsEntry - 1)) + count;
      store<f64>(out + entry, load<f64>(bin));
      store<u32>(weights + entry, weight);
      continue;
    }
    // An overfull bin is added a run of equal values at a time.
    for (let left = count; left > 0; ) {
      const run = inline.always(runLength(next, left));
      if (weight > 0 && weight + run > maxWeight) {
        entry += 8;
        weight = 0;
      }
      weight += run;
      store<f64>(out + entry, load<f64>(next));
      store<u32>(weights + entry, weight);
      next += 8 * run;
      left -= run;
    }
  }
  return finishSummary(out, weights, (entry >> 3) + 1);
}
