// Aggregates how often each label occurs, and orders labels as Spark does.
import { withCapacity } from '../../math/growable.ts';
import { bincount } from '../../runtime/kernels/columns.ts';
import type { DictionaryColumn, TextColumn } from '../../table/columns.ts';
import { Dictionary } from '../../table/dictionary.ts';
import { compactText, stringsOf } from '../../table/text.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';

/** Distinct strings, and a count for each. A count may be zero. */
export interface CountedText {
  readonly text: TextColumn;
  readonly counts: Float64Array;
}

export interface LabelCount {
  readonly label: string;
  readonly count: number;
}

export function countCodes({ codes, dictionary }: DictionaryColumn): CountedText {
  return { text: compactText(dictionary), counts: bincount(codes, dictionary.length) };
}

/** Adds up counts by string. The total has them in order of first appearance. */
export function labelCountAccumulator(): Accumulator<CountedText, LabelCount[]> {
  const dictionary = new Dictionary();
  let totals = new Float64Array(64);
  return {
    add({ text, counts }) {
      totals = withCapacity(totals, dictionary.size + text.length);
      for (let at = 0; at < text.length; at++) {
        if (counts[at] > 0) totals[dictionary.add(text.bytes, text.starts[at], text.ends[at])] += counts[at];
      }
    },
    total: () => stringsOf(dictionary.entries()).map((label, code) => ({ label, count: totals[code] })),
  };
}

/** How often each label occurs. Nulls are left out. */
export const labelCounts: Aggregator<DictionaryColumn, CountedText, LabelCount[]> = {
  partial: countCodes,
  accumulator: labelCountAccumulator,
};

/** By code points, as Spark SQL orders strings. JavaScript's own order puts emoji before U+E000 to U+FFFF. */
export function compareLabels({ label: a }: LabelCount, { label: b }: LabelCount): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

export function mostFrequentFirst(a: LabelCount, b: LabelCount): number {
  return b.count - a.count || compareLabels(a, b);
}
