// The loops of columns.ts and number-columns.ts, for each of `width` columns that follow each other in memory.
// What one of those writes past the end of a column, the next overwrites. An address of 0 stands for no mask.
import { fillMissing, sumPresent } from './columns';
import { centreAndScaleColumn, columnMinMax, columnMoments, rescaleColumn } from './number-columns';

function maskOf(nulls: usize, rows: usize, column: usize): usize {
  return nulls === 0 ? 0 : nulls + rows * column;
}

export function sums(values: usize, nulls: usize, rows: usize, width: usize, ignored: f64, out: usize): void {
  for (let column: usize = 0; column < width; column++) {
    sumPresent(values + 8 * rows * column, maskOf(nulls, rows, column), rows, ignored, out + 16 * column);
  }
}

export function moments(values: usize, nulls: usize, rows: usize, width: usize, out: usize): void {
  for (let column: usize = 0; column < width; column++) {
    columnMoments(values + 8 * rows * column, maskOf(nulls, rows, column), rows, out + 24 * column);
  }
}

export function extremes(values: usize, nulls: usize, rows: usize, width: usize, out: usize): void {
  for (let column: usize = 0; column < width; column++) {
    columnMinMax(values + 8 * rows * column, maskOf(nulls, rows, column), rows, out + 16 * column);
  }
}

export function fill(
  values: usize,
  nulls: usize,
  rows: usize,
  width: usize,
  missing: f64,
  fills: usize,
  out: usize,
): void {
  for (let column: usize = 0; column < width; column++) {
    const start: usize = 8 * rows * column;
    fillMissing(values + start, maskOf(nulls, rows, column), rows, missing, load<f64>(fills + 8 * column), out + start);
  }
}

export function centreAndScale(
  values: usize,
  rows: usize,
  width: usize,
  centres: usize,
  factors: usize,
  out: usize,
): void {
  for (let at: usize = 0; at < 8 * width; at += 8) {
    centreAndScaleColumn(values + rows * at, rows, load<f64>(centres + at), load<f64>(factors + at), out + rows * at);
  }
}

export function rescale(
  values: usize,
  rows: usize,
  width: usize,
  leasts: usize,
  factors: usize,
  offset: f64,
  out: usize,
): void {
  for (let at: usize = 0; at < 8 * width; at += 8) {
    rescaleColumn(values + rows * at, rows, load<f64>(leasts + at), load<f64>(factors + at), offset, out + rows * at);
  }
}
