// A quantile sketch: a mergeable, deterministic summary of a distribution, of bounded size.

import { bincount } from '../runtime/kernels/columns.ts';
import { seemsMostlyDistinct, summarizeByHistogram } from '../runtime/kernels/histogram.ts';
import { dictionaryEncodeValues } from '../runtime/kernels/parquet-dictionary.ts';
import { compressCounts, mergeCounts, sortAndCount, sortCounted } from '../runtime/kernels/quantiles.ts';
import { releaseBuffer } from '../runtime/release.ts';
import { toOwned } from '../typed-arrays.ts';
import { countUpTo } from './binary-search.ts';
import { withCapacity } from './growable.ts';

/** Distinct values in ascending order. A weight is a whole number: it counts the value and any smaller ones that were merged into it. */
export interface WeightedValues {
  readonly values: Float64Array;
  readonly weights: Float64Array;
  /** Some values were merged, since there were more distinct ones than a sketch keeps exactly. */
  readonly isCompressed?: boolean;
}

/** A batch's values as they occurred, NaN included, which the sketch will summarize together with those of other batches. */
export interface UnsortedValues {
  readonly values: Float64Array;
  readonly weights?: undefined;
}

export type BatchSummary = WeightedValues | UnsortedValues;

export const NO_WEIGHTED_VALUES: WeightedValues = { values: new Float64Array(0), weights: new Float64Array(0) };

/** Fewer values than this are sorted sooner than the kernel is called. */
const MIN_VALUES_FOR_KERNEL = 64;
/** The arena never shrinks, so the long lists of an exact sketch are merged this much of each at a time. */
const MERGE_WINDOW = 2 ** 15;
const MAX_BUFFERED_WEIGHT = 40_000;
const MAX_WEIGHT_TO_BUFFER = MAX_BUFFERED_WEIGHT / 4;
const MAX_BUFFERED_SUMMARIES = 256;
/** A sketch is exact up to this many distinct values, divided by its relative error. */
const LEVEL_CAPACITY = 32;
/**
 * Past that, a batch is first compressed to this many, divided by the relative error. That uses half of the error.
 * Each level of merging after the fourth uses 1 / 32 of it, so the other half lasts for 2^20 batches.
 */
const BATCH_CAPACITY = 2;
/** Fewer values are sorted sooner than a histogram or a hash table is set up. */
const MIN_VALUES_WORTH_A_TRIAL = 4096;
/** With fewer repeats, counting by a hash table and sorting its entries takes longer than sorting all values. */
const MIN_VALUES_PER_ENTRY = 8;

/** The distinct values that are not NaN, and their exact counts. */
export function countDistinct(values: Float64Array): WeightedValues {
  return summarize(values, 0);
}

/** As `countDistinct`, but compressed if a sketch of this `relativeError` could not keep them all. */
function summarize(values: Float64Array, relativeError: number): WeightedValues {
  if (values.length < MIN_VALUES_FOR_KERNEL) return countBySorting(values.slice());
  const maxExact = LEVEL_CAPACITY / relativeError;
  const capacity = BATCH_CAPACITY / relativeError;
  const isLong = values.length >= MIN_VALUES_WORTH_A_TRIAL;
  return (isLong && summarizeWithoutSorting(values, maxExact, capacity)) || sortAndCount(values, maxExact, capacity);
}

/** Undefined unless the values have so few distinct ones, or so many, that there is a quicker way than a sort. */
function summarizeWithoutSorting(values: Float64Array, maxExact: number, capacity: number): WeightedValues | undefined {
  if (seemsMostlyDistinct(values)) {
    return values.length > maxExact ? summarizeByHistogram(values, maxExact, capacity) : undefined;
  }
  const maxEntries = Math.floor(Math.min(maxExact, values.length / MIN_VALUES_PER_ENTRY));
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  const coded = dictionaryEncodeValues(words, 2, maxEntries);
  return coded && sortCounted(new Float64Array(coded.distinct.buffer), bincount(coded.codes, coded.count));
}

/** What a sketch of this `relativeError` needs of a batch's values. */
export function summarizeBatch(values: Float64Array, relativeError: number): BatchSummary {
  // A batch that is too short for a histogram is worth buffering if a full buffer is long enough for one.
  const longest = LEVEL_CAPACITY / relativeError < MAX_BUFFERED_WEIGHT ? MAX_BUFFERED_WEIGHT : MAX_WEIGHT_TO_BUFFER;
  const suitsBuffer = values.length >= MIN_VALUES_FOR_KERNEL && values.length <= longest;
  return suitsBuffer && seemsMostlyDistinct(values) ? { values: toOwned(values) } : summarize(values, relativeError);
}

/** Overwrites `values`. */
function countBySorting(values: Float64Array): WeightedValues {
  values.sort();
  const weights = new Float64Array(values.length);
  let distinct = 0;
  // NaN is sorted last.
  for (let at = 0; at < values.length && !Number.isNaN(values[at]); at++) {
    // Adding zero turns -0 into 0.
    if (distinct === 0 || values[at] !== values[distinct - 1]) values[distinct++] = values[at] + 0;
    weights[distinct - 1]++;
  }
  return { values: values.slice(0, distinct), weights: weights.slice(0, distinct) };
}

