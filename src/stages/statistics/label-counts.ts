// Aggregates how often each label occurs, and orders labels as Spark does.

import { bincount } from '../../runtime/kernels/columns.ts';
import { hashStrings } from '../../runtime/kernels/dictionary.ts';
import { regrown, releaseBuffer } from '../../runtime/release.ts';
import type { DictionaryColumn, TextColumn } from '../../table/columns.ts';
import { LabelSet } from '../../table/label-set.ts';
import { sharedBuffer } from '../../table/label-table.ts';
import { type Collation, sortByText } from '../../table/sort-text.ts';
import { gather, take } from '../../table/take.ts';
import { compactText, textByteCount } from '../../table/text.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';

/** Distinct strings, and a count above zero for each. */
export interface CountedText {
  readonly text: TextColumn;
  readonly counts: Float64Array;
  /** Those of `hashStrings`, if they are known. */
  readonly hashes?: Int32Array;
}

export interface LabelCount {
  readonly label: string;
  readonly count: number;
}

export type LabelOrder = 'frequencyDesc' | 'frequencyAsc' | 'alphabetDesc' | 'alphabetAsc';

/** The codes from 0 up to `count` that pass the test. */
export function codesWhere(count: number, test: (code: number) => boolean): Int32Array {
  const codes = new Int32Array(count);
  let length = 0;
  for (let code = 0; code < count; code++) {
    if (test(code)) codes[length++] = code;
  }
  return codes.subarray(0, length);
}

/** The codes that some row has, in ascending order. A dictionary may hold many more. */
export function usedCodes({ codes, dictionary }: DictionaryColumn): Int32Array {
  const counts = bincount(codes, dictionary.length);
  return codesWhere(counts.length, (code) => counts[code] > 0);
}

export function countCodes({ codes, dictionary }: DictionaryColumn): CountedText {
  const counts = bincount(codes, dictionary.length);
  if (counts.includes(0)) {
    const used = codesWhere(counts.length, (code) => counts[code] > 0);
    return { text: compactText(take(dictionary, used)), counts: gather(counts, used) };
  }
  // A message to another thread copies the whole buffer of each array.
  const isCompact = dictionary.bytes.buffer.byteLength <= 2 * textByteCount(dictionary);
  return { text: isCompact ? dictionary : compactText(dictionary), counts };
}

/** As `countCodes`, for an accumulator. Hashing the labels here spares the main thread, which merges every batch. */
export function countAndHash(column: DictionaryColumn): CountedText {
  const counted = countCodes(column);
  return { ...counted, hashes: hashStrings(counted.text) };
}

/** A table of this many labels stays in the processor's cache. */
const MAX_QUICKLY_FOUND = 2 ** 13;

export interface LabelCountAccumulator extends Accumulator<CountedText, CountedText> {
  /** Of the labels so far. */
  counts(): Float64Array;
  byteCount(): number;
}

function countingAccumulator(onCodes?: (codes: Int32Array, labelCount: number) => void): LabelCountAccumulator {
  const labels = new LabelSet();
  let totals = new Float64Array(0);
  return {
    add({ text, counts, hashes }) {
      const codes = labels.add(text, hashes);
      totals = regrown(totals, labels.size);
      addAt(totals, codes, counts);
      onCodes?.(codes, labels.size);
    },
    counts: () => totals.subarray(0, labels.size),
    total: () => ({ text: labels.finish(), counts: totals.subarray(0, labels.size) }),
    byteCount: () => labels.byteCount + totals.BYTES_PER_ELEMENT * labels.size,
  };
}

/** Adds up counts by string. The total has them in order of first appearance. */
export function labelCountAccumulator(): LabelCountAccumulator {
  return countingAccumulator();
}

/** Frees an accumulator's total, which must not be used again, so that the next column's fit has its memory. */
export function releaseCounted({ text, counts }: CountedText): void {
  for (const array of [text.bytes, text.starts, counts]) releaseBuffer(array);
}

export function addAt(totals: Float64Array, codes: Int32Array, counts: Float64Array | Int32Array): void {
  for (let at = 0; at < codes.length; at++) totals[codes[at]] += counts[at];
}

/** As `labelCountAccumulator`, for a transform that uses `BatchRows.fitCodes`. */
function accumulatorWithCodes(): Accumulator<CountedText, CountedText> {
  let latest: Int32Array | undefined;
  const accumulator = countingAccumulator((codes, labelCount) => {
    latest = labelCount > MAX_QUICKLY_FOUND ? codes : undefined;
  });
  return { ...accumulator, latestCodes: () => [latest] };
}

/**
 * The index of each entry of the column's dictionary, or -1, without a look-up by its text. `indexOfFitCode` is by the
 * position in the accumulator's total, and `fitCodes` are those of the entries that some row has.
 */
