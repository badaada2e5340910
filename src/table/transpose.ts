// Between number columns and the slots of vectors.
import { arena, type Input } from '../runtime/arena.ts';
import type { VectorColumn } from './columns.ts';
import { denseVectors, indicesOf } from './vectors.ts';

/** See kernels/transpose.ts. */
interface Exports {
  columnsToRows(columns: Input, size: number, rows: number, out: number): void;
  fullRowsToColumns(values: Input, size: number, rows: number, out: number): void;
  rowsToColumns(values: Input, offsets: Input, indices: Input, size: number, rows: number, out: number): void;
}

const kernel = arena.kernel<Exports>('transpose');

/** Dense vectors with a slot for each column. */
export function vectorsFromSlots(columns: readonly Float64Array[], rows: number): VectorColumn {
  const size = columns.length;
  return arena.use(() => {
    const out = arena.alloc(8 * size * rows);
    const addresses = Uint32Array.from(columns, (values) => arena.put(values));
    kernel.columnsToRows(addresses, size, rows, out);
    return denseVectors(rows, size, arena.borrow(Float64Array, out, size * rows));
  });
}

/** The values of each slot, with zeros for a null row. The other rows must have that size. */
export function slotsOfVectors(vectors: VectorColumn, size: number): Float64Array[] {
  const { length: rows, offsets, values } = vectors;
  const bySlot = arena.use(() => {
    const out = arena.alloc(8 * size * rows);
    if (offsets[rows] === size * rows) kernel.fullRowsToColumns(values, size, rows, out);
    else kernel.rowsToColumns(values, offsets, indicesOf(vectors), size, rows, out);
    return arena.borrow(Float64Array, out, size * rows);
  });
  return Array.from({ length: size }, (_, slot) => bySlot.subarray(slot * rows, (slot + 1) * rows));
}
