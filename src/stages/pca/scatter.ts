// The scatter matrix is the covariance times one less than the number of rows.
import { CrossProducts } from '../../math/linear/cross-products.ts';
import { PANEL_COLUMNS, panelsFor, type SparseRows } from '../../math/linear/panels.ts';
import { addOuterProduct, entryOf } from '../../math/linear/triangle.ts';
import { makeCall } from '../../runtime/shared-memory-pool.ts';
import { SlotUse, shifted } from './shifted-rows.ts';

export interface Scatter {
  readonly rows: number;
  /** The mean is `origin + offset`, which are kept apart so that no digit of the offset is lost. */
  readonly origin: Float64Array;
  readonly offset: Float64Array;
  readonly triangle: Float64Array;
}

/** `triangle` holds the cross products of rows less `origin`, and is used up. */
export function scatterFrom(triangle: Float64Array, origin: Float64Array): Scatter {
  const size = origin.length;
  const rows = entryOf(triangle, size, size);
  const offset = new Float64Array(panelsFor(size + 1) * PANEL_COLUMNS);
  for (let slot = 0; slot < size; slot++) offset[slot] = entryOf(triangle, slot, size) / rows;
  addOuterProduct(triangle, -rows, offset);
  return { rows, origin, offset, triangle };
}

/** Kept from batch to batch. */
let products: CrossProducts | undefined;

export function measureScatter(rows: SparseRows, size: number): Scatter {
  if (products?.size !== size) products = new CrossProducts(size);
  const use = new SlotUse(size);
  use.add(rows);
  const origin = use.origin();
  products.triangle.fill(0);
  for (const calls of products.add(shifted(rows, origin))) {
    for (const call of calls) makeCall(products.kernel.exports, call);
  }
  return scatterFrom(products.triangle.slice(), origin);
}

/** By the formula of Chan, Golub and LeVeque. Uses up `total`. */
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
