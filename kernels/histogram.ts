// Summarizes many distinct doubles for the quantile sketch with a histogram, in a third of the time of sorting them.
// A coarse histogram estimates each value's rank, and that rank picks its bin in a fine one, whose bins so fill evenly.
import { isNumber } from './parts/doubles';
import { hashOf } from './parts/hashing';
import { bitsOf, keyOf, sortKeys } from './parts/sort-keys';

const COARSE_BITS = 12;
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

/** Fills the coarse histogram, of 32,768 bytes. Returns how many values are not NaN, or 0 if those are all equal. */
export function countCoarsely(values: usize, length: usize, coarse: usize): usize {
  if (!findRange(values, length)) return 0;
  const lowest = lowestKey;
  const shift = rangeShift;
  memory.fill(coarse, 0, COARSE_BYTES);
  for (let at = values; at < values + 8 * length; at += 8) {
    const value = load<f64>(at);
    if (!isNumber(value)) continue;
    const bin = coarse + 8 * usize(((inline.always(keyOfValue(value)) - lowest) << shift) >> (64 - COARSE_BITS));
    store<u32>(bin, load<u32>(bin) + 1);
  }
  let total: usize = 0;
  for (let bin = coarse; bin < coarse + COARSE_BYTES; bin += 8) {
    store<usize>(bin, total, COUNT_BEFORE);
    total += load<usize>(bin);
  }
  return total;
}

/** Interpolates within the coarse bin. The estimate never falls as the position rises, and is below the count. */
function estimateRank(position: u64, coarse: usize): usize {
  const bin = coarse + 8 * usize(position >> (64 - COARSE_BITS));
  const fraction = (position << COARSE_BITS) >> 32;
  return load<usize>(bin, COUNT_BEFORE) + usize((fraction * u64(load<u32>(bin))) >> 32);
}

/** Fills the fine histogram, each of whose bins takes 2^`binBits` ranks. Returns a lower bound on the distinct values. */
export function countFinely(
  values: usize,
  length: usize,
  coarse: usize,
  binBits: usize,
  bins: usize,
  binCount: usize,
): usize {
  const lowest = lowestKey;
  const shift = rangeShift;
  memory.fill(bins, 0, BIN_BYTES * binCount);
  for (let at = values; at < values + 8 * length; at += 8) {
    const value = load<f64>(at);
    if (!isNumber(value)) continue;
    const key = inline.always(keyOfValue(value));
    const bin = bins + BIN_BYTES * (inline.always(estimateRank((key - lowest) << shift, coarse)) >> binBits);
    store<u64>(bin, max(key, load<u64>(bin)));
    const hashBit = (u64(1) << 32) << (inline.always(hashOf(key)) >> 59);
    store<u64>(bin, (load<u64>(bin, COUNT) + 1) | hashBit, COUNT);
  }
  let distinct: usize = 0;
  for (let bin = bins; bin < bins + BIN_BYTES * binCount; bin += BIN_BYTES) distinct += popcnt(load<u32>(bin, HASHES));
  return distinct;
}

/** Writes, in ascending order, the keys of the bins that hold more than `maxWeight`. See `sortKeys` for the rest. */
export function sortOverfullBins(
  values: usize,
  length: usize,
  coarse: usize,
  binBits: usize,
  bins: usize,
  maxWeight: u32,
  keys: usize,
  scratch: usize,
  counts: usize,
): void {
  const lowest = lowestKey;
  const shift = rangeShift;
  let end = keys;
  for (let at = values; at < values + 8 * length; at += 8) {
    const value = load<f64>(at);
    if (!isNumber(value)) continue;
    const key = inline.always(keyOfValue(value));
    const bin = bins + BIN_BYTES * (inline.always(estimateRank((key - lowest) << shift, coarse)) >> binBits);
    store<u64>(end, key);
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
