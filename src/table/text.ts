// Reading and building text columns.

import { copyBytes, withCapacity } from '../math/growable.ts';
import { lookUpRanges } from '../runtime/kernels/codes.ts';
import { suitsKernel } from '../runtime/kernels/take.ts';
import { byteCount, isInKernelMemory, joinRanges, suitsJoining } from '../runtime/kernels/text.ts';
import { copyRange, viewOf } from './byte-ranges.ts';
import { type Column, isNull, nullsIfAny, type TextColumn, textColumn } from './columns.ts';

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return asBuffer(bytes).toString('utf8', start, end);
}

let encoder: InstanceType<typeof TextEncoder> | undefined;

export function encodeUtf8(text: string): Uint8Array {
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}

/** One row as a string; a null row gives the empty one. Not for hot loops. */
export function stringAt(column: TextColumn, row: number): string {
  return decodeUtf8(column.bytes, column.starts[row], column.ends[row]);
}

/** Every row as a string; a null row gives the empty one. */
export function stringsOf(column: TextColumn): string[] {
  const buffer = asBuffer(column.bytes);
  const strings: string[] = [];
  for (let row = 0; row < column.length; row++) {
    strings.push(buffer.toString('utf8', column.starts[row], column.ends[row]));
  }
  return strings;
}

/** The bound of each code's entry, and 0 for a null. */
function boundsOfCodes(codes: Int32Array, bounds: Int32Array): Int32Array {
  const picked = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) picked[row] = codes[row] < 0 ? 0 : bounds[codes[row]];
  return picked;
}

/** A text or dictionary column as byte ranges. */
export function asText(column: Column): TextColumn {
  if (column.kind === 'text') return column;
  if (column.kind !== 'coded') throw new TypeError(`a ${column.kind} column holds no text`);
  const { codes, dictionary, nulls } = column;
  if (suitsKernel(codes.length, dictionary.length)) {
    const { starts, ends } = lookUpRanges(codes, dictionary);
    return textColumn(dictionary.bytes, starts, ends, nulls);
  }
  return textColumn(
    dictionary.bytes,
    boundsOfCodes(codes, dictionary.starts),
    boundsOfCodes(codes, dictionary.ends),
    nulls,
  );
}

export const textByteCount: (column: TextColumn) => number = byteCount;

/** Builds a text column row by row. A row is all that was appended since the last `endRow`. */
export class TextBuilder {
  private bytes: Uint8Array;
  private offsets: Int32Array;
  private nulls: Uint8Array;
  private used = 0;
  length = 0;

  constructor(expectedRows = 16, expectedBytes = 256) {
    this.bytes = new Uint8Array(expectedBytes);
    this.offsets = new Int32Array(expectedRows + 1);
    this.nulls = new Uint8Array(expectedRows + 1);
  }

  appendBytes(from: Uint8Array, start: number, end: number): void {
    this.bytes = withCapacity(this.bytes, this.used + end - start);
    this.used = copyBytes(from, start, end, this.bytes, this.used);
  }

  appendString(text: string): void {
    this.bytes = withCapacity(this.bytes, this.used + Buffer.byteLength(text));
    this.used += asBuffer(this.bytes).write(text, this.used);
  }

  endRow(): void {
    this.length++;
    if (this.length === this.offsets.length) {
      this.offsets = withCapacity(this.offsets, this.length + 1);
      this.nulls = withCapacity(this.nulls, this.length + 1);
    }
    this.offsets[this.length] = this.used;
  }

  add(text: string | null): void {
    if (text === null) this.nulls[this.length] = 1;
    else this.appendString(text);
    this.endRow();
  }

  addRow(column: TextColumn, row: number): void {
    if (isNull(column, row)) this.nulls[this.length] = 1;
    else this.appendBytes(column.bytes, column.starts[row], column.ends[row]);
    this.endRow();
  }

  finish(): TextColumn {
    const { length, offsets } = this;
    const nulls = nullsIfAny(this.nulls.subarray(0, length));
    return textColumn(
      this.bytes.subarray(0, this.used),
      offsets.subarray(0, length),
      offsets.subarray(1, length + 1),
      nulls,
    );
  }
}

/** Fewer strings are encoded sooner one by one. */
const MIN_STRINGS_TO_JOIN = 64;
/** Well within the longest string that V8 allows. */
const MAX_JOINED_LENGTH = 2 ** 26;

/** One call encodes all the strings, if each character takes one byte. */
function asciiText(strings: readonly string[]): TextColumn | undefined {
  const offsets = new Int32Array(strings.length + 1);
  for (let row = 0; row < strings.length; row++) {
    offsets[row + 1] = offsets[row] + strings[row].length;
    if (offsets[row + 1] > MAX_JOINED_LENGTH) return undefined;
  }
  const bytes = encodeUtf8(strings.join(''));
  return bytes.length === offsets[strings.length]
    ? textColumn(bytes, offsets.subarray(0, -1), offsets.subarray(1))
    : undefined;
}

export function textFromStrings(strings: readonly (string | null)[]): TextColumn {
  const joined = strings.length >= MIN_STRINGS_TO_JOIN && !strings.includes(null) && asciiText(strings as string[]);
  if (joined) return joined;
  const builder = new TextBuilder(strings.length);
  for (const text of strings) builder.add(text);
  return builder.finish();
}

/** A copy with only the column's own bytes, so that it does not keep a whole chunk in memory. */
export function compactText(column: TextColumn): TextColumn {
  const bytes = new Uint8Array(textByteCount(column));
  const offsets = new Int32Array(column.length + 1);
  joinText(column, bytes, offsets);
  const nulls = column.nulls && nullsIfAny(column.nulls.slice(0, column.length));
  return textColumn(bytes, offsets.subarray(0, column.length), offsets.subarray(1), nulls);
}

/** Writes the rows one after another, and their offsets, to new arrays that have room for them. */
export function joinText(column: TextColumn, bytes: Uint8Array, offsets: Int32Array): void {
  if (suitsJoining(column)) {
    joinRanges(column, { bytes, offsets });
    return;
  }
  const { starts, ends, length } = column;
  const from = viewOf(column.bytes);
  const to = viewOf(bytes);
  for (let row = 0; row < length; row++) {
    const byteLength = isNull(column, row) ? 0 : ends[row] - starts[row];
    copyRange(from, starts[row], byteLength, to, offsets[row]);
    offsets[row + 1] = offsets[row] + byteLength;
  }
}

/** Below this many bytes a row, copying them all costs less than picking out the column's own. */
const CHEAP_BYTES_PER_ROW = 256;

/** Compacts a column that uses a small part of its bytes, for a caller that is going to copy them all. */
export function compactIfWasteful(column: TextColumn): TextColumn {
  const { bytes, length } = column;
  const isWasteful = bytes.length > CHEAP_BYTES_PER_ROW * length && bytes.length > 4 * textByteCount(column);
  return isWasteful ? compactText(column) : column;
}

/** The same values, in bytes that a kernel can read in place or that are cheap to copy. */
export function forKernel(column: TextColumn): TextColumn {
  return isInKernelMemory(column.bytes) ? column : compactIfWasteful(column);
}
