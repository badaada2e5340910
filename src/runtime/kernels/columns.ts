// The inner loops of the commonest stages, over columns of numbers and the stored values of vectors.
import type { Borrowed, Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { ColumnsKernel } from '../kernel-bindings.ts';

const kernel = new ColumnsKernel(arena);

/** 1 for each row or value to leave out. */
type Mask = Uint8Array | null | undefined;

/** The values with `fill` in place of each null and each `missing`, which may be NaN. */
export function fillMissing(values: Float64Array, nulls: Mask, missing: number, fill: number): Borrowed<Float64Array> {
  const { length } = values;
  arena.beginFrame();
  const out = arena.alloc(8 * length);
  kernel.fillMissing(arena.addressOf(values), arena.addressOf(nulls), length, missing, fill, out);
  return arena.borrow(Float64Array, out, length);
}

/** The sum and the count of the values that are not null, NaN or `ignored`. */
export function sumPresent(values: Float64Array, nulls: Mask, ignored: number): { sum: number; count: number } {
  arena.beginFrame();
  const out = arena.alloc(16);
  kernel.sumPresent(arena.addressOf(values), arena.addressOf(nulls), values.length, ignored, out);
  return { sum: arena.readDouble(out), count: arena.readDouble(out + 8) };
}

/** How often each code below `size` occurs, as NumPy's `bincount`. The code -1 is not counted. */
export function bincount(codes: Int32Array, size: number): Owned<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(4 * (size + 1));
  kernel.countCodes(arena.addressOf(codes), codes.length, size, out);
  return new Float64Array(arena.view(Int32Array, out + 4, size));
}

/** `table[code + 1]` for each code, so that `table[0]` serves nulls; and whether any result equals `sentinel`. */
export function lookUp(
  codes: Int32Array,
  table: Float64Array,
  sentinel: number,
): { values: Borrowed<Float64Array>; hasSentinel: boolean } {
  const { length } = codes;
  arena.beginFrame();
  const out = arena.alloc(8 * length);
  const hasSentinel = kernel.lookUp(arena.addressOf(codes), length, arena.addressOf(table), sentinel, out);
  return { values: arena.borrow(Float64Array, out, length), hasSentinel };
}

/** The CSR offsets and indices of one-hot vectors. An index outside `categories` is invalid, and is one more category. */
export function oneHot(
  values: Float64Array,
  categories: number,
  size: number,
): { offsets: Borrowed<Int32Array>; indices: Borrowed<Int32Array>; hasInvalid: boolean } {
  const { length } = values;
  arena.beginFrame();
  const offsetsAt = arena.alloc(4 * (length + 1));
  const indicesAt = arena.alloc(4 * length);
  const hasInvalid = kernel.oneHot(arena.addressOf(values), length, categories, size, offsetsAt, indicesAt);
  const offsets = arena.borrow(Int32Array, offsetsAt, length + 1);
  return { offsets, indices: arena.borrow(Int32Array, indicesAt, offsets[length]), hasInvalid };
}

/** Groups the values by position. Gives three numbers a group: the count, the mean and the sum of squared deviations. */
export function moments(
  values: Float64Array,
  positions: Int32Array,
  missing: Mask,
  width: number,
): Owned<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(3 * 8 * width);
  const valuesAt = arena.addressOf(values);
  kernel.moments(valuesAt, arena.addressOf(positions), arena.addressOf(missing), positions.length, width, out);
  return arena.copyOut(Float64Array, out, 3 * width);
}

/** As `moments`, for at least one dense row with nothing missing. */
export function denseMoments(values: Float64Array, rows: number, width: number): Owned<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(3 * 8 * width);
  kernel.denseMoments(arena.addressOf(values), rows, width, out);
  return arena.copyOut(Float64Array, out, 3 * width);
}

/** `values[i] * factors[indices[i]]` for each stored value of sparse vectors. */
export function scaleSparse(values: Float64Array, indices: Int32Array, factors: Float64Array): Borrowed<Float64Array> {
  const { length } = values;
  arena.beginFrame();
  const out = arena.alloc(8 * length);
  kernel.scale(arena.addressOf(values), arena.addressOf(indices), length, arena.addressOf(factors), out);
  return arena.borrow(Float64Array, out, length);
}

/** `(value - centres[slot]) * factors[slot]` for each value of a row-major matrix. */
export function centreAndScale(
  values: Float64Array,
  rows: number,
  size: number,
  centres: Float64Array,
  factors: Float64Array,
): Borrowed<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(values.byteLength);
  kernel.centreAndScale(arena.addressOf(values), rows, size, arena.addressOf(centres), arena.addressOf(factors), out);
  return arena.borrow(Float64Array, out, values.length);
}

/** Groups the values by position. Gives the positions that have values above zero, and how many each has. */
export function countPositive(
  values: Float64Array,
  positions: Int32Array,
  missing: Mask,
  width: number,
): { positions: Owned<Int32Array>; counts: Owned<Int32Array> } {
  arena.beginFrame();
  const usedAt = arena.alloc(4 * width);
  const countsAt = arena.alloc(4 * width);
  const valuesAt = arena.addressOf(values);
  const positionsAt = arena.addressOf(positions);
  const missingAt = arena.addressOf(missing);
  const used = kernel.countPositive(valuesAt, positionsAt, missingAt, positions.length, width, usedAt, countsAt);
  return { positions: arena.copyOut(Int32Array, usedAt, used), counts: arena.copyOut(Int32Array, countsAt, used) };
}
