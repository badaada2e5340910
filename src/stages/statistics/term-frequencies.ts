import { isNull, type ListColumn, type TextColumn } from '../../table/columns.ts';
import { Dictionary } from '../../table/dictionary.ts';
import { withRoom } from '../../table/growable.ts';
import type { Statistic } from '../kit/stage.ts';

export interface TermFrequencies {
  readonly rows: number;
  /** The distinct terms, in order of first appearance. */
  readonly terms: TextColumn;
  readonly occurrences: Float64Array;
  readonly rowsWithTerm: Float64Array;
}

function countTerms({ items, offsets, length }: ListColumn<TextColumn>): TermFrequencies {
  const dictionary = new Dictionary();
  const occurrences = new Float64Array(items.length);
  const rowsWithTerm = new Float64Array(items.length);
  const lastRowPlusOne = new Int32Array(items.length);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (isNull(items, at)) continue;
      const code = dictionary.add(items.bytes, items.starts[at], items.ends[at]);
      occurrences[code]++;
      if (lastRowPlusOne[code] <= row) rowsWithTerm[code]++;
      lastRowPlusOne[code] = row + 1;
    }
  }
  return {
    rows: length,
    terms: dictionary.entries(),
    occurrences: occurrences.slice(0, dictionary.size),
    rowsWithTerm: rowsWithTerm.slice(0, dictionary.size),
  };
}

/** How often each term occurs, and in how many rows. Null tokens are left out. */
export const termFrequencies: Statistic<ListColumn<TextColumn>, TermFrequencies, TermFrequencies> = {
  measure: countTerms,
  merger() {
    const dictionary = new Dictionary();
    let occurrences = new Float64Array(0);
    let rowsWithTerm = new Float64Array(0);
    let rows = 0;
    return {
      add(part) {
        const { bytes, starts, ends, length } = part.terms;
        rows += part.rows;
        occurrences = withRoom(occurrences, dictionary.size + length);
        rowsWithTerm = withRoom(rowsWithTerm, dictionary.size + length);
        for (let at = 0; at < length; at++) {
          const code = dictionary.add(bytes, starts[at], ends[at]);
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
