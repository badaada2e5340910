// Sorts and counts doubles, and thins the result, for the quantile sketch.
import { lastNotAbove } from './parts/binary-search';
import { isNumber } from './parts/doubles';
import { bitsOf, keyOf, sortKeys } from './parts/sort-keys';

/**
 * Writes a key for each value that is not NaN, in ascending order, and returns how many there are. -0 counts as 0.
 * `scratch` is as long as the values, and `counts` has 32,768 bytes.
 */
export function sortAsKeys(values: usize, length: usize, keys: usize, scratch: usize, counts: usize): usize {
  let end = keys;
  for (let at = values; at < values + 8 * length; at += 8) {
    const value = load<f64>(at);
    store<u64>(end, keyOf(reinterpret<u64>(value + 0)));
    end += 8 * usize(isNumber(value));
  }
  if (end > keys) sortKeys(keys, end, scratch, counts);
  return (end - keys) >> 3;
}

/** Whether more than `limit` of the sorted keys are distinct. */
export function hasMoreDistinct(keys: usize, count: usize, limit: f64): bool {
  if (<f64>count <= limit) return false;
  let distinct = 1;
  for (let at: usize = 1; at < count; at++)
    distinct += <i32>(load<u64>(keys + 8 * at) !== load<u64>(keys + 8 * at - 8));
  return <f64>distinct > limit;
}

/**
 * Replaces sorted keys by distinct values, writes their weights, and returns how many there are. After the first value
 * it passes over `skipped` keys at a time, whose weight goes to the next value. So with 0 the weights are the counts.
 */
export function weighKeys(keys: usize, count: usize, skipped: usize, weights: usize): usize {
  let kept: usize = 0;
  for (let start: usize = 0; start < count; kept++) {
    let end: usize = start === 0 ? 0 : min(start + skipped, count - 1);
    const key = load<u64>(keys + 8 * end);
    do end++;
    while (end < count && load<u64>(keys + 8 * end) === key);
    store<u64>(keys + 8 * kept, bitsOf(key));
    store<f64>(weights + 8 * kept, <f64>(<i32>(end - start)));
    start = end;
  }
  return kept;
}

/**
 * Merges values into the next larger one, in place, until about `capacity` are left, the extremes among them. No rank
 * moves by more than the total weight over `capacity`. Returns how many are left.
 */
export function compress(values: usize, weights: usize, count: usize, capacity: f64): usize {
  let total: f64 = 0;
  for (let at: usize = 0; at < count; at++) total += load<f64>(weights + 8 * at);
  const maxMergedWeight = total / capacity;
  let kept: usize = 0;
  let pending: f64 = 0;
  for (let at: usize = 0; at < count; at++) {
    pending += load<f64>(weights + 8 * at);
    if (pending <= maxMergedWeight && at > 0 && at < count - 1) continue;
    store<f64>(values + 8 * kept, load<f64>(values + 8 * at));
    store<f64>(weights + 8 * kept++, pending);
    pending = 0;
  }
  return kept;
}

/** Merges two ascending lists of distinct values, adds the weights of equal ones, and returns the merged length. */
export function merge(
  left: usize,
  leftWeights: usize,
  leftCount: usize,
  right: usize,
  rightWeights: usize,
  rightCount: usize,
  out: usize,
  weights: usize,
): usize {
  const leftEnd = left + 8 * leftCount;
  const rightEnd = right + 8 * rightCount;
  // A weight is at a fixed distance from its value, which saves a register for each list.
  const toLeftWeight = leftWeights - left;
  const toRightWeight = rightWeights - right;
  const toWeight = weights - out;
  let inLeft = left;
  let inRight = right;
  let to = out;
  for (; inLeft < leftEnd && inRight < rightEnd; to += 8) {
    const leftValue = load<f64>(inLeft);
    const rightValue = load<f64>(inRight);
    // Which side is next cannot be predicted, so the choice is made with arithmetic and not with a branch.
    const takesRight = usize(leftValue > rightValue);
    const takesBoth = leftValue === rightValue;
    store<u64>(to, load<u64>(select<usize>(inRight, inLeft, takesRight)));
    store<u64>(to + toWeight, load<u64>(select<usize>(inRight + toRightWeight, inLeft + toLeftWeight, takesRight)));
    if (takesBoth) {
      store<f64>(to + toWeight, load<f64>(inLeft + toLeftWeight) + load<f64>(inRight + toRightWeight));
      inRight += 8;
    }
    inRight += takesRight << 3;
    inLeft += (takesRight ^ 1) << 3;
  }
  const isLeftDone = inLeft === leftEnd;
  const rest = isLeftDone ? inRight : inLeft;
  const restBytes = isLeftDone ? rightEnd - inRight : leftEnd - inLeft;
  memory.copy(to, rest, restBytes);
  memory.copy(to + toWeight, rest + (isLeftDone ? toRightWeight : toLeftWeight), restBytes);
  return (to + restBytes - out) >> 3;
}

/** Writes the weight of each of the `count` sorted values: the sum of the counts of the entries that equal it. NaN is left out. */
export function addCounts(
  entries: usize,
  counts: usize,
  length: usize,
  sorted: usize,
  weights: usize,
  count: usize,
): void {
  memory.fill(weights, 0, 8 * count);
  for (let at: usize = 0; at < 8 * length; at += 8) {
    const value = load<f64>(entries + at);
    if (!isNumber(value)) continue;
    const position = inline.always(lastNotAbove(value, sorted, count));
    store<f64>(weights + 8 * position, load<f64>(weights + 8 * position) + load<f64>(counts + at));
  }
}
