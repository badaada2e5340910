// The Spark adapter of DateEncoder. Its SQL counts days and microseconds, so the session's time zone plays no part.
import { quote } from '../../errors.ts';
import type { InputAdapter } from '../../stages/kit/input-adapters.ts';
import { type CalendarPart, MICROS_PER_DAY, type Period } from '../../stages/time/calendar.ts';
import { type DateParams, dateSlotNames } from '../../stages/time/date-encoder.ts';
import { handleInvalidRows } from '../rewrite/invalid-rows.ts';
import { asDouble, sqlDouble, sqlName } from '../rewrite/sql-text.ts';
import type { Adapters } from './adapter.ts';

/** SQL for the date, its number of days since 1970, and the microseconds into that day. */
interface InstantSql {
  readonly date: string;
  readonly days: string;
  readonly micros: string;
}

function instantSql({ field, sources }: InputAdapter): InstantSql {
  const column = sqlName(sources[0]);
  if (field.type === 'date') {
    const date = `CAST(${column} AS DATE)`;
    return { date, days: `unix_date(${date})`, micros: `(unix_date(${date}) * 0L)` };
  }
  const sinceEpoch = `unix_micros(CAST(${column} AS TIMESTAMP))`;
  const micros = `pmod(${sinceEpoch}, ${MICROS_PER_DAY}L)`;
  const days = `CAST((${sinceEpoch} - ${micros}) div ${MICROS_PER_DAY}L AS INT)`;
  return { date: `date_from_unix_date(${days})`, days, micros };
}

function partsSql({ date, days, micros }: InstantSql): Record<CalendarPart, string> {
  return {
    year: `year(${date})`,
    quarter: `quarter(${date})`,
    month: `month(${date})`,
    day: `day(${date})`,
    dayOfYear: `dayofyear(${date})`,
    dayOfWeek: `weekday(${date}) + 1`,
    epochDay: days,
    hour: `${micros} div 3600000000L`,
    minute: `(${micros} div 60000000L) % 60`,
    second: `(${micros} div 1000000L) % 60`,
    timeOfDay: `${micros} / 3600000000D`,
  };
}

function phasesSql({ date, micros }: InstantSql): Record<Period, string> {
  const shareOfDay = `${micros} / ${MICROS_PER_DAY}D`;
  return {
    year: `(dayofyear(${date}) - 1 + ${shareOfDay}) / dayofyear(make_date(year(${date}), 12, 31))`,
    month: `(day(${date}) - 1 + ${shareOfDay}) / day(last_day(${date}))`,
    week: `(weekday(${date}) + ${shareOfDay}) / 7`,
    day: shareOfDay,
  };
}

function slotsSql(time: InstantSql, since: InstantSql | undefined, params: DateParams): string[] {
  const [days, micros] = since
    ? [`(${time.days} - ${since.days})`, `(${time.micros} - ${since.micros})`]
    : [time.days, time.micros];
  const parts = { ...partsSql(time), elapsed: `${days} + ${micros} / ${MICROS_PER_DAY}D` };
  const slots = params.parts.map((part) => asDouble(parts[part]));
  for (const period of params.cycles) {
    const angle = `(${sqlDouble(2 * Math.PI)} * (${phasesSql(time)[period]}))`;
    for (let harmonic = 1; harmonic <= params.harmonics; harmonic++) {
      slots.push(`sin(${harmonic} * ${angle})`, `cos(${harmonic} * ${angle})`);
    }
  }
  return slots;
}

export const DATE_ADAPTERS = {
  DateEncoder: {
    rewrite({ record: { params }, binding: { inputs, outputs } }, builder) {
      for (const { sources } of inputs) {
        const [name] = sources;
        handleInvalidRows(builder, params.handleInvalid, `${sqlName(name)} IS NULL`, `column ${quote(name)} is null`);
      }
      const times = inputs.map(instantSql);
      const since = params.sinceCol === undefined ? undefined : times.pop();
      const size = dateSlotNames(params).length;
      for (const [position, time] of times.entries()) {
        const slots = slotsSql(time, since, params);
        if (!params.expand) builder.assemble(outputs[position], slots);
        else for (const [slot, sql] of slots.entries()) builder.compute(outputs[position * size + slot], sql);
      }
    },
  },
} satisfies Adapters;
