// The partial profile of one batch's columns, for `inspect` and `pipeline init`. It is computed on any thread.
import { murmur3Bytes, murmur3Long } from '../math/murmur3.ts';
import { countDistinct, NO_WEIGHTED_VALUES, type WeightedValues } from '../math/quantiles.ts';

import { withNaNForMissing } from '../stages/statistics/distribution.ts';
import { countCodes, type LabelCount } from '../stages/statistics/label-counts.ts';
import type { Batch } from '../table/batch.ts';
import { type Column, countNulls, int32Halves, isNull } from '../table/columns.ts';
import { asDictionaryColumn } from '../table/dictionary.ts';
import { decodeUtf8 } from '../table/text.ts';

/** The label may be truncated, so the hash identifies the value. */
export interface CommonValue extends LabelCount {
  readonly hash: number;
}

export interface PartialProfile {
  readonly nulls: number;
  /** The distribution of the numbers other than NaN. */
  readonly tally: WeightedValues;
  /** The exact minimum and maximum of a long column, as `tally` rounds them to doubles. */
  readonly range?: readonly [bigint, bigint];
  /** A k-minimum-values sketch: the smallest hashes of the distinct values, ascending, in [0, 1). */
  readonly hashes: Float64Array;
  readonly commonest: readonly CommonValue[];
  readonly words: number;
  /** The distribution of the lengths of texts, in bytes. */
  readonly lengths: WeightedValues;
}

const MAX_COMMON_VALUES = 2000;
export const LONGEST_KEPT_VALUE = 200;
const [HIGH_SEED, LOW_SEED] = [1, 2];
/** Bytes up to and including this one separate words. */
const SPACE = 32;

/** The k of the k-minimum-values sketch. Fewer distinct values than k are counted exactly, and more are estimated. */
export function kmvSize(columns: number): number {
  return Math.max(2 ** 10, Math.min(2 ** 17, Math.floor(2 ** 22 / columns)));
}

/** Combines two 32-bit hashes into a number in [0, 1) with 53 random bits. */
function fraction(high: number, low: number): number {
  return ((high >>> 0) + (low >>> 11) / 2 ** 21) / 2 ** 32;
}

function hashNumbers(values: Float64Array | BigInt64Array): Float64Array {
  const halves = int32Halves(values);
  const hashes = new Float64Array(values.length);
  for (let at = 0; at < hashes.length; at++) {
    const [low, high] = [halves[2 * at], halves[2 * at + 1]];
    hashes[at] = fraction(murmur3Long(low, high, HIGH_SEED), murmur3Long(low, high, LOW_SEED));
  }
  return hashes;
}

function profileNumbers(column: Column): Partial<PartialProfile> {
  const tally = countDistinct(withNaNForMissing(column, Number.NaN));
  if (column.kind !== 'long') return { tally, hashes: hashNumbers(tally.values) };
  const sorted = column.values.filter((_, row) => !isNull(column, row)).sort();
  const distinct = sorted.filter((value, at) => at === 0 || value !== sorted[at - 1]);
  const range = sorted.length > 0 ? ([sorted[0], sorted[sorted.length - 1]] as const) : undefined;
  return { tally, range, hashes: hashNumbers(distinct) };
}

function wordCount(bytes: Uint8Array, start: number, end: number): number {
  let words = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] > SPACE && (at === start || bytes[at - 1] <= SPACE)) words++;
  }
  return words;
}

function profileText(column: Column): Partial<PartialProfile> {
  const { text, counts } = countCodes(asDictionaryColumn(column));
  const { bytes, starts, ends } = text;
  const hashOf = (code: number): number => {
    const high = murmur3Bytes(bytes, starts[code], ends[code], HIGH_SEED);
    return fraction(high, murmur3Bytes(bytes, starts[code], ends[code], LOW_SEED));
  };
  const codes = [...counts.keys()].filter((code) => counts[code] > 0);
  const hashes = new Float64Array(codes.length);
  const rowsByLength = new Map<number, number>();
  let words = 0;
  for (const [position, code] of codes.entries()) {
    hashes[position] = hashOf(code);
    const length = ends[code] - starts[code];
    rowsByLength.set(length, (rowsByLength.get(length) ?? 0) + counts[code]);
    words += counts[code] * wordCount(bytes, starts[code], ends[code]);
  }
  const commonest = codes
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, MAX_COMMON_VALUES)
    .map((code) => {
      const label = decodeUtf8(bytes, starts[code], Math.min(ends[code], starts[code] + LONGEST_KEPT_VALUE));
      return { label, count: counts[code], hash: hashOf(code) };
    });
  const values = Float64Array.from(rowsByLength.keys()).sort();
  const lengths = { values, weights: values.map((length) => rowsByLength.get(length) as number) };
  return { hashes, commonest, words, lengths };
}

function profileValues(column: Column): Partial<PartialProfile> {
  if (column.kind === 'number' || column.kind === 'long') return profileNumbers(column);
  return column.kind === 'text' || column.kind === 'coded' ? profileText(column) : {};
}

export function profileBatch({ columns }: Batch): Map<string, PartialProfile> {
  const parts = new Map<string, PartialProfile>();
  for (const [name, column] of columns) {
    const {
      tally = NO_WEIGHTED_VALUES,
      range,
      hashes = new Float64Array(0),
      commonest = [],
      words = 0,
      lengths = NO_WEIGHTED_VALUES,
    } = profileValues(column);
    const smallest = hashes.sort().slice(0, kmvSize(columns.size));
    parts.set(name, { nulls: countNulls(column), tally, range, hashes: smallest, commonest, words, lengths });
  }
  return parts;
}
