// The training text as term codes. It is kept in a block store, so that memory grows only with the vocabulary.

import { withCapacity } from '../../math/growable.ts';
import { bincount } from '../../runtime/kernels/columns.ts';
import type { BlockStore } from '../../runtime/resources.ts';
import { BulkDictionary, dictionaryEncode } from '../../table/bulk-dictionary.ts';
import type { ListColumn, TextColumn } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';

/** Marks the end of a row in the corpus, and of a sentence in a minibatch. */
export const END = -1;

interface EncodedRows {
  readonly terms: TextColumn;
  readonly counts: Float64Array;
  /** Positions in `terms`, with END after each row. */
  readonly codes: Int32Array;
}

export interface Corpus {
  readonly terms: TextColumn;
  readonly counts: Float64Array;
  /** A block for each batch, laid out as `EncodedRows.codes`. */
  readonly rows: BlockStore;
  /** For each of those blocks, the position in `terms` that each of its codes stands for. */
  readonly termsOfCodes: BlockStore;
}

export function bytesOf(codes: Int32Array): Uint8Array {
  return new Uint8Array(codes.buffer, codes.byteOffset, codes.byteLength);
}

export function codesOf(block: Uint8Array): Int32Array {
  return new Int32Array(block.buffer, block.byteOffset, block.length / 4);
}

function encodeRows({ items, offsets, length }: ListColumn<TextColumn>): EncodedRows {
  const { codes: itemCodes, dictionary: terms } = dictionaryEncode(items);
  const codes = new Int32Array(items.length + length);
  let used = 0;
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (itemCodes[at] >= 0) codes[used++] = itemCodes[at];
    }
    codes[used++] = END;
  }
  return { terms, counts: bincount(itemCodes, terms.length), codes: codes.subarray(0, used) };
}

/** Null tokens are left out. */
export const encodedCorpus: Aggregator<ListColumn<TextColumn>, EncodedRows, Corpus> = {
  partial: encodeRows,
  accumulator(resources) {
    const dictionary = new BulkDictionary();
    const rows = resources.createStore();
    const termsOfCodes = resources.createStore();
    let counts = new Float64Array(0);
    return {
      add({ terms, counts: partCounts, codes }) {
        counts = withCapacity(counts, dictionary.size + terms.length);
        const overall = dictionary.add(terms);
        for (let term = 0; term < terms.length; term++) counts[overall[term]] += partCounts[term];
        termsOfCodes.add(bytesOf(overall));
        rows.add(bytesOf(codes));
      },
      total: () => ({ terms: dictionary.entries(), counts: counts.subarray(0, dictionary.size), rows, termsOfCodes }),
    };
  },
};
