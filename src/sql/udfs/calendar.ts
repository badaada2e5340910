// Days and microseconds from 1970, to and from the fields of the calendar.
import { DataError, quote } from '../../errors.ts';
import { daysFromCivil, formatDate } from '../../table/time.ts';
import { roundedQuotient } from './decimals.ts';

export const MICROS_PER_DAY = 86_400_000_000n;

export interface DateTimeFields {
  readonly days: number;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly micro: number;
}

export function dateTimeFieldsOf(micros: bigint): DateTimeFields {
  const wholeDays = roundedQuotient(micros, MICROS_PER_DAY, 'floor');
  const microOfDay = Number(micros - wholeDays * MICROS_PER_DAY);
  const secondOfDay = Math.floor(microOfDay / 1e6);
  const date = formatDate(Number(wholeDays));
  return {
    days: Number(wholeDays),
    year: Number(date.slice(0, -6)),
    month: Number(date.slice(-5, -3)),
    day: Number(date.slice(-2)),
    hour: Math.floor(secondOfDay / 3600),
    minute: Math.floor(secondOfDay / 60) % 60,
    second: secondOfDay % 60,
    micro: microOfDay % 1e6,
  };
}

/** Undefined if there is no such day or time of day. */
export function microsOf(
  days: number,
  hour: number,
  minute: number,
  second: number,
  micro: number,
): bigint | undefined {
  const isTimeOfDay = hour >= 0 && hour < 24 && minute >= 0 && minute < 60 && second >= 0 && second < 60;
  if (Number.isNaN(days) || !isTimeOfDay) return undefined;
  const micros = BigInt(days) * MICROS_PER_DAY + BigInt(((hour * 60 + minute) * 60 + second) * 1e6 + micro);
  return BigInt.asIntN(64, micros) === micros ? micros : undefined;
}

/** A date is 32 bits, whose extremes DuckDB takes for infinity. NaN does not fit. */
export function fitsInDate(days: number): boolean {
  return Math.abs(days) < 2 ** 31 - 1;
}

/** The first six digits after a second's point, as microseconds. */
export function microOf(fraction: string): number {
  return Number(fraction.slice(0, 6).padEnd(6, '0'));
}

/** From 0 for Monday. */
export function weekdayOf(days: number): number {
  return (((days + 3) % 7) + 7) % 7;
}

function isLastOfMonth({ year, month, day }: DateTimeFields): boolean {
  return Number.isNaN(daysFromCivil(year, month, day + 1));
}

const secondOfMonth = (at: DateTimeFields): number => ((at.day * 24 + at.hour) * 60 + at.minute) * 60 + at.second;
const monthsApart = (end: DateTimeFields, start: DateTimeFields): number =>
  (end.year - start.year) * 12 + end.month - start.month;

/** A whole number if both are the same day of the month, or both the last. Otherwise a month counts as 31 days. */
export function monthsBetween(endMicros: bigint, startMicros: bigint, rounds: boolean): number {
  const [end, start] = [dateTimeFieldsOf(endMicros), dateTimeFieldsOf(startMicros)];
  if (end.day === start.day || (isLastOfMonth(end) && isLastOfMonth(start))) return monthsApart(end, start);
  const months = monthsApart(end, start) + (secondOfMonth(end) - secondOfMonth(start)) / (31 * 86_400);
  return rounds ? Math.round(months * 1e8) / 1e8 : months;
}

export function wholeMonthsBetween(startMicros: bigint, endMicros: bigint): number {
  const [start, end] = [dateTimeFieldsOf(startMicros), dateTimeFieldsOf(endMicros)];
  const months = monthsApart(end, start);
  const rest = (secondOfMonth(end) - secondOfMonth(start)) * 1e6 + end.micro - start.micro;
  return months * rest < 0 ? months - Math.sign(months) : months;
}

/** A zone's offset from UTC, in microseconds, at a given instant. */
export type Zone = (instant: bigint) => bigint;

function fixedOffset(text: string): bigint | undefined {
  if (/^(Z|UTC?|GMT)$/.test(text)) return 0n;
  const parts = /^(?:UTC?|GMT)?([+-])(\d\d?)(?::(\d\d?)(?::(\d\d))?|(\d\d)(\d\d)?)?$/.exec(text);
  if (!parts) return undefined;
  const [minutes, seconds] = [Number(parts[3] ?? parts[5] ?? 0), Number(parts[4] ?? parts[6] ?? 0)];
  const total = Number(parts[2]) * 3600 + minutes * 60 + seconds;
  if (total > 18 * 3600 || minutes > 59 || seconds > 59) return undefined;
  return BigInt(parts[1] === '-' ? -total : total) * 1_000_000n;
}

/** Within the range of a Date. */
const MAX_DATE_MILLIS = 8e15;

function regionalZone(name: string): Zone | undefined {
  if (!/^[A-Z][\w/+-]+$/.test(name)) return undefined;
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    return (instant) => {
      const millis = Number(roundedQuotient(instant, 1000n, 'floor'));
      const text = format.format(Math.max(-MAX_DATE_MILLIS, Math.min(MAX_DATE_MILLIS, millis)));
      return fixedOffset(text.slice(text.indexOf('GMT'))) as bigint;
    };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Zone names may come from a column, so the cache is bounded. */
const MAX_CACHED_ZONES = 1000;
const knownZones = new Map<string, Zone>();

export function findZone(name: string): Zone | undefined {
  if (knownZones.has(name)) return knownZones.get(name);
  const offset = fixedOffset(name);
  const zone = offset === undefined ? regionalZone(name) : () => offset;
  if (knownZones.size === MAX_CACHED_ZONES) knownZones.clear();
  if (zone) knownZones.set(name, zone);
  return zone;
}

export function requireZone(name: string): Zone {
  const zone = findZone(name);
  if (zone) return zone;
  throw new DataError(`there is no time zone ${quote(name)}`, 'write it as Europe/Paris or +01:00');
}

/** The instant at which the zone's clocks show this local time. Around a change of offset, the earlier offset wins. */
export function instantIn(zone: Zone, local: bigint): bigint {
  const [before, after] = [zone(local - MICROS_PER_DAY), zone(local + MICROS_PER_DAY)];
  const isAfterChange = zone(local - before) !== before && zone(local - after) === after;
  return local - (isAfterChange ? after : before);
}
