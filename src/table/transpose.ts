// Converts between number columns and the slots of a vector column.
import { columnsToRows, denseRowsToColumns, sparseRowsToColumns } from '../runtime/kernels/transpose.ts';
import type { VectorColumn } from './columns.ts';
import { denseVectors, indicesOf } from './vectors.ts';

/** Dense vectors with a slot for each column. */
export function vectorsFromSlots(columns: readonly Float64Array[], rows: number): VectorColumn {
  return denseVectors(rows, columns.length, columnsToRows(columns, rows));
}

/** The values of each slot, with zeros for a null row. The other rows must have that size. */
export function slotsOfVectors(vectors: VectorColumn, size: number): Float64Array[] {
  const { length: rows, offsets, values } = vectors;
  const isDense = offsets[rows] === size * rows;
  const bySlot = isDense
    ? denseRowsToColumns(values, size, rows)
    : sparseRowsToColumns(offsets, indicesOf(vectors), values, size, rows);
  return Array.from({ length: size }, (_, slot) => bySlot.subarray(slot * rows, (slot + 1) * rows));
}