export function mergeWeighted(a: WeightedValues, b: WeightedValues): WeightedValues {
  if (b.values.length === 0) return { values: a.values, weights: a.weights };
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

function compress(summary: WeightedValues, capacity: number): WeightedValues {
  return summary.values.length <= capacity ? summary : compressCounts(summary.values, summary.weights, capacity);
}

function rangeOf({ values, weights }: WeightedValues, start: number, end?: number): WeightedValues {
  return { values: values.subarray(start, end), weights: weights.subarray(start, end) };
}

function mergeByWindows(a: WeightedValues, b: WeightedValues): WeightedValues {
  const length = a.values.length + b.values.length;
  const merged = { values: new Float64Array(length), weights: new Float64Array(length) };
  let distinct = 0;
  for (let rests = [a, b]; rests.some(({ values }) => values.length > 0); ) {
    const limit = Math.min(...rests.map(({ values }) => values[MERGE_WINDOW - 1] ?? Number.POSITIVE_INFINITY));
    const counts = rests.map(({ values }) => countUpTo(values, limit));
    const part = mergeCounts(
      rangeOf(rests[0], 0, counts[0]),
      rangeOf(rests[1], 0, counts[1]),
      Number.POSITIVE_INFINITY,
    );
    merged.values.set(part.values, distinct);
    merged.weights.set(part.weights, distinct);
    distinct += part.values.length;
    release(part);
    rests = rests.map((rest, side) => rangeOf(rest, counts[side]));
  }
  return rangeOf(merged, 0, distinct);
}

/** The result has arrays of its own. */
function mergeAndCompress(a: WeightedValues, b: WeightedValues, capacity: number): WeightedValues {
  const count = a.values.length + b.values.length;
  if (count > 4 * MERGE_WINDOW) return compress(mergeByWindows(a, b), capacity);
  if (count >= MIN_VALUES_FOR_KERNEL) return mergeCounts(a, b, capacity);
  if (b.values.length === 0) return compress({ values: a.values.slice(), weights: a.weights.slice() }, capacity);
  return compress(mergeWeighted(a, b), capacity);
}

function release({ values, weights }: WeightedValues): void {
  releaseBuffer(values);
  releaseBuffer(weights);
}

/** Writes each value as many times as it occurred, from `start` on. */
function writeRepeated({ values, weights }: WeightedValues, out: Float64Array, start: number): void {
  let next = start;
  for (let at = 0; at < values.length; at++) {
    for (let copy = 0; copy < weights[at]; copy++) out[next++] = values[at];
  }
}

/** Merges summaries of equal level, like carries in a binary counter, so a value is compressed log2(batches) times. */
export class QuantileSketch {
  private readonly levels: (WeightedValues | undefined)[] = [];
  private isExact = true;
  /** The values of small summaries that have few repeats. Sorting many of them at once is faster than merging them in pairs. */
  private buffered = new Float64Array(0);
  private bufferedWeight = 0;
  private bufferedSummaries = 0;

  /** With a `relativeError` of 0 nothing is compressed, and memory grows with the number of distinct values. */
  constructor(private readonly relativeError: number) {}

  add(summary: BatchSummary): void {
    const weight = summary.weights ? totalWeight(summary) : summary.values.length;
    const hasFewRepeats = weight <= 2 * summary.values.length;
    if (summary.weights && (summary.isCompressed || weight > MAX_WEIGHT_TO_BUFFER || !hasFewRepeats)) {
      this.carry(summary);
      return;
    }
    this.buffered = withCapacity(this.buffered, this.bufferedWeight + weight);
    if (summary.weights && weight > summary.values.length) writeRepeated(summary, this.buffered, this.bufferedWeight);
    else this.buffered.set(summary.values, this.bufferedWeight);
    this.bufferedWeight += weight;
    this.bufferedSummaries++;
    const isFull = this.bufferedWeight >= MAX_BUFFERED_WEIGHT || this.bufferedSummaries >= MAX_BUFFERED_SUMMARIES;
    if (!isFull) return;
    this.carry(summarize(this.bufferedValues(), this.relativeError));
    this.bufferedSummaries = 0;
    this.bufferedWeight = 0;
  }

  total(): WeightedValues {
    let merged = countDistinct(this.bufferedValues());
    for (const summary of this.levels) {
      if (!summary) continue;
      merged = merged.values.length === 0 ? summary : mergeAndCompress(merged, summary, Number.POSITIVE_INFINITY);
    }
    return merged;
  }

  private bufferedValues(): Float64Array {
    return this.buffered.subarray(0, this.bufferedWeight);
  }

  private carry(summary: WeightedValues): void {
    const { relativeError } = this;
    let carried = this.isExact || summary.isCompressed ? summary : compress(summary, BATCH_CAPACITY / relativeError);
    for (let level = 0; ; level++) {
      if (carried.isCompressed) this.isExact = false;
      const waiting = this.levels[level];
      this.levels[level] = waiting ? undefined : carried;
      if (!waiting) return;
      const merged = mergeAndCompress(waiting, carried, LEVEL_CAPACITY / relativeError);
      // Above the first level both are results of earlier merges, which nothing else refers to.
      if (level > 0) for (const part of [waiting, carried]) release(part);
      carried = merged;
    }
  }
}

/**
 * For each of the `fractions`, the value of rank ceil(fraction * count), as in Spark. Ascending ones take a single scan.
 * The summary must not be empty.
 */
export function quantilesOf(summary: WeightedValues, fractions: readonly number[]): number[] {
  const { values, weights } = summary;
  const total = totalWeight(summary);
  const cursor = { at: 0, rankReached: weights[0] };
  return fractions.map((fraction) => {
    moveToRank(cursor, weights, Math.ceil(fraction * total));
    return values[cursor.at];
  });
}

/** Moves to the first entry that reaches the rank. */
function moveToRank(cursor: { at: number; rankReached: number }, weights: Float64Array, rank: number): void {
  let { at, rankReached } = cursor;
  while (at > 0 && rankReached - weights[at] >= rank) rankReached -= weights[at--];
  while (rankReached < rank && at < weights.length - 1) rankReached += weights[++at];
  cursor.at = at;
  cursor.rankReached = rankReached;
}
