// The text of a fit as numbers, kept in a store so that memory follows the vocabulary alone.

import { withRoom } from '../../math/growable.ts';
import { isNull, type ListColumn, type TextColumn } from '../../table/columns.ts';
import { Dictionary } from '../../table/dictionary.ts';
import type { BlockStore, Statistic } from '../kit/stage.ts';

/** Ends a row, and later a sentence. */
export const END = -1;

interface CodedRows {
  readonly terms: TextColumn;
  readonly counts: Float64Array;
  /** Positions in `terms`, with END after each row. */
  readonly codes: Int32Array;
}

export interface Corpus {
  readonly terms: TextColumn;
  readonly counts: Float64Array;
  /** Blocks of whole rows, as in `CodedRows.codes`. */
  readonly rows: BlockStore;
}

export function bytesOf(codes: Int32Array): Uint8Array {
  return new Uint8Array(codes.buffer, codes.byteOffset, codes.byteLength);
}

export function codesOf(block: Uint8Array): Int32Array {
  return new Int32Array(block.buffer, block.byteOffset, block.length / 4);
}

function encodeRows({ items, offsets, length }: ListColumn<TextColumn>): CodedRows {
  const { bytes, starts, ends } = items;
  const dictionary = new Dictionary();
  const counts = new Float64Array(items.length);
  const codes = new Int32Array(items.length + length);
  let used = 0;
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (isNull(items, at)) continue;
      const code = dictionary.add(bytes, starts[at], ends[at]);
      counts[code]++;
      codes[used++] = code;
    }
    codes[used++] = END;
  }
  return { terms: dictionary.entries(), counts: counts.slice(0, dictionary.size), codes: codes.subarray(0, used) };
}

/** Null tokens are left out. */
export const codedCorpus: Statistic<ListColumn<TextColumn>, CodedRows, Corpus> = {
  measure: encodeRows,
  merger(resources) {
    const dictionary = new Dictionary();
    const rows = resources.createStore();
    let counts = new Float64Array(0);
    return {
      add({ terms, counts: partCounts, codes }) {
        counts = withRoom(counts, dictionary.size + terms.length);
        const overall = new Int32Array(terms.length);
        for (let term = 0; term < terms.length; term++) {
          overall[term] = dictionary.add(terms.bytes, terms.starts[term], terms.ends[term]);
          counts[overall[term]] += partCounts[term];
        }
        for (let at = 0; at < codes.length; at++) {
          if (codes[at] !== END) codes[at] = overall[codes[at]];
        }
        rows.add(bytesOf(codes));
      },
      total: () => ({ terms: dictionary.entries(), counts: counts.subarray(0, dictionary.size), rows }),
    };
  },
};
