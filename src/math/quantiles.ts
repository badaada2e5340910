// A mergeable, deterministic summary of how values are distributed, of bounded size.
import { ValueCounter } from './value-counts.ts';

/** Distinct values in rising order. Each weight counts the value and those that were rounded up to it. */
export interface Tally {
  readonly values: Float64Array;
  readonly weights: Float64Array;
}

export const EMPTY_TALLY: Tally = { values: new Float64Array(0), weights: new Float64Array(0) };

/** Counting beats sorting while values repeat this often. */
const FEWEST_REPEATS = 4;
const FEWEST_TO_COUNT = 64;

/** Gives up, with nothing, once too many values are distinct. */
function tallyByCounting(values: Float64Array): Tally | undefined {
  const counter = new ValueCounter();
  const mostDistinct = values.length / FEWEST_REPEATS;
  for (let at = 0; at < values.length; at++) {
    if (counter.add(0, values[at], 1) > mostDistinct) return undefined;
  }
  const { values: distinct, counts } = counter.entries();
  distinct.sort();
  return { values: distinct, weights: distinct.map((value) => counts[counter.find(0, value)]) };
}

/** The exact tally. `values` must hold no NaN, and are used up. */
export function tallyValues(values: Float64Array): Tally {
  return (values.length >= FEWEST_TO_COUNT && tallyByCounting(values)) || tallyBySorting(values);
}

function tallyBySorting(values: Float64Array): Tally {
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

export function mergeTallies(a: Tally, b: Tally): Tally {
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

export function totalWeight({ weights }: Tally): number {
  let total = 0;
  for (let at = 0; at < weights.length; at++) total += weights[at];
  return total;
}

/** Keeps about `capacity` values, the extremes among them. No rank moves by more than total / capacity. */
function thin(tally: Tally, capacity: number): Tally {
  const count = tally.values.length;
  if (count <= capacity) return tally;
  const mostRoundedUp = totalWeight(tally) / capacity;
  const values = new Float64Array(Math.ceil(capacity) + 2);
  const weights = new Float64Array(values.length);
  let kept = 0;
  let pending = 0;
  for (let at = 0; at < count; at++) {
    pending += tally.weights[at];
    if (pending <= mostRoundedUp && at > 0 && at < count - 1) continue;
    values[kept] = tally.values[at];
    weights[kept++] = pending;
    pending = 0;
  }
  return { values: values.subarray(0, kept), weights: weights.subarray(0, kept) };
}

/** A value is thinned once on each level, and 2^32 parts are never reached. */
const MOST_LEVELS = 32;

/** Merges tallies as a binary counter adds, so that a value is thinned only log2(parts) times. */
export class QuantileSketch {
  private readonly levels: (Tally | undefined)[] = [];
  private readonly capacity: number;

  /** With a `relativeError` of 0 nothing is thinned, and memory follows the count of distinct values. */
  constructor(relativeError: number) {
    this.capacity = MOST_LEVELS / relativeError;
  }

  add(tally: Tally): void {
    let carried = tally;
    for (let level = 0; ; level++) {
      const waiting = this.levels[level];
      this.levels[level] = waiting ? undefined : carried;
      if (!waiting) return;
      carried = thin(mergeTallies(waiting, carried), this.capacity);
    }
  }

  total(): Tally {
    return this.levels.reduce<Tally>((merged, tally) => (tally ? mergeTallies(merged, tally) : merged), EMPTY_TALLY);
  }
}

/** For each of the rising `fractions`, the value of rank ceil(fraction * count), as in Spark. The tally must not be empty. */
export function quantilesOf(tally: Tally, fractions: readonly number[]): number[] {
  const total = totalWeight(tally);
  let at = 0;
  let rankReached = tally.weights[0];
  return fractions.map((fraction) => {
    const rank = Math.ceil(fraction * total);
    while (rankReached < rank && at < tally.values.length - 1) rankReached += tally.weights[++at];
    return tally.values[at];
  });
}
