// Spark's functions of dates and timestamps, in the time zone UTC.
import { DataError, quote, suggest } from '../../errors.ts';
import { daysFromCivil } from '../../table/time.ts';
import { AnalysisError } from '../errors.ts';
import { addMicros, addMonths } from '../translate/arithmetic.ts';
import { cast } from '../translate/casts.ts';
import { NOW } from '../translate/clock.ts';
import { atAnalysisTime, TIME_UNITS } from '../translate/literals.ts';
import { constantOf, fromTemplate, literal, placeholder, type TypedExpr } from '../translate/typed-expr.ts';
import {
  decimalType,
  isIntegral,
  isInterval,
  isTime,
  isYearMonth,
  type SqlType,
  typeName,
} from '../translate/types.ts';
import { nullOnError, udfCall } from '../translate/udf-calls.ts';
import {
  fitsInDate,
  instantIn,
  microsOf,
  monthsBetween,
  requireZone,
  weekdayOf,
  wholeMonthsBetween,
} from '../udfs/calendar.ts';
import { strftimeFormat, timestampFormatter, timestampParser, WEEKDAYS } from '../udfs/date-patterns.ts';
import { decimalOf } from '../udfs/decimals.ts';
import {
  asUdf,
  displayedAs,
  inDuckDb,
  redefinable,
  type SqlFunction,
  scalar,
  type Translate,
  typed,
} from './define.ts';
import { intervalField } from './intervals.ts';

const DEFAULT_PATTERN = "'yyyy-MM-dd HH:mm:ss'";

function unitOf<T>(expr: TypedExpr, units: ReadonlyMap<string, T>): T {
  const name = constantOf<string>(expr, 'the unit').toLowerCase();
  const unit = units.get(name);
  if (unit === undefined) {
    throw new AnalysisError(`the unit ${quote(name)} is not supported here`, suggest(name, [...units.keys()]));
  }
  return unit;
}

function bySpelling<T>(entries: Readonly<Record<string, T>>): Map<string, T> {
  return new Map(Object.entries(entries).flatMap(([names, value]) => names.split(' ').map((name) => [name, value])));
}

/** Each field's own name, and its value in a timestamp. */
const FIELDS = bySpelling({
  'year y years yr yrs': ['year', 'year($1)'],
  yearofweek: ['yearofweek', 'isoyear($1)'],
  'quarter qtr': ['quarter', 'quarter($1)'],
  'month mon mons months': ['month', 'month($1)'],
  'week w weeks': ['week', 'week($1)'],
  'day d days': ['day', 'day($1)'],
  'dayofweek dow': ['dayofweek', 'dayofweek($1) + 1'],
  'dayofweek_iso dow_iso': ['dayofweek_iso', 'isodow($1)'],
  doy: ['doy', 'dayofyear($1)'],
  'hour h hours hr hrs': ['hour', 'hour($1)'],
  'minute m min mins minutes': ['minute', 'minute($1)'],
  'second s sec seconds secs': ['second', 'microsecond($1) * 0.000001'],
});

const extract: Translate = ([field, time]) => {
  const [name, template] = unitOf(field, FIELDS);
  if (isInterval(time.type)) return intervalField(time, name);
  return typed(name === 'second' ? decimalType(8, 6) : 'int', template, time);
};

const DATE_UNITS = { 'year yyyy yy': 'year', quarter: 'quarter', 'month mm mon': 'month', week: 'week' };
const CLOCK_UNITS = {
  'day dd': 'day',
  hour: 'hour',
  minute: 'minute',
  second: 'second',
  millisecond: 'millisecond',
  microsecond: 'microsecond',
};

function truncateTime(time: TypedExpr, unit: TypedExpr, units: Readonly<Record<string, string>>): TypedExpr {
  return typed(time.type, `date_trunc('${unitOf(unit, bySpelling(units))}', $1)`, time);
}

export function formatTime(time: TypedExpr, pattern: TypedExpr): TypedExpr {
  const patternText = constantOf<string>(pattern, 'the pattern');
  const write = atAnalysisTime(() => timestampFormatter(patternText));
  const general = (expr: TypedExpr): TypedExpr => udfCall('write time', 'string', [expr, pattern], write);
  const format = strftimeFormat(patternText);
  if (!format || time.constant !== undefined) return general(time);
  const template = `CASE WHEN $1 BETWEEN TIMESTAMP '1000-01-01' AND TIMESTAMP '9999-12-31' THEN strftime($1, $2)
    WHEN $1 IS NOT NULL THEN ${general(placeholder(time, 1)).sql} END`;
  return fromTemplate('string', template, time, literal(format, 'string'));
}

