// Aggregates term and document frequencies, for CountVectorizer.

import { regrown, releaseBuffer } from '../../runtime/release.ts';
import type { DictionaryColumn, ListColumn, TextColumn } from '../../table/columns.ts';
import { LabelSet } from '../../table/label-set.ts';
import type { Aggregator } from '../kit/stage.ts';
import { addAt } from './label-counts.ts';

export interface TermFrequencies<Counts = Float64Array> {
  readonly rows: number;
  /** The distinct terms, in order of first appearance. */
  readonly terms: TextColumn;
  readonly occurrences: Counts;
  readonly rowsWithTerm: Counts;
}

/** A batch's counts fit 32 bits. */
type BatchFrequencies = TermFrequencies<Int32Array>;

function countTerms({ items, offsets, length }: ListColumn<DictionaryColumn>): BatchFrequencies {
  const { codes, dictionary } = items;
  const occurrences = new Int32Array(dictionary.length);
  const rowsWithTerm = new Int32Array(dictionary.length);
  const lastRowPlusOne = new Int32Array(dictionary.length);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const code = codes[at];
      if (code < 0) continue;
      occurrences[code]++;
      if (lastRowPlusOne[code] <= row) rowsWithTerm[code]++;
      lastRowPlusOne[code] = row + 1;
    }
  }
  releaseBuffer(lastRowPlusOne);
  return { rows: length, terms: dictionary, occurrences, rowsWithTerm };
}

/** How often each term occurs, and in how many rows. Null tokens are left out. */
export const termFrequencies: Aggregator<ListColumn<DictionaryColumn>, BatchFrequencies, TermFrequencies> = {
  partial: countTerms,
  accumulator() {
    const dictionary = new LabelSet();
    let occurrences = new Float64Array(0);
    let rowsWithTerm = new Float64Array(0);
    let rows = 0;
    return {
      add(part) {
        const codes = dictionary.add(part.terms);
        rows += part.rows;
        occurrences = regrown(occurrences, dictionary.size);
        rowsWithTerm = regrown(rowsWithTerm, dictionary.size);
        addAt(occurrences, codes, part.occurrences);
        addAt(rowsWithTerm, codes, part.rowsWithTerm);
        releaseBuffer(part.occurrences);
        releaseBuffer(part.rowsWithTerm);
      },
      total: () => ({
        rows,
        terms: dictionary.finish(),
        occurrences: occurrences.subarray(0, dictionary.size),
        rowsWithTerm: rowsWithTerm.subarray(0, dictionary.size),
      }),
      byteCount: () => dictionary.byteCount + 2 * occurrences.BYTES_PER_ELEMENT * dictionary.size,
    };
  },
};
