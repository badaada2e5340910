// Transposes matrices of doubles between column-major and row-major order.

/** This many doubles fill a cache line, so working in bands of this width uses each line fully. */
const BAND: usize = 8;

/** `columns` holds the address of each column's values. */
export function columnsToRows(columns: usize, size: usize, rows: usize, out: usize): void {
  for (let firstSlot: usize = 0; firstSlot < size; firstSlot += BAND) {
    const endSlot = min(firstSlot + BAND, size);
    for (let row: usize = 0; row < rows; row++) {
      for (let slot = firstSlot; slot < endSlot; slot++) {
        store<f64>(out + 8 * (row * size + slot), load<f64>(load<usize>(columns + 4 * slot) + 8 * row));
      }
    }
  }
}

/** Every row stores all its slots. The columns follow each other in `out`. */
export function fullRowsToColumns(values: usize, size: usize, rows: usize, out: usize): void {
  for (let firstRow: usize = 0; firstRow < rows; firstRow += BAND) {
    const endRow = min(firstRow + BAND, rows);
    for (let slot: usize = 0; slot < size; slot++) {
      for (let row = firstRow; row < endRow; row++) {
        store<f64>(out + 8 * (slot * rows + row), load<f64>(values + 8 * (row * size + slot)));
      }
    }
  }
}

/** As `fullRowsToColumns`, with zeros for what a row does not store. */
export function rowsToColumns(
  values: usize,
  offsets: usize,
  indices: usize,
  size: usize,
  rows: usize,
  out: usize,
): void {
  memory.fill(out, 0, 8 * size * rows);
  for (let row: usize = 0; row < rows; row++) {
    const end = load<usize>(offsets + 4 * row, 4);
    for (let at = load<usize>(offsets + 4 * row); at < end; at++) {
      store<f64>(out + 8 * (load<usize>(indices + 4 * at) * rows + row), load<f64>(values + 8 * at));
    }
  }
}
