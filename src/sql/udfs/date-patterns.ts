// Spark's patterns for dates and times, such as `yyyy-MM-dd HH:mm`, in English and in UTC.
import { DataError, quote } from '../../errors.ts';
import { daysFromCivil } from '../../table/time.ts';
import {
  type DateTimeFields,
  dateTimeFieldsOf,
  findZone,
  instantIn,
  microOf,
  microsOf,
  weekdayOf,
} from './calendar.ts';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
export const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');

/** The fields that have been parsed from the text so far. */
type ParsedFields = Partial<Record<keyof DateTimeFields | 'dayOfYear' | 'hourOfHalf' | 'half', number>> & {
  zone?: string;
};

/** A run of one letter of the pattern. One without `reader` can only be written. */
interface PatternField {
  write(moment: DateTimeFields): string;
  readonly reader?: { readonly regex: string; store(text: string, found: ParsedFields): void };
}

type NumberField = Exclude<keyof ParsedFields, 'zone'>;

function store(found: ParsedFields, field: NumberField, value: number): void {
  // A field that comes twice must agree with itself.
  found[field] = (found[field] ?? value) === value ? value : Number.NaN;
}

function numberField(
  field: NumberField,
  width: number,
  numberOf: (moment: DateTimeFields) => number,
  convert: (value: number) => number = (value) => value,
): PatternField {
  const widest = field === 'dayOfYear' ? 3 : width;
  return {
    write: (moment) => String(numberOf(moment)).padStart(width, '0'),
    reader: {
      regex: width === 1 ? '\\d{1,19}' : `\\d{${width},${widest}}`,
      store: (text, found) => store(found, field, convert(Number(text))),
    },
  };
}

function yearField(width: number): PatternField {
  if (width === 2) {
    const lastDigits = ({ year }: DateTimeFields): number => Math.abs(year) % 100;
    return numberField('year', 2, lastDigits, (value) => 2000 + value);
  }
  return {
    write({ year }) {
      const digits = String(Math.abs(year)).padStart(width, '0');
      if (year < 0) return `-${digits}`;
      return width >= 4 && digits.length > width ? `+${digits}` : digits;
    },
    reader: {
      regex: width < 4 ? `-?\\d{${width},9}` : `-?\\d{${width}}|[+-]\\d{${width + 1},9}`,
      store: (text, found) => store(found, 'year', Number(text)),
    },
  };
}

function monthField(width: number): PatternField {
  if (width <= 2) return numberField('month', width, ({ month }) => month);
  const names = MONTHS.map((name) => (width === 3 ? name.slice(0, 3) : name));
  const folded = names.map((name) => name.toLowerCase());
  return {
    write: ({ month }) => names[month - 1],
    reader: {
      regex: names.join('|'),
      store: (text, found) => store(found, 'month', folded.indexOf(text.toLowerCase()) + 1),
    },
  };
}

function quarterField(width: number): PatternField {
  return {
    write({ month }) {
      const quarter = Math.ceil(month / 3);
      if (width === 4) return `${['1st', '2nd', '3rd', '4th'][quarter - 1]} quarter`;
      return ['', '0', 'Q'][width - 1] + quarter;
    },
  };
}

/** The letters that count hours from 1 write the hour 0 as the last one. */
function clockHourField(field: NumberField, width: number, hours: number): PatternField {
  const fromClock = (value: number): number => (value >= 1 && value <= hours ? value % hours : Number.NaN);
  return numberField(field, width, ({ hour }) => hour % hours || hours, fromClock);
}

function fractionField(width: number): PatternField {
  return {
    write: ({ micro }) => `${String(micro).padStart(6, '0')}000`.slice(0, width),
    reader: {
      regex: `\\d{1,${width}}`,
      store: (text, found) => store(found, 'micro', microOf(text)),
    },
  };
}

function zoneField(utc: string, regex: string): PatternField {
  const storeZone = (text: string, found: ParsedFields): void => {
    found.zone = text === 'z' ? 'Z' : text;
  };
  return { write: () => utc, reader: { regex, store: storeZone } };
}

const HALF_OF_DAY: PatternField = {
  write: ({ hour }) => (hour < 12 ? 'AM' : 'PM'),
  reader: { regex: 'AM|PM', store: (text, found) => store(found, 'half', text.toUpperCase() === 'PM' ? 1 : 0) },
};

const OFFSETS = ['[+-]\\d\\d(?:\\d\\d)?', '[+-]\\d{4}', '[+-]\\d\\d:\\d\\d'];
const ZONE_NAME = '[A-Z]+(?:/[A-Z_]+)*(?:[+-]\\d\\d:\\d\\d)?|[+-]\\d\\d:\\d\\d';

/** For each letter: how many may stand together, and what they mean. */
const LETTERS: Readonly<Record<string, [number, (width: number) => PatternField]>> = {
  y: [6, yearField],
  M: [4, monthField],
  L: [4, monthField],
  d: [2, (width) => numberField('day', width, ({ day }) => day)],
  D: [3, (width) => numberField('dayOfYear', width, ({ days, year }) => days - daysFromCivil(year, 1, 1) + 1)],
  Q: [4, quarterField],
  q: [2, quarterField],
  E: [4, (width) => ({ write: ({ days }) => WEEKDAYS[weekdayOf(days)].slice(0, width === 4 ? undefined : 3) })],
  H: [2, (width) => numberField('hour', width, ({ hour }) => hour)],
  k: [2, (width) => clockHourField('hour', width, 24)],
  h: [2, (width) => clockHourField('hourOfHalf', width, 12)],
  K: [2, (width) => numberField('hourOfHalf', width, ({ hour }) => hour % 12)],
  a: [1, () => HALF_OF_DAY],
  m: [2, (width) => numberField('minute', width, ({ minute }) => minute)],
  s: [2, (width) => numberField('second', width, ({ second }) => second)],
  S: [9, fractionField],
  X: [3, (width) => zoneField('Z', `Z|${OFFSETS[width - 1]}`)],
  x: [3, (width) => zoneField(['+00', '+0000', '+00:00'][width - 1], OFFSETS[width - 1])],
  Z: [3, () => zoneField('+0000', OFFSETS[1])],
  z: [3, () => zoneField('UTC', ZONE_NAME)],
};

