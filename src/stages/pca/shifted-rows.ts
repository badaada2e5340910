// Shifts rows to avoid catastrophic cancellation: sums of products lose digits when a slot's mean is large against its
// spread. The first row's value is subtracted from each slot that every row stores. Other slots need no shift, since
// one zero makes the spread comparable to the mean.

import { bincount, centreAndScale } from '../../runtime/kernels/columns.ts';
import type { CsrMatrix } from '../../runtime/kernels/panels.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { indicesOf } from '../../table/vectors.ts';
import { isFullMatrix } from '../statistics/slot-layout.ts';

/** The indices of full rows of one size, kept from batch to batch. */
let fullRows: { size: number; indices: Int32Array } = { size: 0, indices: new Int32Array(0) };

function slotsOf(vectors: VectorColumn): Int32Array {
  if (!isFullMatrix(vectors)) return indicesOf(vectors);
  const { size, length } = vectors;
  if (fullRows.size !== size || fullRows.indices.length < size * length)
    fullRows = { size, indices: indicesOf(vectors) };
  return fullRows.indices;
}

/** The result's arrays must not be changed. */
export function asCsr(vectors: VectorColumn): CsrMatrix {
  const { offsets, length } = vectors;
  const stored = offsets[length];
  return { offsets, indices: slotsOf(vectors).subarray(0, stored), values: vectors.values.subarray(0, stored) };
}

/** Counts the rows that store each slot. */
export class SlotOccupancy {
  readonly counts: Float64Array;
  rows = 0;
  private readonly firstRow: Float64Array;

  constructor(size: number) {
    this.counts = new Float64Array(size);
    this.firstRow = new Float64Array(size);
  }

  add({ offsets, indices, values }: CsrMatrix): void {
    const { counts } = this;
    if (this.rows === 0) for (let at = 0; at < offsets[1]; at++) this.firstRow[indices[at]] = values[at];
    const length = offsets.length - 1;
    if (indices.length === length * counts.length) {
      for (let slot = 0; slot < counts.length; slot++) counts[slot] += length;
    } else if (counts.length < indices.length) {
      const added = bincount(indices, counts.length);
      for (let slot = 0; slot < counts.length; slot++) counts[slot] += added[slot];
    } else {
      for (let at = 0; at < indices.length; at++) counts[indices[at]]++;
    }
    this.rows += length;
  }

  /** The value to subtract from each slot. */
  origin(): Float64Array {
    return this.firstRow.map((value, slot) => (this.counts[slot] === this.rows ? value : 0));
  }
}

export function shifted(rows: CsrMatrix, origin: Float64Array): CsrMatrix {
  const { indices, values } = rows;
  const movesNothing = indices.subarray(0, rows.offsets[1]).every((slot) => origin[slot] === 0);
  if (movesNothing) return rows;
  const length = rows.offsets.length - 1;
  if (values.length === length * origin.length) {
    const ones = new Float64Array(origin.length).fill(1);
    return { ...rows, values: centreAndScale(values, length, origin.length, origin, ones) };
  }
  const moved = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) moved[at] = values[at] - origin[indices[at]];
  return { ...rows, values: moved };
}