/** Parses a string with the pattern. Without a pattern, or for a date or timestamp, it is a cast. */
function parseTime(value: TypedExpr, pattern: TypedExpr | undefined, type: SqlType, isTry: boolean): TypedExpr {
  if (!pattern || isTime(value.type)) return cast(value, type, isTry);
  const patternText = constantOf<string>(pattern, 'the pattern');
  const read = atAnalysisTime(() => timestampParser(patternText));
  const time = udfCall(`read time ${isTry}`, 'timestamp', [cast(value, 'string'), pattern], (text: string) => {
    const micros = read(text);
    if (micros !== undefined || isTry) return micros ?? null;
    throw new DataError(
      `${quote(text)} does not fit the pattern ${quote(patternText)}`,
      'try_to_timestamp gives null instead',
    );
  });
  return cast(time, type);
}

function parseFunction(names: string, type: SqlType): SqlFunction {
  return scalar(names, 'any, string?', ([value, pattern], { name }) =>
    parseTime(value, pattern, type, name.startsWith('try_')),
  );
}

function shiftDays(sign: '+' | '-'): Translate {
  return ([date, days]) => {
    if (days.type !== 'string' && days.type !== 'null' && !isIntegral(days.type)) {
      throw new AnalysisError(`the days must be a whole number, not ${typeName(days.type)}`, 'add a cast');
    }
    return typed('date', `$1 ${sign} $2`, date, cast(days, 'int'));
  };
}

const addUnits: Translate = ([unit, count, time]) => {
  const [size, intervalUnit] = unitOf(unit, TIME_UNITS);
  const amount = fromTemplate('long', `$1 * ${size}`, count);
  return isYearMonth(`interval ${intervalUnit}`) ? addMonths(time, cast(amount, 'int')) : addMicros(time, amount);
};

const unitsBetween: Translate = ([unit, start, end]) => {
  const [size, intervalUnit] = unitOf(unit, TIME_UNITS);
  const distance = isYearMonth(`interval ${intervalUnit}`)
    ? udfCall('whole months', 'int', [start, end], wholeMonthsBetween)
    : fromTemplate('long', 'epoch_us($2) - epoch_us($1)', start, end);
  return typed('long', `$1 // ${size}`, distance);
};

function nextDay(days: number, name: string): number {
  const spellingsOf = (day: string): string[] => [day.slice(0, 2), day.slice(0, 3), day];
  const weekday = WEEKDAYS.findIndex((day) => spellingsOf(day.toLowerCase()).includes(name.toLowerCase()));
  if (weekday < 0) throw new DataError(`${quote(name)} is no day of the week`, 'write it as Mo, Mon or Monday');
  return days + 1 + ((weekday - weekdayOf(days) + 6) % 7);
}

function makeDate(year: number, month: number, day: number): number {
  const days = daysFromCivil(year, month, day);
  if (fitsInDate(days)) return days;
  throw new DataError(`there is no date with year ${year}, month ${month} and day ${day}`);
}

function makeTimestamp(year: number, month: number, day: number, hour: number, minute: number, second: string): bigint {
  const { unscaled } = decimalOf(second);
  const start = microsOf(makeDate(year, month, day), hour, minute, 0, 0);
  if (start !== undefined && unscaled >= 0n && unscaled <= 60_000_000n) return start + unscaled;
  throw new DataError(`there is no time with hour ${hour}, minute ${minute} and second ${second}`);
}

const TIME_PARTS = 'int, int, int, int, int, number, string?';

const timestampOfParts: Translate = (args, { name }) => {
  const compute = (
    year: number,
    month: number,
    day: number,
    hour: number,
    minute: number,
    second: string,
    zone = 'Z',
  ) => {
    return instantIn(requireZone(zone), makeTimestamp(year, month, day, hour, minute, second));
  };
  const parts = args.with(5, cast(args[5], decimalType(16, 6)));
  return udfCall(name, 'timestamp', parts, name.startsWith('try_') ? nullOnError(compute) : compute);
};

function inZone(convert: (micros: bigint, zone: string) => bigint): Translate {
  return (args, context) => {
    const { constant } = args[1];
    if (typeof constant === 'string') atAnalysisTime(() => requireZone(constant));
    return asUdf('timestamp', convert)(args, context);
  };
}

