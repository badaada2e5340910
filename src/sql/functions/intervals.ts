// Spark's functions that make intervals or take them apart, and the time of a window.
import { quote } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import { cast } from '../translate/casts.ts';
import { memberAt } from '../translate/nested.ts';
import { WINDOW_TYPE } from '../translate/time-windows.ts';
import type { TypedExpr } from '../translate/typed-expr.ts';
import { decimalType, type IntervalUnit, typeName, UNIT_SIZES, unitsOf } from '../translate/types.ts';
import { type SqlFunction, scalar, type Translate, typed } from './define.ts';

const NEXT_COARSER: Partial<Record<string, IntervalUnit>> = {
  month: 'year',
  hour: 'day',
  minute: 'hour',
  second: 'minute',
};

/** As in Spark, a field wraps around even where it is the interval's first: 100 hours have the hour 4. */
export function intervalField(interval: TypedExpr, unit: string): TypedExpr {
  const field = unitsOf(interval.type).find((own) => own === unit);
  if (!field) throw new AnalysisError(`${typeName(interval.type)} has no field ${quote(unit)}`);
  const coarser = NEXT_COARSER[field];
  if (!coarser) return typed('int', `$1 // ${UNIT_SIZES[field]}`, interval);
  const rest = `($1 % ${UNIT_SIZES[coarser]})`;
  if (field === 'second') return typed(decimalType(8, 6), `${rest} * 0.000001`, interval);
  return typed('byte', `${rest} // ${UNIT_SIZES[field]}`, interval);
}

const makeDayTime: Translate = ([days, hours, minutes, seconds]) => {
  const whole = `((CAST($1 AS HUGEINT) * 24 + $2) * 60 + $3) * ${UNIT_SIZES.minute}`;
  const micros = `CAST(CAST($4 AS DECIMAL(28,6)) * ${UNIT_SIZES.second} AS HUGEINT)`;
  return typed(
    'interval day to second',
    `${whole} + ${micros}`,
    days,
    hours,
    minutes,
    cast(seconds, decimalType(18, 6)),
  );
};

const windowTime: Translate = ([window]) => {
  if (window.type !== WINDOW_TYPE) throw new AnalysisError('window_time takes the result of window(…)');
  return typed('timestamp', 'make_timestamp(epoch_us($1) - 1)', memberAt(window, 1));
};

export const INTERVALS: readonly SqlFunction[] = [
  scalar('make_dt_interval', 'int = 0, int = 0, int = 0, number = 0.000000', makeDayTime),
  scalar('make_ym_interval', 'int = 0, int = 0', (args) => typed('interval year to month', '$1 * 12 + $2', ...args)),
  scalar('window_time', 'any', windowTime),
];
