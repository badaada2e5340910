// Copies columns into DuckDB's vectors.
import duckdb, { type Vector } from '@duckdb/node-bindings';
import type { Column, ListColumn } from '../../table/columns.ts';
import { type DataType, itemType } from '../../table/schema.ts';
import { asText } from '../../table/text.ts';
import { LENGTH_WORD, LIST_WORDS, numberArrayOf, validityBytes } from './memory-layout.ts';
import { vectorsToBytes } from './vector-bytes.ts';
import { writeText } from './write-text.ts';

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

export const writeOnlyNulls: ColumnWriter = (vector, start, end) => {
  const validity = new ArrayBuffer(validityBytes(end - start));
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, validity, 0, validity.byteLength);
};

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
