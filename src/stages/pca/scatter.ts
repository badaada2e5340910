// The scatter matrix of a batch, and the merging of two. It is the covariance times one less than the number of rows.

import { GramMatrix } from '../../math/linear/gram-matrix.ts';
import { entryOf } from '../../math/linear/packed-triangle.ts';
import { PANEL_COLUMNS, panelsFor } from '../../math/linear/panels.ts';
import type { CsrMatrix } from '../../runtime/kernels/panels.ts';
import { addOuterProduct } from '../../runtime/kernels/triangle.ts';
import { SlotOccupancy, shifted } from './shifted-rows.ts';

export interface Scatter {
  readonly rows: number;
  /** The mean is `origin + offset`, which are kept apart so that no digit of the offset is lost. */
  readonly origin: Float64Array;
  readonly offset: Float64Array;
  readonly triangle: Float64Array;
}

/** `triangle` is the Gram matrix of the rows minus `origin`, and is overwritten. */
export function scatterFrom(triangle: Float64Array, origin: Float64Array): Scatter {
  const size = origin.length;
  const rows = entryOf(triangle, size, size);
  const offset = new Float64Array(panelsFor(size + 1) * PANEL_COLUMNS);
  for (let slot = 0; slot < size; slot++) offset[slot] = entryOf(triangle, slot, size) / rows;
  addOuterProduct(triangle, -rows, offset);
  return { rows, origin, offset, triangle };
}

/** Reused from batch to batch, since each has a WebAssembly memory of its own. */
let gram: GramMatrix | undefined;

export function batchScatter(rows: CsrMatrix, size: number): Scatter {
  if (gram?.size !== size) gram = new GramMatrix(size);
  const occupancy = new SlotOccupancy(size);
  occupancy.add(rows);
  const origin = occupancy.origin();
  gram.triangle.fill(0);
  for (const calls of gram.add(shifted(rows, origin))) {
    for (const call of calls) gram.kernel.run(call);
  }
  return scatterFrom(gram.triangle.slice(), origin);
}

/** By the pairwise update of Chan, Golub and LeVeque. It overwrites `total`. */
export function mergeScatter(total: Scatter, part: Scatter): Scatter {
  const { origin, offset, triangle } = total;
  const rows = total.rows + part.rows;
  const shift = new Float64Array(offset.length);
  for (let slot = 0; slot < origin.length; slot++) {
    shift[slot] = part.origin[slot] - origin[slot] + part.offset[slot] - offset[slot];
    offset[slot] += (shift[slot] * part.rows) / rows;
  }
  addOuterProduct(triangle, (total.rows * part.rows) / rows, shift, part.triangle);
  return { rows, origin, offset, triangle };
}
