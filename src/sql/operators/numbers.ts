// The operators compute on doubles. This has what their aggregates share, and the way back to a column's type.
import { DataError } from '../../errors.ts';
import type { AggregateValues } from '../../runtime/kernels/group-states.ts';
import { doublesToLongs, largestMagnitude, longsToDoubles } from '../../runtime/kernels/whole-numbers.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import {
  type Column,
  type LongColumn,
  longColumn,
  type NumberColumn,
  nullsIfAny,
  numberColumn,
} from '../../table/columns.ts';
import type { DataType } from '../../table/schema.ts';
import type { AggregateFunction, VarianceName } from './functions.ts';

/** Two whole numbers up to this size can still be added exactly. */
export const MAX_EXACT = 2 ** 52;

function withoutNonFinite(values: Float64Array, nulls: Uint8Array | null): Uint8Array | null {
  if (Number.isFinite(largestMagnitude({ values, nulls }))) return nulls;
  const skipped = nulls ? nulls.slice() : new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    if (!Number.isFinite(values[row])) skipped[row] = 1;
  }
  return nullsIfAny(skipped);
}

const converted = new WeakMap<Column, NumberColumn>();

/** A number or long column as doubles. Longs are converted only once for all that read them. */
export function asDoubles(column: Column): NumberColumn {
  if (column.kind === 'number') return column;
  const numbers = converted.get(column) ?? numberColumn(longsToDoubles((column as LongColumn).values), column.nulls);
  converted.set(column, numbers);
  return numbers;
}

const NO_VALUES = new Float64Array(0);

/** A count gets no values unless it must test them. */
export function valuesFor({ name, argument, isFiniteOnly }: AggregateFunction, batch: Batch): AggregateValues {
  const column = argument === undefined ? undefined : columnOf(batch, argument);
  if (!column || (name === 'count' && !isFiniteOnly)) return { values: NO_VALUES, skipped: column?.nulls ?? null };
  const { values, nulls } = asDoubles(column);
  return { values, skipped: isFiniteOnly ? withoutNonFinite(values, nulls) : nulls };
}

/** In Spark's order, where NaN is above every number. */
export function isAbove(a: number, b: number): boolean {
  return a > b || (Number.isNaN(a) && !Number.isNaN(b));
}

/** The fewest values for which the aggregate is not null. */
export function fewestValues(name: AggregateFunction['name']): number {
  if (name === 'count') return 0;
  return name === 'var_samp' || name === 'stddev_samp' ? 2 : 1;
}

/** Turns each sum of squared deviations into the variance or the standard deviation, in place. */
export function finishVariances(name: VarianceName, squares: Float64Array, counts: Float64Array): Float64Array {
  const degreesLost = fewestValues(name) - 1;
  const takesRoot = name.startsWith('stddev');
  for (let at = 0; at < squares.length; at++) {
    if (counts[at] <= degreesLost) continue;
    const variance = counts[at] === 1 ? 0 : squares[at] / (counts[at] - degreesLost);
    if (!Number.isFinite(variance))
      throw new DataError(`overflow: ${name} is out of range`, 'scale the values down first');
    squares[at] = takesRoot ? Math.sqrt(variance) : variance;
  }
  return squares;
}

export function columnOfType(values: Float64Array, nulls: Uint8Array | null, type: DataType): Column {
  return type === 'long' || type === 'timestamp'
    ? longColumn(doublesToLongs(values), nulls)
    : numberColumn(values, nulls);
}

/** The results, with a null where the aggregate had too few values. It overwrites them. */
export function aggregateColumn(
  { name, type }: AggregateFunction,
  results: Float64Array,
  counts: Float64Array,
): Column {
  const fewest = fewestValues(name);
  const nulls = new Uint8Array(results.length);
  for (let at = 0; fewest > 0 && at < results.length; at++) {
    if (counts[at] >= fewest) continue;
    nulls[at] = 1;
    results[at] = 0;
  }
  return columnOfType(results, nullsIfAny(nulls), type);
}

/** Turns each sum into a mean, in place. */
export function finishMeans(sums: Float64Array, counts: Float64Array): Float64Array {
  for (let at = 0; at < sums.length; at++) sums[at] /= counts[at];
  return sums;
}
