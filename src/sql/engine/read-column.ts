// Converts DuckDB's vectors into columns.
import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import { DataError } from '../../errors.ts';
import {
  type Column,
  int32Halves,
  listColumn,
  longColumn,
  nullsIfAny,
  numberColumn,
  type TextColumn,
  textColumn,
} from '../../table/columns.ts';
import { type DataType, isScalar, itemType } from '../../table/schema.ts';
import { rowRange } from '../../table/take.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { LongStringReader } from './long-strings.ts';
import {
  INLINE_OFFSET,
  LENGTH_WORD,
  LIST_BYTES,
  LIST_WORDS,
  MAX_INLINE_BYTES,
  numberArrayOf,
  POINTER_OFFSET,
  STRING_BYTES,
  validityBytes,
} from './memory-layout.ts';
import { vectorsFromBytes } from './vector-bytes.ts';

/** A text column's offsets are 32 bits. */
const MAX_TEXT_BYTES = 2 ** 31 - 1;

/** The rows to read from a vector of `size` rows. The items of lists may lie in any order, with unused ones between. */
export interface Selection {
  readonly vector: Vector;
  readonly size: number;
  readonly rows: Int32Array;
}

export function memoryOf({ vector, size }: Selection, bytesPerRow: number): ArrayBuffer {
  const bytes = duckdb.vector_get_data(vector, size * bytesPerRow);
  const isWholeBuffer = bytes.byteLength === bytes.buffer.byteLength;
  return isWholeBuffer ? (bytes.buffer as ArrayBuffer) : new Uint8Array(bytes).buffer;
}

export function readNulls(parts: readonly Selection[], length: number): Uint8Array {
  const nulls = new Uint8Array(length);
  let first = 0;
  for (const { vector, size, rows } of parts) {
    const validity: Uint8Array | null = duckdb.vector_get_validity(vector, validityBytes(size));
    if (validity) {
      for (let at = 0; at < rows.length; at++) {
        const isValid = (validity[rows[at] >> 3] >> (rows[at] & 7)) & 1;
        nulls[first + at] = 1 - isValid;
      }
    }
    first += rows.length;
  }
  return nulls;
}

function readLongs(parts: readonly Selection[], nulls: Uint8Array): Column {
  const values = new BigInt64Array(nulls.length);
  const halves = int32Halves(values);
  let next = 0;
  for (const part of parts) {
    const stored = new Int32Array(memoryOf(part, 8));
    for (let at = 0; at < part.rows.length; at++, next++) {
      if (nulls[next] === 1) continue;
      halves[2 * next] = stored[2 * part.rows[at]];
      halves[2 * next + 1] = stored[2 * part.rows[at] + 1];
    }
  }
  return longColumn(values, nullsIfAny(nulls));
}

function readNumbers(parts: readonly Selection[], nulls: Uint8Array, type: DataType): Column {
  const Stored = numberArrayOf(type) as Float64ArrayConstructor;
  const values = new Float64Array(nulls.length);
  let next = 0;
  for (const part of parts) {
    const stored = new Stored(memoryOf(part, Stored.BYTES_PER_ELEMENT));
    for (let at = 0; at < part.rows.length; at++, next++) {
      if (nulls[next] === 0) values[next] = stored[part.rows[at]];
    }
  }
  return numberColumn(values, nullsIfAny(nulls));
}

function readText(parts: readonly Selection[], nulls: Uint8Array): TextColumn {
  const memories = parts.map((part) => memoryOf(part, STRING_BYTES));
  const bounds = new Int32Array(nulls.length + 1);
  let next = 0;
  let total = 0;
  for (const [index, { rows }] of parts.entries()) {
    const words = new Uint32Array(memories[index]);
    for (let at = 0; at < rows.length; at++, next++) {
      if (nulls[next] === 0) total += words[(rows[at] * STRING_BYTES) / 4];
      bounds[next + 1] = total;
    }
  }
  if (total > MAX_TEXT_BYTES) throw new DataError('a column of the result has over 2 GB of text in one batch');
  // Short strings are copied as three whole words, which may reach past the last one's end.
  const bytes = new Uint8Array(total + MAX_INLINE_BYTES);
  const view = new DataView(bytes.buffer);
  next = 0;
  for (const [index, { rows }] of parts.entries()) {
    const words = new Int32Array(memories[index]);
    const longStrings = new LongStringReader(memories[index], rows, bounds.subarray(next), view);
    for (let at = 0; at < rows.length; at++, next++) {
      const start = bounds[next];
      const cell = rows[at] * STRING_BYTES;
      if (bounds[next + 1] - start > MAX_INLINE_BYTES) {
        longStrings.copy(at);
        continue;
      }
      const first = (cell + INLINE_OFFSET) >> 2;
      view.setInt32(start, words[first], true);
      view.setInt32(start + 4, words[first + 1], true);
      view.setInt32(start + 8, words[first + 2], true);
    }
  }
  return textColumn(bytes.subarray(0, total), bounds.subarray(0, -1), bounds.subarray(1), nullsIfAny(nulls));
}

