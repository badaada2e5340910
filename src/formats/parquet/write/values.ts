// Encodes a leaf column's values for its pages, with plain or dictionary encoding.

import { copyBytes } from '../../../math/growable.ts';
import {
  bitPackCodes,
  type DictionaryEncoding,
  dictionaryEncodeValues,
} from '../../../runtime/kernels/parquet-dictionary.ts';
import { unmarkedRows } from '../../../table/batch.ts';
import { copyRange, viewOf } from '../../../table/byte-ranges.ts';
import {
  asNumbers,
  type Column,
  type DictionaryColumn,
  int32Halves,
  type TextColumn,
  textColumn,
} from '../../../table/columns.ts';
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

function writePrefixed({ bytes, starts, ends }: TextColumn, start: number, end: number, to: DataView): void {
  const from = viewOf(bytes);
  for (let i = start, at = 0; i < end; i++) {
    const length = ends[i] - starts[i];
    to.setInt32(at, length, true);
    copyRange(from, starts[i], length, to, at + 4);
    at += 4 + length;
  }
}

function plainText(text: TextColumn, start: number, end: number): Uint8Array {
  const rows = textColumn(text.bytes, text.starts.subarray(start, end), text.ends.subarray(start, end));
  const page = new Uint8Array(4 * rows.length + textByteCount(rows));
  writePrefixed(text, start, end, viewOf(page));
  return page;
}

/** Writes new codes in order of first use, lists the old code of each in `used`, and returns how many there are. */
function renumber({ codes, dictionary }: DictionaryColumn, renumbered: Int32Array, used: Int32Array): number {
  const newCodePlusOne = new Int32Array(dictionary.length);
  let count = 0;
  for (let i = 0; i < renumbered.length; i++) {
    const code = codes[i];
    if (newCodePlusOne[code] === 0) {
      used[count++] = code;
      newCodePlusOne[code] = count;
    }
    renumbered[i] = newCodePlusOne[code] - 1;
  }
  return count;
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
    const codes = new Int32Array(coded.length);
    const used = new Int32Array(Math.min(coded.length, coded.dictionary.length));
    const count = renumber(coded, codes, used);
    if (count < 0.8 * codes.length) {
      const entries = take(coded.dictionary, used.subarray(0, count));
      return dictionaryEncoded({ count, distinct: plainText(entries, 0, count), codes });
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