export function indicesByFitCodes(
  column: DictionaryColumn,
  fitCodes: Int32Array,
  indexOfFitCode: Int32Array,
): Int32Array {
  const ofUsed = gather(indexOfFitCode, fitCodes);
  if (fitCodes.length === column.dictionary.length) return ofUsed;
  const used = usedCodes(column);
  if (used.length !== fitCodes.length) throw new TypeError('the fit saw other labels in this batch');
  const indices = new Int32Array(column.dictionary.length).fill(-1);
  for (let at = 0; at < used.length; at++) indices[used[at]] = ofUsed[at];
  return indices;
}

/** For each of `count` codes its position among the ordered ones, or -1, in memory that workers share. */
export function positionsOfCodes(ordered: Int32Array, count: number): Int32Array {
  const positions = new Int32Array(sharedBuffer(4 * count)).fill(-1);
  for (let at = 0; at < ordered.length; at++) positions[ordered[at]] = at;
  return positions;
}

/** How often each label occurs. Nulls are left out. */
export const labelCounts: Aggregator<DictionaryColumn, CountedText, CountedText> = {
  partial: countAndHash,
  accumulator: accumulatorWithCodes,
};

/** The distinct counts are few: at most the square root of twice the rows. All but the highest index an array. */
const MAX_INDEXED_COUNT = 2 ** 12;

/** For each code the number of its count, and the counts by those numbers. */
function numberCounts(codes: Int32Array, counts: Float64Array): { groups: Int32Array; distinct: number[] } {
  const groups = new Int32Array(codes.length);
  const distinct: number[] = [];
  const ofLow = new Int32Array(MAX_INDEXED_COUNT).fill(-1);
  const ofHigh = new Map<number, number>();
  for (let at = 0; at < codes.length; at++) {
    const count = counts[codes[at]];
    let group = count < MAX_INDEXED_COUNT ? ofLow[count | 0] : (ofHigh.get(count) ?? -1);
    if (group < 0) {
      group = distinct.push(count) - 1;
      if (count < MAX_INDEXED_COUNT) ofLow[count | 0] = group;
      else ofHigh.set(count, group);
    }
    groups[at] = group;
  }
  return { groups, distinct };
}

/** Groups the codes by count, keeping their order within a group. Returns the end of each group too. */
function groupByCount(codes: Int32Array, counts: Float64Array, direction: 1 | -1): [Int32Array, number[]] {
  const { groups, distinct } = numberCounts(codes, counts);
  const sizes = new Int32Array(distinct.length);
  for (let at = 0; at < groups.length; at++) sizes[groups[at]]++;
  const next = new Int32Array(distinct.length);
  const ends: number[] = [];
  for (const group of [...distinct.keys()].sort((a, b) => direction * (distinct[a] - distinct[b]))) {
    next[group] = ends.at(-1) ?? 0;
    ends.push(next[group] + sizes[group]);
  }
  const grouped = new Int32Array(codes.length);
  for (let at = 0; at < codes.length; at++) grouped[next[groups[at]]++] = codes[at];
  return [grouped, ends];
}

/** The first `limit` of the codes in the given order. Equally common labels go by the alphabet. */
export function orderLabels(
  { text, counts }: CountedText,
  codes: Int32Array,
  order: LabelOrder,
  { limit = codes.length, collation = 'code points' }: { limit?: number; collation?: Collation } = {},
): Int32Array {
  if (order === 'alphabetAsc' || order === 'alphabetDesc') {
    const sorted = codes.slice();
    sortByText(text, sorted, [sorted.length], collation);
    return (order === 'alphabetAsc' ? sorted : sorted.reverse()).subarray(0, limit);
  }
  const [grouped, ends] = groupByCount(codes, counts, order === 'frequencyAsc' ? 1 : -1);
  const neededEnds = ends.filter((_, group) => (ends[group - 1] ?? 0) < limit);
  sortByText(text, grouped.subarray(0, neededEnds.at(-1) ?? 0), neededEnds, collation);
  return grouped.subarray(0, limit);
}

/** The counts of these codes, in memory that workers share. */
export function takeCounts(counts: Float64Array, codes: Int32Array): Float64Array {
  const taken = new Float64Array(sharedBuffer(8 * codes.length));
  for (let at = 0; at < codes.length; at++) taken[at] = counts[codes[at]];
  return taken;
}

/** The order `frequencyDesc`, for a few labels that are already strings. */
export function mostFrequentFirst(a: LabelCount, b: LabelCount): number {
  return b.count - a.count || Buffer.compare(Buffer.from(a.label), Buffer.from(b.label));
}
