// Products of matrices of doubles. A matrix is cut into panels of 12 columns, and a panel is stored row by row.
// Twelve columns give six running sums, the most that V8 keeps in registers beside their operands.

const COLUMNS: usize = 12;
const ROW_BYTES: usize = 96;
/** Two rows of 16-bit whole numbers, with each column's two values side by side. */
const ROW_PAIR_BYTES: usize = 48;
/** This many bytes of each of two panels fit the processor's L1 cache. */
const BLOCK_BYTES: usize = 12288;

function addProduct(sum: v128, left: v128, right: v128): v128 {
  return f64x2.add(sum, f64x2.mul(left, right));
}

function addTo(at: usize, value: v128): void {
  v128.store(at, f64x2.add(v128.load(at), value));
}

/** Two columns of `left` times six of `right`, added to two rows of `target`. */
function addTile(target: usize, left: usize, right: usize, bytes: usize): void {
  let upperA = f64x2.splat(0);
  let upperB = upperA;
  let upperC = upperA;
  let lowerA = upperA;
  let lowerB = upperA;
  let lowerC = upperA;
  for (let at: usize = 0; at < bytes; at += ROW_BYTES) {
    const upper = v128.load64_splat(left + at);
    const lower = v128.load64_splat(left + at, 8);
    const a = v128.load(right + at);
    const b = v128.load(right + at, 16);
    const c = v128.load(right + at, 32);
    upperA = addProduct(upperA, upper, a);
    upperB = addProduct(upperB, upper, b);
    upperC = addProduct(upperC, upper, c);
    lowerA = addProduct(lowerA, lower, a);
    lowerB = addProduct(lowerB, lower, b);
    lowerC = addProduct(lowerC, lower, c);
  }
  addTo(target, upperA);
  addTo(target + 16, upperB);
  addTo(target + 32, upperC);
  addTo(target + ROW_BYTES, lowerA);
  addTo(target + ROW_BYTES + 16, lowerB);
  addTo(target + ROW_BYTES + 32, lowerC);
}

/**
 * Adds to the panel `target` the first `panels` panels of `left`, transposed, times the panel `right`.
 * Those have `rows` rows, and `left`'s panels start `stride` bytes apart.
 */
export function addCrossProduct(
  target: usize,
  left: usize,
  stride: usize,
  panels: usize,
  right: usize,
  rows: usize,
): void {
  for (let done: usize = 0; done < rows * ROW_BYTES; done += BLOCK_BYTES) {
    const bytes = min(BLOCK_BYTES, rows * ROW_BYTES - done);
    for (let column: usize = 0; column < panels * COLUMNS; column += 2) {
      const pair = left + (column / COLUMNS) * stride + (column % COLUMNS) * 8 + done;
      addTile(target + column * ROW_BYTES, pair, right + done, bytes);
      addTile(target + column * ROW_BYTES + 48, pair, right + done + 48, bytes);
    }
  }
}

function addIntegerProducts(sum: v128, left: v128, right: v128): v128 {
  return i32x4.add(sum, i32x4.dot_i16x8_s(left, right));
}

function addIntegersTo(at: usize, integers: v128): void {
  addTo(at, f64x2.convert_low_i32x4_s(integers));
  addTo(at + 16, f64x2.convert_low_i32x4_s(v128.shuffle<i64>(integers, integers, 1, 1)));
}

/** Two columns of `left` times all twelve of `right`, added to two rows of `target`. */
function addIntegerTile(target: usize, left: usize, right: usize, bytes: usize): void {
  let upperA = i32x4.splat(0);
  let upperB = upperA;
  let upperC = upperA;
  let lowerA = upperA;
  let lowerB = upperA;
  let lowerC = upperA;
  for (let at: usize = 0; at < bytes; at += ROW_PAIR_BYTES) {
    const upper = v128.load32_splat(left + at);
    const lower = v128.load32_splat(left + at, 4);
    const a = v128.load(right + at);
    const b = v128.load(right + at, 16);
    const c = v128.load(right + at, 32);
    upperA = addIntegerProducts(upperA, upper, a);
    upperB = addIntegerProducts(upperB, upper, b);
    upperC = addIntegerProducts(upperC, upper, c);
    lowerA = addIntegerProducts(lowerA, lower, a);
    lowerB = addIntegerProducts(lowerB, lower, b);
    lowerC = addIntegerProducts(lowerC, lower, c);
  }
  addIntegersTo(target, upperA);
  addIntegersTo(target + 32, upperB);
  addIntegersTo(target + 64, upperC);
  addIntegersTo(target + ROW_BYTES, lowerA);
  addIntegersTo(target + ROW_BYTES + 32, lowerB);
  addIntegersTo(target + ROW_BYTES + 64, lowerC);
}

