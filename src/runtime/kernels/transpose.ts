// Transposes matrices of doubles between column-major and row-major order.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { TransposeKernel } from '../kernel-bindings.ts';

const kernel = new TransposeKernel(arena);

/** The row-major matrix that has these columns. */
export function columnsToRows(columns: readonly Float64Array[], rows: number): Borrowed<Float64Array> {
  const size = columns.length;
  arena.beginFrame();
  const out = arena.alloc(8 * size * rows);
  const columnsAt = arena.alloc(4 * size);
  for (let slot = 0; slot < size; slot++) arena.writeInt32(columnsAt + 4 * slot, arena.addressOf(columns[slot]));
  kernel.columnsToRows(columnsAt, size, rows, out);
  return arena.borrow(Float64Array, out, size * rows);
}

/** A row-major matrix in column-major order. */
export function denseRowsToColumns(values: Float64Array, size: number, rows: number): Borrowed<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(8 * size * rows);
  kernel.fullRowsToColumns(arena.addressOf(values), size, rows, out);
  return arena.borrow(Float64Array, out, size * rows);
}

/** A row-major mask in column-major order. */
export function transposeMarks(marks: Uint8Array, size: number, rows: number): Borrowed<Uint8Array> {
  arena.beginFrame();
  const out = arena.alloc(size * rows);
  kernel.transposeMarks(arena.addressOf(marks), size, rows, out);
  return arena.borrow(Uint8Array, out, size * rows);
}

/** A CSR matrix in column-major order, with its zeros. */
export function sparseRowsToColumns(
  offsets: Int32Array,
  indices: Int32Array,
  values: Float64Array,
  size: number,
  rows: number,
): Borrowed<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(8 * size * rows);
  kernel.rowsToColumns(arena.addressOf(values), arena.addressOf(offsets), arena.addressOf(indices), size, rows, out);
  return arena.borrow(Float64Array, out, size * rows);
}
