// Parses dates that are not ISO 8601, such as `25/12/2024` and `12/25/24`.
import { parseTimestamp } from '../../table/parse-time.ts';
import type { DateOrder } from '../../table/schema.ts';

const LOCAL_DATE = /^(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})(?:[ T](\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?) ?([AP]M)?)?$/i;
/** As in POSIX's strptime: 69 is 1969, and 68 is 2068. */
const FIRST_YEAR_OF_1900S = 69;

function hourOfDay(hour: number, half: string | undefined): number {
  if (half === undefined) return hour;
  if (hour < 1 || hour > 12) return Number.NaN;
  return (hour % 12) + (half.toUpperCase() === 'PM' ? 12 : 0);
}

function yearMonthDay([, first, mark, second, third]: RegExpExecArray, order: DateOrder): string[] | undefined {
  if (first.length === 4 || order === 'ymd') return [first, second, third];
  if (order === 'dmy') return [third, second, first];
  return mark === '.' ? undefined : [third, first, second];
}

function readInOrder(parts: RegExpExecArray, order: DateOrder): bigint | undefined {
  const fields = yearMonthDay(parts, order);
  if (!fields) return undefined;
  const [year, month, day] = fields;
  const century = Number(year) < FIRST_YEAR_OF_1900S ? '20' : '19';
  const date = [year.length === 2 ? century + year : year, month.padStart(2, '0'), day.padStart(2, '0')].join('-');
  const [hour, minutes, half] = parts.slice(5);
  const time = hour === undefined ? '' : `T${String(hourOfDay(Number(hour), half)).padStart(2, '0')}${minutes}`;
  const bytes = Buffer.from(date + time);
  return parseTimestamp(bytes, 0, bytes.length);
}

/** For each field order, the microseconds since 1970, or undefined if the text is not a valid date in that order. */
export interface LocalDate extends Readonly<Record<DateOrder, bigint | undefined>> {
  readonly hasTime: boolean;
  readonly hasShortYear: boolean;
  /** It is a date only if the order is given: `10.11.12` may be a version, and `70/12/25` needs the year first. */
  readonly needsOrder: boolean;
}

/** `03/04/2024`, `3.4.24` or `2024/04/03`, with or without a time. JSON may have a backslash before each slash. */
export function readLocalDate(text: string, isJson = false): LocalDate | undefined {
  const parts = LOCAL_DATE.exec(isJson ? text.replaceAll('\\/', '/') : text);
  if (!parts) return undefined;
  const [, first, mark, , third, hour] = parts;
  const hasTime = hour !== undefined;
  const hasShortYear = first.length < 4 && third.length < 4;
  const dmy = readInOrder(parts, 'dmy');
  const mdy = readInOrder(parts, 'mdy');
  const ymd = third.length < 4 ? readInOrder(parts, 'ymd') : undefined;
  if ((dmy ?? mdy ?? ymd) === undefined) return undefined;
  const needsOrder = hasShortYear && ((mark !== '/' && !hasTime) || (dmy ?? mdy) === undefined);
  return { dmy, mdy, ymd, hasTime, hasShortYear, needsOrder };
}
