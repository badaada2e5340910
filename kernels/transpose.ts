// Transposes matrices of doubles between column-major and row-major order.

/** Rows are moved in bands of this many, whose cache lines stay in the cache until they are used up. */
const BAND: usize = 16;

/** `columns` holds the address of each column's values. */
export function columnsToRows(columns: usize, size: usize, rows: usize, out: usize): void {
  for (let firstRow: usize = 0; firstRow < rows; firstRow += BAND) {
    const bandBytes = min(BAND, rows - firstRow) << 3;
    for (let slot: usize = 0; slot < size; slot++) {
      const column = load<usize>(columns + 4 * slot) + 8 * firstRow;
      let cell = out + 8 * (firstRow * size + slot);
      for (let at = column; at < column + bandBytes; at += 8, cell += 8 * size) store<u64>(cell, load<u64>(at));
    }
  }
}

/** Every row stores all its slots. The columns follow each other in `out`. */
export function fullRowsToColumns(values: usize, size: usize, rows: usize, out: usize): void {
  for (let firstRow: usize = 0; firstRow < rows; firstRow += BAND) {
    const bandBytes = min(BAND, rows - firstRow) << 3;
    for (let slot: usize = 0; slot < size; slot++) {
      const column = out + 8 * (slot * rows + firstRow);
      let cell = values + 8 * (firstRow * size + slot);
      for (let at = column; at < column + bandBytes; at += 8, cell += 8 * size) store<u64>(at, load<u64>(cell));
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

/** As `fullRowsToColumns`, for a mask of bytes that are 0 or 1. Only the marks are moved, as they are mostly few. */
export function transposeMarks(marks: usize, size: usize, rows: usize, out: usize): void {
  memory.fill(out, 0, size * rows);
  for (let row: usize = 0; row < rows; row++) {
    for (let first: usize = 0; first < size; first += 32) {
      const at = marks + row * size + first;
      const low = i8x16.bitmask(i8x16.neg(v128.load(at)));
      const high = i8x16.bitmask(i8x16.neg(v128.load(at, 16)));
      for (let bits = low | (high << 16); bits !== 0; bits &= bits - 1) {
        const slot = first + usize(ctz(bits));
        if (slot < size) store<u8>(out + slot * rows + row, 1);
      }
    }
  }
}