function readLists(parts: readonly Selection[], nulls: Uint8Array, type: DataType): Column {
  const offsets = new Int32Array(nulls.length + 1);
  let first = 0;
  const itemParts = parts.map((part): Selection => {
    const entries = new Int32Array(memoryOf(part, LIST_BYTES));
    for (const [at, row] of part.rows.entries()) {
      const length = nulls[first + at] === 1 ? 0 : entries[row * LIST_WORDS + LENGTH_WORD];
      offsets[first + at + 1] = offsets[first + at] + length;
    }
    const rows = new Int32Array(offsets[first + part.rows.length] - offsets[first]);
    let next = 0;
    for (const [at, row] of part.rows.entries()) {
      const length = offsets[first + at + 1] - offsets[first + at];
      for (let item = 0; item < length; item++) rows[next++] = entries[row * LIST_WORDS] + item;
    }
    first += part.rows.length;
    return { vector: duckdb.list_vector_get_child(part.vector), size: duckdb.list_vector_get_size(part.vector), rows };
  });
  return listColumn(offsets, readSelections(itemParts, type), nullsIfAny(nulls));
}

export function readSelections(allParts: readonly Selection[], type: DataType): Column {
  const parts = allParts.filter(({ rows }) => rows.length > 0);
  const length = parts.reduce((sum, { rows }) => sum + rows.length, 0);
  const nulls = readNulls(parts, length);
  const item = itemType(type);
  if (item) return readLists(parts, nulls, item);
  if (type === 'long' || type === 'timestamp') return readLongs(parts, nulls);
  if (numberArrayOf(type)) return readNumbers(parts, nulls, type);
  const text = readText(parts, nulls);
  return type === 'vector' ? vectorsFromBytes(text) : text;
}

/** Some of the rows of a chunk. */
export interface ChunkSlice {
  readonly chunk: DataChunk;
  readonly rows: Int32Array;
}

function selectionOf({ chunk, rows }: ChunkSlice, position: number): Selection {
  return { vector: duckdb.data_chunk_get_vector(chunk, position), size: duckdb.data_chunk_get_size(chunk), rows };
}

/** The slices' first columns, which must be of these types. */
export function readSlices(slices: readonly ChunkSlice[], types: readonly DataType[]): Column[] {
  return types.map((type, position) => {
    const parts = slices.map((slice) => selectionOf(slice, position));
    return readSelections(parts, type);
  });
}

export function readColumns(chunks: readonly DataChunk[], types: readonly DataType[]): Column[] {
  const slices = chunks.map((chunk) => ({ chunk, rows: rowRange(0, duckdb.data_chunk_get_size(chunk)) }));
  return readSlices(slices, types);
}

export interface FixedWidthValues {
  /** The values as DuckDB lays them out, except that a boolean takes a whole word. */
  readonly words: Int32Array;
  readonly nulls: Uint8Array;
  /** A string that is too long to lie within its words. */
  longStringAt(row: number): string;
}

/** `type` is a scalar one. */
export function fixedWidthValues(vector: Vector, size: number, type: DataType): FixedWidthValues {
  const part = { vector, size, rows: rowRange(0, size) };
  const memory = memoryOf(part, type === 'string' ? STRING_BYTES : (numberArrayOf(type)?.BYTES_PER_ELEMENT ?? 8));
  const words = type === 'boolean' ? new Int32Array(new Uint8Array(memory)) : new Int32Array(memory);
  const longStringAt = (row: number): string => {
    const cell = row * STRING_BYTES;
    return decodeUtf8(duckdb.get_data_from_pointer(memory, cell + POINTER_OFFSET, words[cell / 4]));
  };
  return { words, nulls: readNulls([part], size), longStringAt };
}

/** About the bytes of the rows' texts, vectors and list items. */
export function sliceByteSize(slice: ChunkSlice, types: readonly DataType[]): number {
  const { rows } = slice;
  let bytes = 0;
  for (const [position, type] of types.entries()) {
    if (isScalar(type) && type !== 'string') continue;
    const part = selectionOf(slice, position);
    const [cellBytes, lengthWord, itemBytes] = itemType(type)
      ? [LIST_BYTES, LENGTH_WORD, LIST_BYTES]
      : [STRING_BYTES, 0, 1];
    const nulls = readNulls([part], rows.length);
    const words = new Uint32Array(memoryOf(part, cellBytes));
    for (let at = 0; at < rows.length; at++) {
      if (nulls[at] === 0) bytes += itemBytes * words[(rows[at] * cellBytes) / 4 + lengthWord];
    }
  }
  return bytes;
}
