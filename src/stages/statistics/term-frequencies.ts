// Aggregates term and document frequencies, for CountVectorizer.
import { withCapacity } from '../../math/growable.ts';
import { BulkDictionary } from '../../table/bulk-dictionary.ts';
import type { DictionaryColumn, ListColumn, TextColumn } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';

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
    const dictionary = new BulkDictionary();
    let occurrences = new Float64Array(0);
    let rowsWithTerm = new Float64Array(0);
    let rows = 0;
    return {
      add(part) {
        const { length } = part.terms;
        rows += part.rows;
        occurrences = withCapacity(occurrences, dictionary.size + length);
        rowsWithTerm = withCapacity(rowsWithTerm, dictionary.size + length);
        const codes = dictionary.add(part.terms);
        for (let at = 0; at < length; at++) {
          const code = codes[at];
          occurrences[code] += part.occurrences[at];
          rowsWithTerm[code] += part.rowsWithTerm[at];
        }
      },
      total: () => ({
        rows,
        terms: dictionary.entries(),
        occurrences: occurrences.subarray(0, dictionary.size),
        rowsWithTerm: rowsWithTerm.subarray(0, dictionary.size),
      }),
    };
  },
};
