// What comes before and after the products of kernels/panels.ts, whose layout in panels of 12 columns it shares.

const COLUMNS: usize = 12;

/** Whether all the values are whole numbers of at most this magnitude. */
export function areIntegersUpTo(values: usize, count: usize, largest: f64): bool {
  for (let at = values; at < values + 8 * count; at += 8) {
    const value = load<f64>(at);
    if (floor(value) !== value || abs(value) > largest) return false;
  }
  return true;
}

function pack<Cell>(
  offsets: usize,
  indices: usize,
  values: usize,
  rows: usize,
  positions: usize,
  size: usize,
  interleave: usize,
  cells: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const within = row % interleave;
    const rowStart = cells + sizeof<Cell>() * ((row - within) * COLUMNS + within);
    const end = load<usize>(offsets + 4 * row, 4);
    for (let at = load<usize>(offsets + 4 * row); at < end; at++) {
      const position = load<usize>(positions + 4 * load<usize>(indices + 4 * at));
      store<Cell>(rowStart + sizeof<Cell>() * position, <Cell>load<f64>(values + 8 * at));
    }
    store<Cell>(rowStart + sizeof<Cell>() * load<usize>(positions + 4 * size), <Cell>1);
  }
}

/**
 * Packs sparse rows of `size` columns into `cellBytes` of panels, with one more column of ones. `positions` holds each
 * column's cell in the first row. With an `interleave` of 2 the cells are 16-bit integers, and otherwise doubles.
 */
export function packPanels(
  offsets: usize,
  indices: usize,
  values: usize,
  rows: usize,
  positions: usize,
  size: usize,
  interleave: usize,
  cells: usize,
  cellBytes: usize,
): void {
  memory.fill(cells, 0, cellBytes);
  if (interleave === 2) pack<i16>(offsets, indices, values, rows, positions, size, interleave, cells);
  else pack<f64>(offsets, indices, values, rows, positions, size, interleave, cells);
}

/** Adds `other`, unless its address is 0, and then `weight` times v vᵀ, to a packed triangle. */
export function addToTriangle(triangle: usize, other: usize, weight: f64, vector: usize, length: usize): void {
  let at: usize = 0;
  for (let first: usize = 0; first < length; first += COLUMNS) {
    for (let row: usize = 0; row < first + COLUMNS; row++) {
      const factor = f64x2.splat(weight * load<f64>(vector + 8 * row));
      for (let column = first; column < first + COLUMNS; column += 2, at += 16) {
        const sum = other === 0 ? v128.load(triangle + at) : f64x2.add(v128.load(triangle + at), v128.load(other + at));
        v128.store(triangle + at, f64x2.add(sum, f64x2.mul(factor, v128.load(vector + 8 * column))));
      }
    }
  }
}
