// Encodes a leaf column's values for its pages, with plain or dictionary encoding.

import { copyBytes } from '../../../math/growable.ts';
import {
  bitPackCodes,
  type DictionaryEncoding,
  dictionaryEncodeValues,
} from '../../../runtime/kernels/parquet-dictionary.ts';
import { unmarkedRows } from '../../../table/batch.ts';
import { asNumbers, type Column, int32Halves, type TextColumn } from '../../../table/columns.ts';
import { asDictionaryColumn } from '../../../table/dictionary.ts';
import { rowRange, take } from '../../../table/take.ts';
import { asText, textByteCount } from '../../../table/text.ts';
import { bitPackedRunHeader, bitWidth, packBits, rleRun } from '../rle-hybrid.ts';
import type { LeafType, StoredType } from '../types.ts';

/** A vector's types, sizes and indices, which are already integers and need not pass through doubles. */
export interface IntColumn {
  readonly kind: 'ints';
  readonly length: number;
  readonly nulls: Uint8Array | null;
  readonly values: Int32Array;
}

export interface PageValues {
  readonly dictionary?: { readonly bytes: Uint8Array; readonly count: number };
  /** The encoded values from `start` up to `end`, where positions count only non-null values. */
  slice(start: number, end: number): Uint8Array[];
}

/** Text is dictionary-encoded if a sample of this many leading values has enough duplicates. */
const TEXT_SAMPLE_ROWS = 2000;

function bytesOf(words: Int32Array): Uint8Array {
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}

function dictionaryEncoded({ count, distinct, codes }: DictionaryEncoding): PageValues {
  const width = Math.max(1, bitWidth(count - 1));
  const slice = (start: number, end: number): Uint8Array[] => {
    if (count === 1) return [Uint8Array.of(width), rleRun(0, end - start, width)];
    return [Uint8Array.of(width), bitPackedRunHeader(end - start), bitPackCodes(codes.subarray(start, end), width)];
  };
  return { dictionary: { bytes: distinct, count }, slice };
}

function fixedValues(words: Int32Array, wordsPerValue: 1 | 2): PageValues {
  const coded = dictionaryEncodeValues(words, wordsPerValue);
  if (coded) return dictionaryEncoded(coded);
  return { slice: (start, end) => [bytesOf(words.subarray(start * wordsPerValue, end * wordsPerValue))] };
}

function plainText({ bytes, starts, ends }: TextColumn, start: number, end: number): Uint8Array {
  let size = 4 * (end - start);
  for (let i = start; i < end; i++) size += ends[i] - starts[i];
  const page = new Uint8Array(size);
  const view = new DataView(page.buffer);
  for (let i = start, at = 0; i < end; i++) {
    view.setInt32(at, ends[i] - starts[i], true);
    at = copyBytes(bytes, starts[i], ends[i], page, at + 4);
  }
  return page;
}

function hasRepeats(text: TextColumn): boolean {
  const trial = take(text, rowRange(0, Math.min(text.length, TEXT_SAMPLE_ROWS)));
  // Long values are prose, which is slow to hash and seldom repeats much.
  const needed = textByteCount(trial) > 100 * trial.length ? 0.5 : 0.95;
  return asDictionaryColumn(trial).dictionary.length < needed * trial.length;
}

function textValues(column: Column): PageValues {
  if (column.kind === 'coded' || hasRepeats(asText(column))) {
    const coded = asDictionaryColumn(column);
    // Renumbering leaves out the entries that no row uses, and makes the bytes depend on the values alone.
    const newCodes = new Int32Array(coded.dictionary.length).fill(-1);
    const used: number[] = [];
    const codes = new Int32Array(coded.length);
    for (let i = 0; i < codes.length; i++) {
      const code = coded.codes[i];
      if (newCodes[code] < 0) newCodes[code] = used.push(code) - 1;
      codes[i] = newCodes[code];
    }
    if (used.length < 0.8 * codes.length) {
      const entries = take(coded.dictionary, Int32Array.from(used));
      return dictionaryEncoded({ count: used.length, distinct: plainText(entries, 0, used.length), codes });
    }
  }
  const text = asText(column);
  return { slice: (start, end) => [plainText(text, start, end)] };
}

function longsOf(column: Column): BigInt64Array {
  return column.kind === 'long' ? column.values : BigInt64Array.from(asNumbers(column).values, BigInt);
}

function intsOf(column: Column): Int32Array {
  const { values } = asNumbers(column);
  const ints = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    ints[i] = values[i];
    if (ints[i] !== values[i]) throw new TypeError(`${values[i]} is in a column of 32-bit integers`);
  }
  return ints;
}

/** Encodes a `--keep-types` column, each of whose rows already holds a plain-encoded value of fixed width. */
function storedValues(column: TextColumn, { type }: StoredType): PageValues {
  const { bytes, starts, ends, length } = column;
  const packed = new Uint8Array(textByteCount(column));
  for (let row = 0, at = 0; row < length; row++) at = copyBytes(bytes, starts[row], ends[row], packed, at);
  if (type === 'INT32' || type === 'INT64') return fixedValues(new Int32Array(packed.buffer), type === 'INT32' ? 1 : 2);
  const width = length === 0 ? 0 : packed.length / length;
  return { slice: (start, end) => [packed.subarray(start * width, end * width)] };
}

export function pageValues(leaf: Column | IntColumn, type: LeafType, stored?: StoredType): PageValues {
  const { nulls } = leaf;
  if (leaf.kind === 'ints') return fixedValues(nulls ? leaf.values.filter((_, i) => nulls[i] === 0) : leaf.values, 1);
  const column = nulls ? take({ ...leaf, raw: undefined }, unmarkedRows(nulls)) : leaf;
  if (stored && stored.type !== 'BYTE_ARRAY') return storedValues(asText(column), stored);
  switch (type) {
    case 'boolean': {
      const flags = intsOf(column);
      return { slice: (start, end) => [packBits(flags.subarray(start, end), 1)] };
    }
    case 'int':
    case 'date':
      return fixedValues(intsOf(column), 1);
    case 'float':
      return fixedValues(new Int32Array(new Float32Array(asNumbers(column).values).buffer), 1);
    case 'double':
      return fixedValues(int32Halves(asNumbers(column).values.subarray(0, column.length)), 2);
    case 'long':
    case 'timestamp':
      return fixedValues(int32Halves(longsOf(column).subarray(0, column.length)), 2);
    default:
      return textValues(column);
  }
}
