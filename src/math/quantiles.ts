// A quantile sketch: a mergeable, deterministic summary of a distribution, of bounded size.
import { ValueCounter } from './value-counts.ts';

/** Distinct values in ascending order. A weight counts the value and any smaller ones that were merged into it. */
export interface WeightedValues {
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

export const NO_WEIGHTED_VALUES: WeightedValues = { values: new Float64Array(0), weights: new Float64Array(0) };

/** Hashing is faster than sorting while each value occurs this many times on average. */
const MIN_REPEATS = 4;
const MIN_VALUES_TO_HASH = 64;

/** Undefined once too many values are distinct. */
function countByHashing(values: Float64Array): WeightedValues | undefined {
  const counter = new ValueCounter();
  const maxDistinct = values.length / MIN_REPEATS;
  for (let at = 0; at < values.length; at++) {
    if (counter.add(0, values[at], 1) > maxDistinct) return undefined;
  }
  const { values: distinct, counts } = counter.entries();
  distinct.sort();
  return { values: distinct, weights: distinct.map((value) => counts[counter.find(0, value)]) };
}

/** The distinct values and their exact counts. `values` must hold no NaN, and may be overwritten. */
export function countDistinct(values: Float64Array): WeightedValues {
  return (values.length >= MIN_VALUES_TO_HASH && countByHashing(values)) || countBySorting(values);
}

function countBySorting(values: Float64Array): WeightedValues {
  values.sort();
  const weights = new Float64Array(values.length);
  let distinct = 0;
  for (let at = 0; at < values.length; at++) {
    // Adding zero turns -0 into 0.
    if (distinct === 0 || values[at] !== values[distinct - 1]) values[distinct++] = values[at] + 0;
    weights[distinct - 1]++;
  }
  return { values: values.slice(0, distinct), weights: weights.slice(0, distinct) };
}

export function mergeWeighted(a: WeightedValues, b: WeightedValues): WeightedValues {
  const values = new Float64Array(a.values.length + b.values.length);
  const weights = new Float64Array(values.length);
  let inA = 0;
  let inB = 0;
  let distinct = 0;
  while (inA < a.values.length || inB < b.values.length) {
    const isFromA = inB === b.values.length || (inA < a.values.length && a.values[inA] <= b.values[inB]);
    const value = isFromA ? a.values[inA] : b.values[inB];
    if (distinct === 0 || value !== values[distinct - 1]) values[distinct++] = value;
    weights[distinct - 1] += isFromA ? a.weights[inA++] : b.weights[inB++];
  }
  return { values: values.subarray(0, distinct), weights: weights.subarray(0, distinct) };
}

export function totalWeight({ weights }: WeightedValues): number {
  let total = 0;
  for (let at = 0; at < weights.length; at++) total += weights[at];
  return total;
}

/** Keeps about `capacity` values, the extremes among them. No rank moves by more than total / capacity. */
function compress(summary: WeightedValues, capacity: number): WeightedValues {
  const count = summary.values.length;
  if (count <= capacity) return summary;
  const maxMergedWeight = totalWeight(summary) / capacity;
  const values = new Float64Array(Math.ceil(capacity) + 2);
  const weights = new Float64Array(values.length);
  let kept = 0;
  let pending = 0;
  for (let at = 0; at < count; at++) {
    pending += summary.weights[at];
    if (pending <= maxMergedWeight && at > 0 && at < count - 1) continue;
    values[kept] = summary.values[at];
    weights[kept++] = pending;
    pending = 0;
  }
  return { values: values.subarray(0, kept), weights: weights.subarray(0, kept) };
}

/** A value is compressed once on each level, and 32 levels hold 2^32 batches. */
const MAX_LEVELS = 32;

/** Merges summaries of equal level, like carries in a binary counter, so a value is compressed log2(batches) times. */
export class QuantileSketch {
  private readonly levels: (WeightedValues | undefined)[] = [];
  private readonly capacity: number;

  /** With a `relativeError` of 0 nothing is compressed, and memory grows with the number of distinct values. */
  constructor(relativeError: number) {
    this.capacity = MAX_LEVELS / relativeError;
  }

  add(summary: WeightedValues): void {
    let carried = summary;
    for (let level = 0; ; level++) {
      const waiting = this.levels[level];
      this.levels[level] = waiting ? undefined : carried;
      if (!waiting) return;
      carried = compress(mergeWeighted(waiting, carried), this.capacity);
    }
  }

  total(): WeightedValues {
    return this.levels.reduce<WeightedValues>(
      (merged, summary) => (summary ? mergeWeighted(merged, summary) : merged),
      NO_WEIGHTED_VALUES,
    );
  }
}

/**
 * For each of the ascending `fractions`, the value of rank ceil(fraction * count), as in Spark. The summary must not be
 * empty.
 */
export function quantilesOf(summary: WeightedValues, fractions: readonly number[]): number[] {
  const total = totalWeight(summary);
  let at = 0;
  let rankReached = summary.weights[0];
  return fractions.map((fraction) => {
    const rank = Math.ceil(fraction * total);
    while (rankReached < rank && at < summary.values.length - 1) rankReached += summary.weights[++at];
    return summary.values[at];
  });
}