/** As `addCrossProduct`, and four times as quick, for panels of pairs of rows. Each sum must fit 32 bits. */
export function addIntegerCrossProduct(
  target: usize,
  left: usize,
  stride: usize,
  panels: usize,
  right: usize,
  rows: usize,
): void {
  const bytes = ((rows + 1) >> 1) * ROW_PAIR_BYTES;
  for (let column: usize = 0; column < panels * COLUMNS; column += 2) {
    const pair = left + (column / COLUMNS) * stride + (column % COLUMNS) * 4;
    addIntegerTile(target + column * ROW_BYTES, pair, right, bytes);
  }
}

/** Writes to `target` the 12 products of the panel and one sparse row, which is the values from `start` up to `end`. */
function projectRow(target: usize, panel: usize, indices: usize, values: usize, start: usize, end: usize): void {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  for (let at = start; at < end; at++) {
    const value = v128.load64_splat(values + (at << 3));
    const row = panel + <usize>load<u32>(indices + (at << 2)) * ROW_BYTES;
    a = addProduct(a, value, v128.load(row));
    b = addProduct(b, value, v128.load(row, 16));
    c = addProduct(c, value, v128.load(row, 32));
    d = addProduct(d, value, v128.load(row, 48));
    e = addProduct(e, value, v128.load(row, 64));
    f = addProduct(f, value, v128.load(row, 80));
  }
  v128.store(target, a);
  v128.store(target, b, 16);
  v128.store(target, c, 32);
  v128.store(target, d, 48);
  v128.store(target, e, 64);
  v128.store(target, f, 80);
}

/** Sparse rows times a panel. The results start `stride` bytes apart. */
export function project(
  target: usize,
  stride: usize,
  panel: usize,
  offsets: usize,
  indices: usize,
  values: usize,
  rows: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const bounds = offsets + (row << 2);
    projectRow(target + row * stride, panel, indices, values, load<u32>(bounds), load<u32>(bounds, 4));
  }
}

/** Adds to the panel each value of one sparse row times the 12 numbers at `weights`, in the value's slot. */
function scatterRow(
  panel: usize,
  weights: usize,
  scale: v128,
  indices: usize,
  values: usize,
  start: usize,
  end: usize,
): void {
  const a = f64x2.mul(scale, v128.load(weights));
  const b = f64x2.mul(scale, v128.load(weights, 16));
  const c = f64x2.mul(scale, v128.load(weights, 32));
  const d = f64x2.mul(scale, v128.load(weights, 48));
  const e = f64x2.mul(scale, v128.load(weights, 64));
  const f = f64x2.mul(scale, v128.load(weights, 80));
  for (let at = start; at < end; at++) {
    const value = v128.load64_splat(values + (at << 3));
    const row = panel + <usize>load<u32>(indices + (at << 2)) * ROW_BYTES;
    addTo(row, f64x2.mul(value, a));
    addTo(row + 16, f64x2.mul(value, b));
    addTo(row + 32, f64x2.mul(value, c));
    addTo(row + 48, f64x2.mul(value, d));
    addTo(row + 64, f64x2.mul(value, e));
    addTo(row + 80, f64x2.mul(value, f));
  }
}

/** For sparse rows R, adds `scale` times Rᵀ R `source` to `target`. `scratch` has room for one row of a panel. */
export function addGramProduct(
  target: usize,
  source: usize,
  scale: f64,
  scratch: usize,
  offsets: usize,
  indices: usize,
  values: usize,
  rows: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const start: usize = load<u32>(offsets + (row << 2));
    const end: usize = load<u32>(offsets + (row << 2), 4);
    projectRow(scratch, source, indices, values, start, end);
    scatterRow(target, scratch, f64x2.splat(scale), indices, values, start, end);
  }
}

/**
 * Replaces some rows of a matrix of `panels` panels by their product with the square matrix `weights`.
 * `scratch` has room for 12 bytes a column.
 */
export function multiplyInPlace(
  firstRow: usize,
  stride: usize,
  panels: usize,
  rows: usize,
  weights: usize,
  scratch: usize,
): void {
  const width = panels * COLUMNS;
  const indices = scratch + width * 8;
  for (let column: usize = 0; column < width; column++) store<u32>(indices + (column << 2), column);
  for (let row = firstRow; row < firstRow + rows * ROW_BYTES; row += ROW_BYTES) {
    for (let panel: usize = 0; panel < panels; panel++) {
      for (let at: usize = 0; at < ROW_BYTES; at += 16) {
        v128.store(scratch + panel * ROW_BYTES + at, v128.load(row + panel * stride + at));
      }
    }
    for (let panel: usize = 0; panel < panels; panel++) {
      projectRow(row + panel * stride, weights + panel * width * ROW_BYTES, indices, scratch, 0, width);
    }
  }
}

/** target = targetWeight · target + sourceWeight · source, for one panel. */
export function axpby(target: usize, targetWeight: f64, source: usize, sourceWeight: f64, rows: usize): void {
  for (let at: usize = 0; at < rows * ROW_BYTES; at += 16) {
    const kept = f64x2.mul(v128.load(target + at), f64x2.splat(targetWeight));
    v128.store(target + at, addProduct(kept, v128.load(source + at), f64x2.splat(sourceWeight)));
  }
}
