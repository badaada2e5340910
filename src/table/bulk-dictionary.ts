// Dictionary encoding of whole text columns, by a kernel. `Dictionary` does the same for one string at a time.
import { type DictionaryEntries, encodeStrings, StringEncoder } from '../runtime/kernels/dictionary.ts';
import { type TextColumn, textColumn } from './columns.ts';
import { compactIfWasteful, forKernel } from './text.ts';

function entriesAsText({ bytes, offsets }: DictionaryEntries): TextColumn {
  return textColumn(bytes, offsets.subarray(0, -1), offsets.subarray(1));
}

/** The distinct strings of one column in order of first appearance, and each row's code, or -1 for a null. */
export function dictionaryEncode(column: TextColumn): { codes: Int32Array; dictionary: TextColumn } {
  const { codes, entries } = encodeStrings(forKernel(column));
  return { codes, dictionary: entriesAsText(entries) };
}

/** A dictionary that lasts over many columns. Each has a WebAssembly memory of its own, so thousands are too many. */
export class BulkDictionary {
  private readonly encoder = new StringEncoder();

  get size(): number {
    return this.encoder.size;
  }

  /** The code of each row, and -1 for a null. New strings are inserted. */
  add(text: TextColumn): Int32Array {
    return this.encoder.add(compactIfWasteful(text));
  }

  /** The code of each row, and -1 for a null or an unknown string. */
  find(text: TextColumn): Int32Array {
    return this.encoder.find(compactIfWasteful(text));
  }

  /** The strings so far, by code. */
  entries(): TextColumn {
    return entriesAsText(this.encoder.entries());
  }
}
