// The scalers' loops over number columns, which need not be transposed into vectors first.
import type { Borrowed, Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { NumberColumnsKernel } from '../kernel-bindings.ts';
import type { MaskedDoubles } from './narrow-ints.ts';

const kernel = new NumberColumnsKernel(arena);

/** `(value - centres[c]) * factors[c]` for each value of each column c. The columns follow each other in the result. */
export function centreAndScaleColumns(
  columns: readonly MaskedDoubles[],
  rows: number,
  centres: Float64Array,
  factors: Float64Array,
): Borrowed<Float64Array> {
  arena.beginFrame();
  const start = arena.alloc(8 * rows * columns.length);
  const scratch = arena.alloc(8 * rows);
  for (let column = 0; column < columns.length; column++) {
    const valuesAt = arena.addressOrCopyTo(columns[column].values, scratch);
    kernel.centreAndScaleColumn(valuesAt, rows, centres[column], factors[column], start + 8 * rows * column);
  }
  return arena.borrow(Float64Array, start, rows * columns.length);
}

/** Three numbers for each column: the count, the mean and the sum of squared deviations of its values that are not null. */
export function momentsOfColumns(columns: readonly MaskedDoubles[], rows: number): Owned<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(3 * 8 * columns.length);
  const valuesScratch = arena.alloc(8 * rows);
  const nullsScratch = arena.alloc(rows);
  for (let column = 0; column < columns.length; column++) {
    const { values, nulls } = columns[column];
    const nullsAt = nulls ? arena.addressOrCopyTo(nulls, nullsScratch) : 0;
    kernel.columnMoments(arena.addressOrCopyTo(values, valuesScratch), nullsAt, rows, out + 3 * 8 * column);
  }
  return arena.copyOut(Float64Array, out, 3 * columns.length);
}

/** `(value - least) * factor + offset` for each value. */
export function rescaleColumn(
  values: Float64Array,
  least: number,
  factor: number,
  offset: number,
): Borrowed<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(values.byteLength);
  kernel.rescaleColumn(arena.addressOf(values), values.length, least, factor, offset, out);
  return arena.borrow(Float64Array, out, values.length);
}

/** The extremes of the values that are not null or NaN. With none, they are the largest finite numbers, swapped. */
export function minMaxOfColumn({ values, nulls }: MaskedDoubles, rows: number): { min: number; max: number } {
  arena.beginFrame();
  const out = arena.alloc(16);
  kernel.columnMinMax(arena.addressOf(values), arena.addressOf(nulls), rows, out);
  return { min: arena.readDouble(out), max: arena.readDouble(out + 8) };
}
