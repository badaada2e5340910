// How the `panels` kernel lays out matrices and sparse rows.
import { DataError } from '../../errors.ts';
import { MAX_KERNEL_BYTES } from '../../runtime/kernel-module.ts';
import type { MemoryLayout, SharedMemoryKernel } from '../../runtime/shared-memory-kernel.ts';

export const PANEL_COLUMNS = 12;
export const PANEL_ROW_BYTES = 8 * PANEL_COLUMNS;

/** Row r has the values from `offsets[r]` up to `offsets[r + 1]`, in rising slots. */
export interface CsrMatrix {
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export function panelsFor(columns: number): number {
  return Math.ceil(columns / PANEL_COLUMNS);
}

/** The position of an entry among the values of a matrix whose panels have `rows` rows. */
export function panelIndex(row: number, column: number, rows: number): number {
  const within = column % PANEL_COLUMNS;
  return (column - within) * rows + row * PANEL_COLUMNS + within;
}

/** The kernel's memory, with all that was allotted. */
export function reserveAll(kernel: SharedMemoryKernel, layout: MemoryLayout): ArrayBuffer {
  if (layout.end < MAX_KERNEL_BYTES) return kernel.reserve(layout);
  throw new DataError('the components need more than 4 GB of memory', 'lower k, or use vectors with fewer slots');
}

/** A place for sparse rows in a kernel's memory. */
export class CsrBuffer {
  private readonly offsetsAt: number;
  private readonly indicesAt: number;
  private readonly valuesAt: number;

  constructor(layout: MemoryLayout, maxRows: number, maxValues: number) {
    this.offsetsAt = layout.alloc(4 * (maxRows + 1));
    this.indicesAt = layout.alloc(4 * maxValues);
    this.valuesAt = layout.alloc(8 * maxValues);
  }

  /** Returns the arguments by which the kernel takes the rows. */
  put(memory: ArrayBuffer, { offsets, indices, values }: CsrMatrix): [number, number, number, number] {
    new Int32Array(memory, this.offsetsAt, offsets.length).set(offsets);
    new Int32Array(memory, this.indicesAt, indices.length).set(indices);
    new Float64Array(memory, this.valuesAt, values.length).set(values);
    return [this.offsetsAt, this.indicesAt, this.valuesAt, offsets.length - 1];
  }
}