export const DATES: readonly SqlFunction[] = [
  ...['year', 'quarter', 'month', 'day', 'dayofmonth', 'dayofyear', 'weekofyear'].map((name) => {
    return scalar(name, 'date', inDuckDb('int', `${name}($1)`));
  }),
  scalar('dayofweek', 'date', inDuckDb('int', 'dayofweek($1) + 1')),
  scalar('weekday', 'date', inDuckDb('int', 'isodow($1) - 1')),
  ...['hour', 'minute', 'second'].map((name) => scalar(name, 'timestamp', inDuckDb('int', `${name}($1)`))),
  scalar('extract datepart', 'string, time', extract, {
    displayName: ([field, time], name) => `${name}(${field} FROM ${time})`,
  }),
  scalar('date_part', 'string, time', extract),
  scalar('dayname', 'timestamp', ([time]) => formatTime(time, literal('EEE', 'string'))),
  scalar('monthname', 'timestamp', ([time]) => formatTime(time, literal('MMM', 'string'))),
  scalar('date_add dateadd', 'date, any', shiftDays('+'), displayedAs('date_add')),
  scalar('date_sub', 'date, any', shiftDays('-')),
  scalar('datediff date_diff', 'date, date', inDuckDb('int', '$1 - $2')),
  scalar('add_months', 'date, int', ([date, months]) => addMonths(date, months)),
  scalar('months_between', 'timestamp, timestamp, boolean = true', asUdf('double', monthsBetween)),
  scalar('timestampadd', 'string, long, timestamp', addUnits),
  scalar('timestampdiff', 'string, timestamp, timestamp', unitsBetween),
  scalar('last_day', 'date', inDuckDb('date', 'last_day($1)')),
  scalar('next_day', 'date, string', asUdf('date', nextDay)),
  scalar('trunc', 'date, string', ([date, unit]) => truncateTime(date, unit, DATE_UNITS)),
  scalar('date_trunc', 'string, timestamp', ([unit, time]) =>
    truncateTime(time, unit, { ...DATE_UNITS, ...CLOCK_UNITS }),
  ),
  scalar('date_format', 'timestamp, string', ([time, format]) => formatTime(time, format)),
  parseFunction('to_date try_to_date', 'date'),
  parseFunction('to_timestamp try_to_timestamp', 'timestamp'),
  scalar('unix_timestamp to_unix_timestamp', `any, string = ${DEFAULT_PATTERN}`, ([value, format]) => {
    return typed('long', 'epoch_us($1) // 1000000', parseTime(value, format, 'timestamp', false));
  }),
  scalar('from_unixtime', `long, string = ${DEFAULT_PATTERN}`, ([seconds, format]) =>
    formatTime(cast(seconds, 'timestamp'), format),
  ),
  scalar('make_date', 'int, int, int', asUdf('date', makeDate)),
  scalar('make_timestamp', TIME_PARTS, timestampOfParts),
  ...redefinable([
    scalar('make_timestamp_ltz try_make_timestamp try_make_timestamp_ltz', TIME_PARTS, timestampOfParts),
    parseFunction('to_timestamp_ltz', 'timestamp'),
    scalar('current_timezone', '', () => literal('UTC', 'string')),
  ]),
  scalar('unix_date', 'date', inDuckDb('int', "$1 - DATE '1970-01-01'")),
  scalar('date_from_unix_date', 'int', inDuckDb('date', "DATE '1970-01-01' + $1")),
  scalar('unix_seconds', 'timestamp', ([time]) => cast(time, 'long')),
  scalar('unix_millis', 'timestamp', inDuckDb('long', "epoch_us(date_trunc('millisecond', $1)) // 1000")),
  scalar('unix_micros', 'timestamp', inDuckDb('long', 'epoch_us($1)')),
  scalar('timestamp_seconds', 'number', ([seconds]) => cast(seconds, 'timestamp')),
  scalar('timestamp_millis', 'long', inDuckDb('timestamp', 'make_timestamp($1 * 1000)')),
  scalar('timestamp_micros', 'long', inDuckDb('timestamp', 'make_timestamp($1)')),
  scalar(
    'from_utc_timestamp',
    'timestamp, string',
    inZone((micros, zone) => micros + requireZone(zone)(micros)),
  ),
  scalar(
    'to_utc_timestamp',
    'timestamp, string',
    inZone((micros, zone) => instantIn(requireZone(zone), micros)),
  ),
  scalar('current_date curdate', '', () => cast(NOW, 'date'), {
    displayName: () => 'current_date()',
  }),
  scalar('current_timestamp now', '', () => NOW),
];
