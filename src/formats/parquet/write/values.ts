// Encodes a leaf column's values for its pages, with plain or dictionary encoding.

import { copyBytes } from '../../../math/growable.ts';
import { dropNullCodes } from '../../../runtime/kernels/codes.ts';
import { doublesToInts } from '../../../runtime/kernels/narrow-ints.ts';
import {
  bitPackCodes,
  type DictionaryEncoding,
  dictionaryEncodeValues,
} from '../../../runtime/kernels/parquet-dictionary.ts';
import { dropNulls } from '../../../runtime/kernels/take.ts';
import { joinWithLengths, suitsJoining } from '../../../runtime/kernels/text.ts';
import { unmarkedRows } from '../../../table/batch.ts';
import { copyRange, viewOf } from '../../../table/byte-ranges.ts';
import {
  asNumbers,
  type Column,
  int32Halves,
  isNull,
  longColumn,
  numberColumn,
  type TextColumn,
  textColumn,
} from '../../../table/columns.ts';
import { asDictionaryColumn, knownCodes, withUsedEntries } from '../../../table/dictionary.ts';
import { take } from '../../../table/take.ts';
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
  if (suitsJoining(rows)) return joinWithLengths(rows);
  const page = new Uint8Array(4 * rows.length + textByteCount(rows));
  writePrefixed(text, start, end, viewOf(page));
  return page;
}

/** The first rows that are not null, up to `count`. */
function firstPresentRows(column: Column, count: number): Int32Array {
  const rows = new Int32Array(count);
  let found = 0;
  for (let row = 0; row < column.length && found < count; row++) {
    if (!isNull(column, row)) rows[found++] = row;
  }
  return rows.subarray(0, found);
}

function hasRepeats(text: TextColumn): boolean {
  const trial = take(text, firstPresentRows(text, TEXT_SAMPLE_ROWS));
  // Long values are prose, which is slow to hash and seldom repeats much.
  const needed = textByteCount(trial) > 100 * trial.length ? 0.5 : 0.95;
  return asDictionaryColumn(trial).dictionary.length < needed * trial.length;
}

function withoutNulls(column: Column): Column {
  const { nulls } = column;
  if (!nulls) return column;
  if (column.kind === 'number') return numberColumn(dropNulls(column.values, nulls));
  if (column.kind === 'long') return longColumn(dropNulls(column.values, nulls));
  return take({ ...column, raw: undefined }, unmarkedRows(nulls));
}

function textValues(column: Column): PageValues {
  if (column.kind === 'coded' || hasRepeats(asText(column))) {
    const known = knownCodes(column);
    // Renumbering leaves out the entries that no row uses, and makes the bytes depend on the values alone.
    const { codes: all, dictionary, nulls } = known ? withUsedEntries(known) : asDictionaryColumn(column);
    const codes = nulls ? dropNullCodes(all) : all;
    const count = dictionary.length;
    if (count < 0.8 * codes.length)
      return dictionaryEncoded({ count, distinct: plainText(dictionary, 0, count), codes });
  }
  const text = asText(withoutNulls(column));
  return { slice: (start, end) => [plainText(text, start, end)] };
}

function longsOf(column: Column): BigInt64Array {
  return column.kind === 'long' ? column.values : BigInt64Array.from(asNumbers(column).values, BigInt);
}

function intsOf(column: Column): Int32Array {
  const { values } = asNumbers(column);
  const converted = doublesToInts(values);
  if (converted) return converted;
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
  if (stored && stored.type !== 'BYTE_ARRAY') return storedValues(asText(withoutNulls(leaf)), stored);
  if (type === 'string' || type === 'binary' || type === 'json') return textValues(leaf);
  const column = withoutNulls(leaf);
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
  }
}
