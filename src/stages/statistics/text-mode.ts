// Aggregates the commonest label of a column. Most labels of a column with many occur once in a batch, and merging those
// is put off: each batch adds at most 1 to such a label's count, which seldom could change the winner.
import type { Column } from '../../table/columns.ts';
import { asLeanDictionary } from '../../table/dictionary.ts';
import { compareRows } from '../../table/sort-text.ts';
import { gather, take } from '../../table/take.ts';
import { compactText, stringAt } from '../../table/text.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';
import { type CountedText, codesWhere, countCodes, labelCountAccumulator } from './label-counts.ts';

/** Past this the labels that were put off are merged after all, as they repeat from batch to batch. */
const MAX_DEFERRED_BYTES = 2 ** 24;
/** For each label's count and offset. */
const BYTES_PER_LABEL = 12;

/** A batch's labels, by whether they occur in it more than once. */
interface PartialMode {
  readonly repeated: CountedText;
  readonly single: CountedText;
}

function labelsWhere({ text, counts }: CountedText, test: (count: number) => boolean): CountedText {
  const codes = codesWhere(counts.length, (code) => test(counts[code]));
  return { text: compactText(take(text, codes)), counts: gather(counts, codes) };
}

/** Of equally common labels, the first in the alphabet. */
export function commonestOf({ text, counts }: CountedText): string | undefined {
  let best = 0;
  for (let code = 1; code < counts.length; code++) {
    if (counts[code] > counts[best] || (counts[code] === counts[best] && compareRows(text, code, best) < 0))
      best = code;
  }
  return counts.length === 0 ? undefined : stringAt(text, best);
}

/** By how much the highest count passes the second, or 0 if there is none. */
function leadOf(counts: Float64Array): number {
  let highest = 0;
  let second = 0;
  for (let code = 0; code < counts.length; code++) {
    second = Math.max(second, Math.min(highest, counts[code]));
    highest = Math.max(highest, counts[code]);
  }
  return highest - second;
}

class ModeAccumulator implements Accumulator<PartialMode, string | undefined> {
  private readonly merged = labelCountAccumulator();
  private readonly deferred: CountedText[] = [];
  private deferredBytes = 0;

  add({ repeated, single }: PartialMode, firstRow: number): void {
    this.merged.add(repeated, firstRow);
    this.deferred.push(single);
    this.deferredBytes += single.text.bytes.length + BYTES_PER_LABEL * single.counts.length;
    if (this.deferredBytes > MAX_DEFERRED_BYTES) this.mergeDeferred();
  }

  total(): string | undefined {
    if (leadOf(this.merged.counts()) <= this.deferred.length) this.mergeDeferred();
    return commonestOf(this.merged.total());
  }

  byteCount(): number {
    return this.deferredBytes + this.merged.byteCount();
  }

  private mergeDeferred(): void {
    for (const labels of this.deferred.splice(0)) this.merged.add(labels, 0);
    this.deferredBytes = 0;
  }
}

/** Undefined if the column has only nulls. */
export const textMode: Aggregator<Column, PartialMode, string | undefined> = {
  partial(column) {
    const counted = countCodes(asLeanDictionary(column));
    return {
      repeated: labelsWhere(counted, (count) => count > 1),
      single: labelsWhere(counted, (count) => count === 1),
    };
  },
  accumulator: () => new ModeAccumulator(),
};
