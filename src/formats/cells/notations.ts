// Numbers and dates as people in different places write them.
import { parseTimestamp } from '../../table/parse-time.ts';
import type { Notation } from './cells.ts';

const COMMA_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/;
const DECIMAL_COMMA = /^[+-]?(?:\d+|[1-9]\d{0,2}(?:[. \u00a0\u202f]\d{3})+)(?:,\d+)?(?:[eE][+-]?\d+)?$/;
const LOCAL_DATE = /^(\d{1,4})([./-])(\d{1,2})\2(\d{1,4})(?:[ T](\d{1,2})(:\d\d(?::\d\d(?:\.\d+)?)?) ?([AP]M)?)?$/i;

/** The number in plain notation, or nothing if it is not one in this notation. */
export function plainNumber(text: string, numbers: Notation['numbers']): string | undefined {
  if (numbers === 'grouped') return COMMA_GROUPS.test(text) ? text.replaceAll(',', '') : undefined;
  if (numbers !== 'comma' || !DECIMAL_COMMA.test(text)) return undefined;
  return text.replace(/[. \u00a0\u202f]/g, '').replace(',', '.');
}

function hourOfDay(hour: number, half: string | undefined): number {
  if (half === undefined) return hour;
  if (hour < 1 || hour > 12) return Number.NaN;
  return (hour % 12) + (half.toUpperCase() === 'PM' ? 12 : 0);
}

function readInOrder(parts: RegExpExecArray, order: 'dmy' | 'mdy'): bigint | undefined {
  const [, first, mark, second, third, hour, minutes, half] = parts;
  const isYearFirst = first.length === 4;
  if (!isYearFirst && (third.length !== 4 || (mark === '.' && order === 'mdy'))) return undefined;
  const [day, month] = order === 'dmy' ? [first, second] : [second, first];
  const fields = isYearFirst ? [first, second, third] : [third, month, day];
  const date = fields.map((field) => field.padStart(2, '0')).join('-');
  const time = hour === undefined ? '' : `T${String(hourOfDay(Number(hour), half)).padStart(2, '0')}${minutes}`;
  const bytes = Buffer.from(date + time);
  return parseTimestamp(bytes, 0, bytes.length);
}

export interface LocalDate {
  /** Microseconds from 1970 if the day comes first, and if the month does. */
  readonly dmy: bigint | undefined;
  readonly mdy: bigint | undefined;
  readonly hasTime: boolean;
}

/** `03/04/2024`, `3.4.2024` or `2024/04/03`, with or without a time. */
export function readLocalDate(text: string): LocalDate | undefined {
  const parts = LOCAL_DATE.exec(text);
  if (!parts) return undefined;
  const [dmy, mdy] = [readInOrder(parts, 'dmy'), readInOrder(parts, 'mdy')];
  return dmy === undefined && mdy === undefined ? undefined : { dmy, mdy, hasTime: parts[5] !== undefined };
}
