// Estimates the memory that rows take once each has its own copy of its text and lists.
import type { Batch } from './batch.ts';
import type { Column } from './columns.ts';

const BYTES_PER_VALUE = 8;

/** About how many bytes the rows from `start` up to `end` hold. */
export function byteSize(column: Column, start: number, end: number): number {
  const own = (end - start) * BYTES_PER_VALUE;
  if (column.kind === 'number' || column.kind === 'long') return own;
  if (column.kind === 'list') return own + byteSize(column.items, column.offsets[start], column.offsets[end]);
  if (column.kind === 'vector') return own + (column.offsets[end] - column.offsets[start]) * BYTES_PER_VALUE;
  const { starts, ends } = column.kind === 'text' ? column : column.dictionary;
  let bytes = own;
  for (let row = start; row < end; row++) {
    const at = column.kind === 'text' ? row : column.codes[row];
    if (at >= 0) bytes += ends[at] - starts[at];
  }
  return bytes;
}

export function rowByteSizes({ length, columns }: Batch): Float32Array {
  const sizes = new Float32Array(length);
  for (const column of columns.values()) {
    for (let row = 0; row < length; row++) sizes[row] += byteSize(column, row, row + 1);
  }
  return sizes;
}

export function batchByteSize({ length, columns }: Batch): number {
  return [...columns.values()].reduce((sum, column) => sum + byteSize(column, 0, length), 0);
}
