// Converts durations between units. Parquet stores a bare count, and files and models may use different units.
import { RowError } from '../../../errors.ts';
import { type Column, isNull, type LongColumn, listColumn, longColumn, numberColumn } from '../../../table/columns.ts';
import { withListRowErrors } from '../../../table/lists.ts';
import { arrayOf, type DataType, itemType, TIME_UNITS, type TimeUnit } from '../../../table/schema.ts';

export interface UnitChange {
  readonly from: TimeUnit;
  readonly to: TimeUnit;
}

/** Positive if `to` is the finer unit. Each step is a factor of 1000. */
function stepsOf({ from, to }: UnitChange): number {
  return TIME_UNITS.indexOf(to) - TIME_UNITS.indexOf(from);
}

export function finestUnit(units: readonly TimeUnit[]): TimeUnit | undefined {
  return TIME_UNITS.findLast((unit) => units.includes(unit));
}

/** The type after a change of unit: a coarser unit needs doubles. `type` is `long`, or a list of longs. */
export function typeAfter(type: DataType, change: UnitChange): DataType {
  const item = itemType(type);
  if (item) return arrayOf(typeAfter(item, change));
  return stepsOf(change) < 0 ? 'double' : type;
}

function multiplied(column: LongColumn, factor: bigint, unit: TimeUnit): Column {
  const values = new BigInt64Array(column.length);
  for (let row = 0; row < values.length; row++) {
    if (isNull(column, row)) continue;
    const product = column.values[row] * factor;
    values[row] = product;
    if (values[row] !== product) {
      throw new RowError(row, `has a duration that is too long to count in ${unit}`, 'store all in a coarser unit');
    }
  }
  return longColumn(values, column.nulls);
}

function divided(column: LongColumn, digits: number): Column {
  const divisor = Number(`1e${digits}`);
  const values = new Float64Array(column.length);
  for (let row = 0; row < values.length; row++) {
    const count = Number(column.values[row]);
    // A count beyond 2^53 would be rounded twice by a division.
    values[row] = Number.isSafeInteger(count) ? count / divisor : Number(`${column.values[row]}e-${digits}`);
  }
  return numberColumn(values, column.nulls);
}

export function convertDurations(column: Column, change: UnitChange): Column {
  if (column.kind === 'list') {
    const items = withListRowErrors(column.offsets, () => convertDurations(column.items, change));
    return listColumn(column.offsets, items, column.nulls);
  }
  const digits = 3 * stepsOf(change);
  const counts = column as LongColumn;
  return digits < 0 ? divided(counts, -digits) : multiplied(counts, BigInt(`1${'0'.repeat(digits)}`), change.to);
}
