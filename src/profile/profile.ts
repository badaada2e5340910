// Profiles a table in one pass and bounded memory: nulls, distinct counts, ranges, histograms and common values.

import type { Environment } from '../engine/environment.ts';
import type { RunInput } from '../engine/input.ts';
import { Run } from '../engine/run.ts';
import { QuantileSketch, type WeightedValues } from '../math/quantiles.ts';
import { type LabelCount, mostFrequentFirst } from '../stages/statistics/label-counts.ts';
import { type Field, namesOf } from '../table/schema.ts';
import { type CommonValue, kmvSize, type PartialProfile } from './partial-profile.ts';
import { PROFILE_SINK } from './sink.ts';

export interface ColumnProfile {
  readonly field: Field;
  readonly nulls: number;
  /** The number of distinct scalar values other than NaN. */
  readonly distinct: number;
  readonly isDistinctExact: boolean;
  readonly range?: readonly [number, number] | readonly [bigint, bigint];
  readonly mean?: number;
  /** Row counts in equal-width bins over the finite range. */
  readonly histogram?: number[];
  readonly commonest: readonly LabelCount[];
  readonly wordsPerValue: number;
  /** A quantile sketch of the numbers other than NaN, or of the lengths of texts in bytes. */
  readonly distribution: WeightedValues;
  /** The thousand or so commonest texts. */
  readonly labels: readonly LabelCount[];
}

export interface Profile {
  readonly rows: number;
  readonly columns: readonly ColumnProfile[];
}

export const BINS = 12;
const RANK_ERROR = 0.002;
const MAX_COUNTED_VALUES = 10_000;
const MAX_LISTED_VALUES = 10;
/** `labels` has one more than this, to show whether there are more. */
export const MAX_LABELS = 1000;

/** The `most` smallest hashes in the union of two ascending lists. */
function smallestOfBoth(a: Float64Array, b: Float64Array, most: number): Float64Array {
  const merged = new Float64Array(Math.min(most, a.length + b.length));
  let [inA, inB, count] = [0, 0, 0];
  while (count < merged.length && (inA < a.length || inB < b.length)) {
    const next = Math.min(inA < a.length ? a[inA] : 1, inB < b.length ? b[inB] : 1);
    if (inA < a.length && a[inA] === next) inA++;
    if (inB < b.length && b[inB] === next) inB++;
    merged[count++] = next;
  }
  return merged.subarray(0, count);
}

function histogramOf({ values, weights }: WeightedValues): number[] | undefined {
  const low = values.find(Number.isFinite);
  const high = values.findLast(Number.isFinite);
  if (low === undefined || high === undefined) return undefined;
  const isFewWholes = high - low < BINS && values.every(Number.isInteger);
  const bins = new Array<number>(isFewWholes ? high - low + 1 : BINS).fill(0);
  for (const [at, value] of values.entries()) {
    // Halving first keeps a difference from overflowing.
    const position = high > low ? Math.floor(((value / 2 - low / 2) / (high / 2 - low / 2)) * bins.length) : 0;
    bins[Math.max(0, Math.min(bins.length - 1, position))] += weights[at];
  }
  return bins;
}

class ProfileAccumulator {
  private nulls = 0;
  private words = 0;
  private sum = 0;
  private numbers = 0;
  private range: ColumnProfile['range'];
  private hashes: Float64Array = new Float64Array(0);
  private valuesByHash = new Map<number, CommonValue>();
  private readonly sketch = new QuantileSketch(RANK_ERROR);

  constructor(
    readonly field: Field,
    private readonly mostHashes: number,
  ) {}

  add({ nulls, words, tally, range, hashes, commonest, lengths }: PartialProfile): void {
    this.nulls += nulls;
    this.words += words;
    this.hashes = smallestOfBoth(this.hashes, hashes, this.mostHashes);
    this.countValues(commonest);
    if (lengths.values.length > 0) this.sketch.add(lengths);
    const { values, weights } = tally;
    if (values.length === 0) return;
    for (let at = 0; at < values.length; at++) {
      this.sum += values[at] * weights[at];
      this.numbers += weights[at];
    }
    this.sketch.add(tally);
    const [low, high] = range ?? [values[0], values[values.length - 1]];
    // The ends may be bigints, which Math.min does not take.
    const ends = [...(this.range ?? [low, high])];
    if (low < ends[0]) ends[0] = low;
    if (high > ends[1]) ends[1] = high;
    this.range = ends as [number, number];
  }

  private countValues(values: readonly CommonValue[]): void {
    for (const { label, count, hash } of values) {
      const before = this.valuesByHash.get(hash)?.count ?? 0;
      this.valuesByHash.set(hash, { label, count: before + count, hash });
    }
    if (this.valuesByHash.size <= 2 * MAX_COUNTED_VALUES) return;
    this.valuesByHash = new Map(this.commonest(MAX_COUNTED_VALUES).map((value) => [value.hash, value]));
  }

  private commonest(most: number): CommonValue[] {
    return [...this.valuesByHash.values()].sort(mostFrequentFirst).slice(0, most);
  }

  finish(rows: number): ColumnProfile {
    const { field, nulls, hashes, range } = this;
    const isDistinctExact = hashes.length < this.mostHashes;
    const estimate = Math.min(rows - nulls, Math.round((hashes.length - 1) / hashes[hashes.length - 1]));
    const distribution = this.sketch.total();
    const labels = this.commonest(MAX_LABELS + 1);
    return {
      field,
      nulls,
      distinct: isDistinctExact ? hashes.length : estimate,
      isDistinctExact,
      range,
      mean: range && this.sum / this.numbers,
      histogram: range && histogramOf(distribution),
      commonest: labels.slice(0, MAX_LISTED_VALUES),
      distribution,
      labels,
      wordsPerValue: this.words / Math.max(1, rows - nulls),
    };
  }
}

export function profileOf(input: RunInput, environment: Environment): Promise<Profile> {
  return input.retryingInference(async () => {
    const run = await Run.open({ stages: [] }, input, environment);
    const summaries = run.schema.map((field) => new ProfileAccumulator(field, kmvSize(run.schema.length)));
    const wanted = new Set(namesOf(run.schema));
    for await (const { result } of run.transform({ wanted }, { sink: PROFILE_SINK })) {
      for (const summary of summaries) {
        const part = result.output?.get(summary.field.name);
        if (part) summary.add(part);
      }
    }
    const rows = run.rowsIn ?? 0;
    return { rows, columns: summaries.map((summary) => summary.finish(rows)) };
  });
}
