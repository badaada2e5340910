// Aggregates term and document frequencies, for CountVectorizer.

import { regrown } from '../../runtime/release.ts';
import type { DictionaryColumn, ListColumn, TextColumn } from '../../table/columns.ts';
import { LabelSet } from '../../table/label-set.ts';
import type { Aggregator } from '../kit/stage.ts';
import { addAt } from './label-counts.ts';

export interface TermFrequencies {
  readonly rows: number;
  /** The distinct terms, in order of first appearance. */
  readonly terms: TextColumn;
  readonly occurrences: Float64Array;
  readonly rowsWithTerm: Float64Array;
}

function countTerms({ items, offsets, length }: ListColumn<DictionaryColumn>): TermFrequencies {
  const { codes, dictionary } = items;
  const occurrences = new Float64Array(dictionary.length);
  const rowsWithTerm = new Float64Array(dictionary.length);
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
  return { rows: length, terms: dictionary, occurrences, rowsWithTerm };
}

/** How often each term occurs, and in how many rows. Null tokens are left out. */
export const termFrequencies: Aggregator<ListColumn<DictionaryColumn>, TermFrequencies, TermFrequencies> = {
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
      },
      total: () => ({
        rows,
        terms: dictionary.finish(),
        occurrences: occurrences.subarray(0, dictionary.size),
        rowsWithTerm: rowsWithTerm.subarray(0, dictionary.size),
      }),
    };
  },
};
