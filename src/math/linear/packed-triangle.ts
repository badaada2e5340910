// A symmetric matrix stored as its upper triangle in panel layout: each panel ends with its square on the diagonal.
import { PANEL_COLUMNS } from './panels.ts';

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
