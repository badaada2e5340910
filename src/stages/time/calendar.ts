// The calendar fields of a column of dates or timestamps, in UTC, and the parts and phases that follow from them.
import { int32Halves, type LongColumn, type NumberColumn } from '../../table/columns.ts';
import { civilFromDays, daysFromCivil, daysInMonth } from '../../table/time.ts';

export const MICROS_PER_DAY = 86_400_000_000;
const MICROS_PER_HOUR = 3_600_000_000;
const MICROS_PER_MINUTE = 60_000_000;
const MICROS_PER_SECOND = 1_000_000;
/** 1970-01-01 was a Thursday. */
const FIRST_WEEKDAY = 3;

/** Each row's day since 1970-01-01, and its microseconds into that day. */
export interface Instants {
  readonly days: Float64Array;
  readonly micros: Float64Array;
}

export function instantsOf(column: NumberColumn | LongColumn): Instants {
  const micros = new Float64Array(column.length);
  if (column.kind === 'number') return { days: column.values, micros };
  const days = new Float64Array(column.length);
  const halves = int32Halves(column.values);
  for (let row = 0; row < column.length; row++) {
    let sinceDay = halves[2 * row + 1] * 2 ** 32 + (halves[2 * row] >>> 0);
    if (!Number.isSafeInteger(sinceDay)) {
      // A double would round 9999-12-31 23:59:59.999999 into the next year.
      days[row] = Number(column.values[row] / BigInt(MICROS_PER_DAY));
      sinceDay = Number(column.values[row] % BigInt(MICROS_PER_DAY));
    }
    const wholeDays = Math.floor(sinceDay / MICROS_PER_DAY);
    days[row] += wholeDays;
    micros[row] = sinceDay - wholeDays * MICROS_PER_DAY;
  }
  return { days, micros };
}

/** One instant at a time, so that a batch needs no object for each row. */
export class CalendarFields {
  days = Number.NaN;
  micros = 0;
  year = 0;
  month = 0;
  day = 0;
  dayOfYear = 0;

  moveTo(days: number, micros: number): void {
    this.micros = micros;
    if (days === this.days) return;
    const { year, month, day } = civilFromDays(days);
    this.days = days;
    this.year = year;
    this.month = month;
    this.day = day;
    this.dayOfYear = days - daysFromCivil(year, 1, 1) + 1;
  }

  /** From 0 on Monday. */
  get weekday(): number {
    return (((this.days + FIRST_WEEKDAY) % 7) + 7) % 7;
  }

  get shareOfDay(): number {
    return this.micros / MICROS_PER_DAY;
  }
}

type FieldFunction = (fields: CalendarFields) => number;

export const CALENDAR_PARTS = {
  year: ({ year }) => year,
  quarter: ({ month }) => Math.ceil(month / 3),
  month: ({ month }) => month,
  day: ({ day }) => day,
  dayOfYear: ({ dayOfYear }) => dayOfYear,
  dayOfWeek: ({ weekday }) => weekday + 1,
  epochDay: ({ days }) => days,
  hour: ({ micros }) => Math.floor(micros / MICROS_PER_HOUR),
  minute: ({ micros }) => Math.floor(micros / MICROS_PER_MINUTE) % 60,
  second: ({ micros }) => Math.floor(micros / MICROS_PER_SECOND) % 60,
  timeOfDay: ({ micros }) => micros / MICROS_PER_HOUR,
} satisfies Record<string, FieldFunction>;

/** How far an instant is into each period, from 0 up to 1. */
export const PHASES = {
  year: ({ year, dayOfYear, shareOfDay }) => (dayOfYear - 1 + shareOfDay) / (daysInMonth(year, 2) === 29 ? 366 : 365),
  month: ({ year, month, day, shareOfDay }) => (day - 1 + shareOfDay) / daysInMonth(year, month),
  week: ({ weekday, shareOfDay }) => (weekday + shareOfDay) / 7,
  day: ({ shareOfDay }) => shareOfDay,
} satisfies Record<string, FieldFunction>;

export type CalendarPart = keyof typeof CALENDAR_PARTS;
export type Period = keyof typeof PHASES;
