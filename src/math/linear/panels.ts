// The panel layout of a dense matrix: it is split into panels of 12 columns, and each panel is stored row by row.

export const PANEL_COLUMNS = 12;

export function panelsFor(columns: number): number {
  return Math.ceil(columns / PANEL_COLUMNS);
}

/** The position of an entry among the values of a matrix whose panels have `rows` rows. */
export function panelIndex(row: number, column: number, rows: number): number {
  const within = column % PANEL_COLUMNS;
  return (column - within) * rows + row * PANEL_COLUMNS + within;
}
