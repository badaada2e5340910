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

function twoOfRow(at: usize, columnBytes: usize): v128 {
  return v128.load64_lane(at + columnBytes, v128.load64_zero(at), 1);
}

/** As `columnMoments` for two columns with no nulls, one in each lane. It adds in the same order. */
function momentsOfTwo(values: usize, rows: usize, out: usize): void {
  const columnBytes: usize = 8 * rows;
  const end = values + columnBytes;
  const counts = f64x2.splat(f64(rows));
  const firsts = twoOfRow(values, columnBytes);
  let totals = f64x2.splat(0);
  for (let at = values; at < end; at += 8) {
    totals = f64x2.add(totals, f64x2.sub(inline.always(twoOfRow(at, columnBytes)), firsts));
  }
  const means = f64x2.add(firsts, f64x2.div(totals, counts));
  let squares = f64x2.splat(0);
  for (let at = values; at < end; at += 8) {
    const distances = f64x2.sub(inline.always(twoOfRow(at, columnBytes)), means);
    squares = f64x2.add(squares, f64x2.mul(distances, distances));
  }
  v128.store(out, v128.shuffle<f64>(counts, means, 0, 2));
  v128.store(out, v128.shuffle<f64>(squares, counts, 0, 2), 16);
  v128.store(out, v128.shuffle<f64>(means, squares, 1, 3), 32);
}

/** There must be a row. */
export function moments(values: usize, nulls: usize, rows: usize, width: usize, out: usize): void {
  let column: usize = 0;
  for (; nulls === 0 && column + 1 < width; column += 2)
    momentsOfTwo(values + 8 * rows * column, rows, out + 24 * column);
  for (; column < width; column++) {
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
