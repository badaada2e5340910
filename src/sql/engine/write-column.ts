// Copies columns into DuckDB's vectors.
import duckdb, { type Vector } from '@duckdb/node-bindings';
import type { Column, ListColumn, TextColumn } from '../../table/columns.ts';
import { type DataType, itemType } from '../../table/schema.ts';
import { asText, stringAt } from '../../table/text.ts';
import {
  INLINE_OFFSET,
  LENGTH_WORD,
  LIST_WORDS,
  MAX_INLINE_BYTES,
  numberArrayOf,
  STRING_BYTES,
  validityBytes,
} from './memory-layout.ts';
import { vectorsToBytes } from './vector-bytes.ts';

const LAST_ASCII = 127;

/** Writes the rows from `start` up to `end`. */
export type ColumnWriter = (vector: Vector, start: number, end: number) => void;

export function copyTo(vector: Vector, { buffer, byteOffset, byteLength }: ArrayBufferView): void {
  if (byteLength > 0) duckdb.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

export function writeNulls(vector: Vector, nulls: Uint8Array): void {
  if (!nulls.includes(1)) return;
  const validity = new Uint8Array(validityBytes(nulls.length)).fill(255);
  for (let row = 0; row < nulls.length; row++) validity[row >> 3] ^= nulls[row] << (row & 7);
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, validity.buffer, 0, validity.length);
}

/** Short ASCII strings are written in DuckDB's inline layout, which saves a native call for each row. */
function writeText(vector: Vector, text: TextColumn, start: number, end: number, isBinary: boolean): void {
  const { bytes, starts, ends } = text;
  const cells = new Uint8Array((end - start) * STRING_BYTES);
  const otherRows: number[] = [];
  for (let row = start; row < end; row++) {
    const length = ends[row] - starts[row];
    if (length > MAX_INLINE_BYTES) {
      otherRows.push(row);
      continue;
    }
    const cell = (row - start) * STRING_BYTES;
    let allBits = 0;
    cells[cell] = length;
    for (let at = 0; at < length; at++) {
      const byte = bytes[starts[row] + at];
      cells[cell + INLINE_OFFSET + at] = byte;
      allBits |= byte;
    }
    if (allBits > LAST_ASCII) otherRows.push(row);
  }
  copyTo(vector, cells);
  for (const row of otherRows) {
    // Text goes as a string, since DuckDB would take bytes that are not UTF-8 for a null.
    if (isBinary) duckdb.vector_assign_string_element_len(vector, row - start, bytes.subarray(starts[row], ends[row]));
    else duckdb.vector_assign_string_element(vector, row - start, stringAt(text, row));
  }
}

function listWriter({ offsets, items }: ListColumn, type: DataType): ColumnWriter {
  const writeItems = columnWriter(items, type);
  return (vector, start, end) => {
    const entries = new Int32Array((end - start) * LIST_WORDS);
    for (let row = start; row < end; row++) {
      entries[(row - start) * LIST_WORDS] = offsets[row] - offsets[start];
      entries[(row - start) * LIST_WORDS + LENGTH_WORD] = offsets[row + 1] - offsets[row];
    }
    copyTo(vector, entries);
    duckdb.list_vector_reserve(vector, offsets[end] - offsets[start]);
    duckdb.list_vector_set_size(vector, offsets[end] - offsets[start]);
    writeItems(duckdb.list_vector_get_child(vector), offsets[start], offsets[end]);
  };
}

function valuesWriter(column: Column, type: DataType): ColumnWriter {
  if (column.kind === 'list') return listWriter(column, itemType(type) as DataType);
  if (column.kind === 'long' || column.kind === 'number') {
    const Narrow = type === 'double' ? undefined : numberArrayOf(type);
    const values = Narrow ? new Narrow(column.values as Float64Array) : column.values;
    return (vector, start, end) => copyTo(vector, values.subarray(start, end));
  }
  const text = column.kind === 'vector' ? vectorsToBytes(column) : asText(column);
  return (vector, start, end) => writeText(vector, text, start, end, type === 'vector' || type === 'binary');
}

export function columnWriter(column: Column, type: DataType): ColumnWriter {
  const writeValues = valuesWriter(column, type);
  return (vector, start, end) => {
    writeValues(vector, start, end);
    if (column.nulls) writeNulls(vector, column.nulls.subarray(start, end));
  };
}
