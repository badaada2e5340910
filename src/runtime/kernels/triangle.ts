// Prepares the input of a Gram matrix for the `panels` kernel, and updates the packed triangle that holds its result.

import { arena } from '../arena.ts';
import { TriangleKernel } from '../kernel-bindings.ts';
import type { CsrMatrix } from './panels.ts';

const kernel = new TriangleKernel(arena);

export function areIntegersUpTo(values: Float64Array, maxMagnitude: number): boolean {
  arena.beginFrame();
  return kernel.areIntegersUpTo(arena.addressOf(values), values.length, maxMagnitude);
}

/**
 * Overwrites `cells` with the rows in panel layout, plus a last column of ones. `positions` has the cell of each column
 * in the first row, that last column included. 16-bit cells interleave the rows in pairs.
 */
export function packPanels(rows: CsrMatrix, positions: Int32Array, cells: Float64Array | Int16Array): void {
  const { buffer, byteOffset, byteLength } = cells;
  arena.beginFrame();
  const out = arena.alloc(byteLength);
  kernel.packPanels(
    arena.addressOf(rows.offsets),
    arena.addressOf(rows.indices),
    arena.addressOf(rows.values),
    rows.offsets.length - 1,
    arena.addressOf(positions),
    positions.length - 1,
    cells instanceof Int16Array ? 2 : 1,
    out,
    byteLength,
  );
  new Uint8Array(buffer, byteOffset, byteLength).set(arena.view(Uint8Array, out, byteLength));
}

/** Adds `other`, and then `weight` · v vᵀ, to a packed triangle. The vector is padded to whole panels. */
export function addOuterProduct(
  triangle: Float64Array,
  weight: number,
  vector: Float64Array,
  other?: Float64Array,
): void {
  arena.beginFrame();
  const sumsAt = arena.copyIn(triangle);
  kernel.addToTriangle(sumsAt, arena.addressOf(other), weight, arena.addressOf(vector), vector.length);
  triangle.set(arena.view(Float64Array, sumsAt, triangle.length));
}