type PatternToken = PatternField | { readonly text: string } | { readonly bracket: string };

function badPattern(pattern: string, problem: string): DataError {
  return new DataError(`the pattern ${quote(pattern)} ${problem}`, 'docs/sql.md lists the letters of date patterns');
}

function tokenizePattern(pattern: string): PatternToken[] {
  let depth = 0;
  const pieces = [...pattern.matchAll(/'(?:[^']|'')*'|([a-zA-Z])\1*|./gs)].map(([run, letter]): PatternToken => {
    if (run.length > 1 && run[0] === "'") return { text: run.slice(1, -1).replaceAll("''", "'") || "'" };
    if (run === '[') depth++;
    if (run === ']' && --depth < 0) throw badPattern(pattern, 'closes a bracket that it never opened');
    if (run === '[' || run === ']') return { bracket: run };
    if (!letter && !"'{}#".includes(run)) return { text: run };
    const [widest, make] = LETTERS[letter] ?? [0];
    if (run.length > widest) throw badPattern(pattern, `has ${quote(run)}, which is not supported`);
    return make(run.length);
  });
  return [...pieces, ...Array.from({ length: depth }, () => ({ bracket: ']' }))];
}

export function timestampFormatter(pattern: string): (micros: bigint) => string {
  const pieces = tokenizePattern(pattern);
  return (micros) => {
    const moment = dateTimeFieldsOf(micros);
    let text = '';
    for (const piece of pieces) {
      if ('write' in piece) text += piece.write(moment);
      else if ('text' in piece) text += piece.text;
    }
    return text;
  };
}

const STRFTIME_CODES = new Map(
  Object.entries({
    yyyy: '%Y',
    MM: '%m',
    MMM: '%b',
    MMMM: '%B',
    dd: '%d',
    E: '%a',
    EEE: '%a',
    EEEE: '%A',
    HH: '%H',
    mm: '%M',
    ss: '%S',
    "'T'": 'T',
  }),
);

/** The format with which DuckDB writes the same for a year of four digits, if the pattern has only common parts. */
export function strftimeFormat(pattern: string): string | undefined {
  const parts = [...pattern.matchAll(/'T'(?!')|([a-zA-Z])\1*|./gs)].map(([run]) => {
    return /^[-/:., _]$/.test(run) ? run : STRFTIME_CODES.get(run);
  });
  return parts.includes(undefined) ? undefined : parts.join('');
}

function daysOf({ year = 1970, month, day, dayOfYear }: ParsedFields): number {
  if (dayOfYear === undefined) return daysFromCivil(year, month ?? 1, day ?? 1);
  const days = daysFromCivil(year, 1, 1) + dayOfYear - 1;
  if (!(dayOfYear >= 1 && days < daysFromCivil(year + 1, 1, 1))) return Number.NaN;
  const date = dateTimeFieldsOf(microsOf(days, 0, 0, 0, 0) ?? 0n);
  return (month ?? date.month) === date.month && (day ?? date.day) === date.day ? days : Number.NaN;
}

function hourOf({ hour, hourOfHalf, half }: ParsedFields): number {
  if (hour !== undefined) return half === undefined || half === Math.floor(hour / 12) ? hour : Number.NaN;
  return (hourOfHalf ?? 0) < 12 ? (hourOfHalf ?? 0) + 12 * (half ?? 0) : Number.NaN;
}

function regexOf(piece: PatternToken, pattern: string): string {
  if ('text' in piece) return piece.text.replace(/[^\w\s]/g, '\\$&');
  if ('bracket' in piece) return piece.bracket === '[' ? '(?:' : ')?';
  if (!piece.reader) throw badPattern(pattern, 'has a weekday or a quarter, which can be written but not read');
  return `(${piece.reader.regex})`;
}

/** The parser returns undefined for text that does not fit. */
export function timestampParser(pattern: string): (text: string) => bigint | undefined {
  const pieces = tokenizePattern(pattern);
  const regex = new RegExp(`^${pieces.map((piece) => regexOf(piece, pattern)).join('')}$`, 'i');
  const readers = pieces.flatMap((piece) => ('write' in piece && piece.reader) || []);
  return (text) => {
    const match = regex.exec(text);
    if (!match) return undefined;
    const found: ParsedFields = {};
    for (const [index, reader] of readers.entries()) {
      if (match[index + 1] !== undefined) reader.store(match[index + 1], found);
    }
    if (Object.values(found).includes(Number.NaN)) return undefined;
    const local = microsOf(daysOf(found), hourOf(found), found.minute ?? 0, found.second ?? 0, found.micro ?? 0);
    const zone = findZone(found.zone ?? 'Z');
    return local === undefined || !zone ? undefined : instantIn(zone, local);
  };
}
