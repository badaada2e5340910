// The scalers' loops over one number column. An address of 0 stands for a mask that marks nothing.

function isMarked(mask: usize, at: usize): bool {
  return mask !== 0 && load<u8>(mask + at) === 1;
}

/** Writes the count, the mean and the sum of squared deviations. It adds in the order of `moments` in columns.ts. */
export function columnMoments(values: usize, nulls: usize, rows: usize, out: usize): void {
  let firstRow: usize = 0;
  while (firstRow < rows && isMarked(nulls, firstRow)) firstRow++;
  memory.fill(out, 0, 24);
  if (firstRow === rows) return;
  const first = load<f64>(values + 8 * firstRow);
  let count = 0;
  let sum: f64 = 0;
  for (let row = firstRow; row < rows; row++) {
    if (isMarked(nulls, row)) continue;
    sum += load<f64>(values + 8 * row) - first;
    count++;
  }
  const mean = first + sum / f64(count);
  let squares: f64 = 0;
  for (let row = firstRow; row < rows; row++) {
    if (isMarked(nulls, row)) continue;
    const distance = load<f64>(values + 8 * row) - mean;
    squares += distance * distance;
  }
  store<f64>(out, f64(count));
  store<f64>(out, mean, 8);
  store<f64>(out, squares, 16);
}

/** Writes each value less `centre`, times `factor`. It may write one value past the end. */
export function centreAndScaleColumn(values: usize, rows: usize, centre: f64, factor: f64, out: usize): void {
  const centres = f64x2.splat(centre);
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < 8 * rows; at += 16) {
    v128.store(out + at, f64x2.mul(f64x2.sub(v128.load(values + at), centres), factors));
  }
}

/** Writes `(value - least) * factor + offset`. It may write one value past the end. */
export function rescaleColumn(values: usize, rows: usize, least: f64, factor: f64, offset: f64, out: usize): void {
  const leasts = f64x2.splat(least);
  const factors = f64x2.splat(factor);
  const offsets = f64x2.splat(offset);
  for (let at: usize = 0; at < 8 * rows; at += 16) {
    v128.store(out + at, f64x2.add(f64x2.mul(f64x2.sub(v128.load(values + at), leasts), factors), offsets));
  }
}

/** Writes the least and the greatest value that is not null or NaN, starting from the largest finite numbers. */
export function columnMinMax(values: usize, nulls: usize, rows: usize, out: usize): void {
  let least = f64.MAX_VALUE;
  let greatest = -f64.MAX_VALUE;
  for (let row: usize = 0; row < rows; row++) {
    if (isMarked(nulls, row)) continue;
    const value = load<f64>(values + 8 * row);
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  store<f64>(out, least);
  store<f64>(out, greatest, 8);
}
