// A symmetric matrix as panels, each of which ends with the square that it has on the diagonal.
import { arena } from '../../runtime/arena.ts';
import { PANEL_COLUMNS } from './panels.ts';
import { triangleKernel } from './triangle-kernel.ts';

/** How many values come before a panel. */
export function panelStart(panel: number): number {
  return (PANEL_COLUMNS * PANEL_COLUMNS * panel * (panel + 1)) / 2;
}

export function columnStart(column: number): number {
  return panelStart(Math.floor(column / PANEL_COLUMNS)) + (column % PANEL_COLUMNS);
}

export function entryOf(triangle: Float64Array, i: number, j: number): number {
  return triangle[columnStart(Math.max(i, j)) + Math.min(i, j) * PANEL_COLUMNS];
}

/** Adds `other`, and then `weight` times v vᵀ. The vector is as long as the panels are wide. */
export function addOuterProduct(
  triangle: Float64Array,
  weight: number,
  vector: Float64Array,
  other?: Float64Array,
): void {
  arena.use(() => {
    const sums = arena.copy(triangle);
    triangleKernel.addToTriangle(sums, other, weight, vector, vector.length);
    triangle.set(arena.view(Float64Array, sums, triangle.length));
  });
}
