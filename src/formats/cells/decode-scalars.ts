// Cells as numbers, booleans and times. A column whose type was inferred refuses any cell that would have changed it.
import { quote, RowError } from '../../errors.ts';
import { type Column, longColumn, nullsIfAny, numberColumn } from '../../table/columns.ts';
import { COMMA, isMissingWord, isOneOf, NumberForm, NumberParser, POINT, parseLong } from '../../table/parse-number.ts';
import { parseDate, parseTimestamp } from '../../table/parse-time.ts';
import type { DataType } from '../../table/schema.ts';
import { asBuffer, decodeUtf8 } from '../../table/text.ts';
import { type Cells, hasLeadingZero, isQuoted, type Notation, trimEnd, trimStart } from './cells.ts';
import { parseBoolean } from './evidence.ts';
import { plainNumber, readLocalDate } from './notations.ts';
import { type PlainNumbers, plainNumbers } from './plain-numbers.ts';

export interface Reading extends Notation {
  readonly name: string;
  readonly type: DataType;
  readonly isInferred: boolean;
  /** The user's spellings of "missing". */
  readonly nulls: readonly Uint8Array[];
}

const ZERO = 48;
const MICROS_PER_DAY = 86_400_000_000n;
const plainParser = new NumberParser(POINT);
const commaParser = new NumberParser(COMMA);

function remedy(text: string, { name, type, isInferred }: Reading): string {
  if (/^(date|timestamp)$/.test(type) && readLocalDate(text)) return 'give the order with --date-order dmy or mdy';
  const isLocalNumber = plainNumber(text, 'grouped') || (text.includes(',') && plainNumber(text, 'comma'));
  if (isLocalNumber && type !== 'vector') return 'say which mark is the decimal one with --decimal point or comma';
  const wider = /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text) && !/^0\d|^\d{16}/.test(text) ? 'double' : 'string';
  if (isInferred && wider === 'double') return `give --types ${name}=double`;
  return `mend the cell, give --null with it if it means "missing", or give --types ${name}=${wider}`;
}

export function misfit({ bytes, starts, ends }: Cells, row: number, reading: Reading, why?: string): RowError {
  const text = decodeUtf8(bytes, starts[row], Math.min(ends[row], starts[row] + 400));
  const { name, type, isInferred } = reading;
  const reason = why ?? (isInferred ? `the rows before it are of type ${type}` : `its type is ${type}`);
  return new RowError(row, `column ${quote(name)} has ${quote(text)}, but ${reason}`, remedy(text.trim(), reading));
}

/** Calls `read` with each cell that is not missing, trimmed, and returns the mask of the others. */
export function eachPresent(
  cells: Cells,
  reading: Reading,
  read: (row: number, start: number, end: number) => boolean,
  pending?: Uint8Array,
): Uint8Array | null {
  const { bytes, starts, ends } = cells;
  const nulls = pending ?? new Uint8Array(starts.length).fill(1);
  const marks = asBuffer(nulls);
  for (let row = marks.indexOf(1); row >= 0; row = nulls[row + 1] === 1 ? row + 1 : marks.indexOf(1, row + 1)) {
    const start = trimStart(bytes, starts[row], ends[row]);
    const end = trimEnd(bytes, start, ends[row]);
    if (start === end || isOneOf(reading.nulls, bytes, start, end)) continue;
    if (read(row, start, end)) nulls[row] = 0;
    else if (!isMissingWord(bytes, start, end)) throw misfit(cells, row, reading);
  }
  return nullsIfAny(nulls);
}

/** The numbers that need no thought, and the rows that do. */
function plainNumbersOf(cells: Cells, reading: Reading): PlainNumbers {
  const hasNumericNull = reading.nulls.some((word) => plainParser.parse(word, 0, word.length) !== NumberForm.None);
  if (!hasNumericNull) return plainNumbers(cells, reading.type !== 'int' && reading.numbers !== 'comma');
  const { length } = cells.starts;
  return { values: new Float64Array(length), pending: new Uint8Array(length).fill(1) };
}

/** Reads a number in the column's notation into `parser.value`, and returns its form. */
function readNumber(parser: NumberParser, cells: Cells, start: number, end: number, reading: Reading): number {
  const { bytes } = cells;
  const form = parser.parse(bytes, start, end);
  if (form === NumberForm.None) {
    const plain = reading.numbers && plainNumber(decodeUtf8(bytes, start, end), reading.numbers);
    if (!plain) return form;
    parser.value = Number(plain);
    return Number.isSafeInteger(parser.value) ? NumberForm.Whole : NumberForm.Decimal;
  }
  if (!reading.isInferred || form === NumberForm.NotFinite) return form;
  const isCode = form === NumberForm.Decimal ? false : hasLeadingZero(bytes, start, end);
  return isCode || (cells.isJson && isQuoted(bytes, start)) ? NumberForm.None : form;
}

function parserFor(reading: Reading): NumberParser {
  return reading.numbers === 'comma' ? commaParser : plainParser;
}

function decodeNumbers(cells: Cells, reading: Reading): Column {
  const { type, isInferred } = reading;
  const parser = parserFor(reading);
  const { values, pending } = plainNumbersOf(cells, reading);
  const read = (row: number, start: number, end: number): boolean => {
    const form = readNumber(parser, cells, start, end, reading);
    const { value } = parser;
    if (form === NumberForm.None) return false;
    values[row] = type === 'int' ? value | 0 : value;
    if (type === 'int') return (value | 0) === value && (form === NumberForm.Whole || !isInferred);
    return !isInferred || form !== NumberForm.LongWhole || Number.isSafeInteger(value);
  };
  const nulls = pending && eachPresent(cells, reading, read, pending);
  return numberColumn(type === 'float' ? values.map(Math.fround) : values, nulls);
}

function decodeLongs(cells: Cells, reading: Reading): Column {
  const parser = parserFor(reading);
  const values = new BigInt64Array(cells.starts.length);
  const nulls = eachPresent(cells, reading, (row, start, end) => {
    const form = readNumber(parser, cells, start, end, reading);
    if (form === NumberForm.None || (form === NumberForm.Decimal && reading.isInferred)) return false;
    const isExact = Number.isSafeInteger(parser.value);
    if (!isExact && form !== NumberForm.LongWhole) return false;
    const value = isExact ? BigInt(parser.value) : parseLong(cells.bytes, start, end);
    values[row] = value ?? 0n;
    return value !== undefined;
  });
  return longColumn(values, nulls);
}

function decodeBooleans(cells: Cells, reading: Reading): Column {
  const { bytes } = cells;
  const values = new Float64Array(cells.starts.length);
  const nulls = eachPresent(cells, reading, (row, start, end) => {
    const isDigit = end - start === 1 && !reading.isInferred;
    values[row] = isDigit ? bytes[start] - ZERO : parseBoolean(bytes, start, end);
    if (reading.isInferred && cells.isJson && isQuoted(bytes, start)) return false;
    return values[row] === 0 || values[row] === 1;
  });
  return numberColumn(values, nulls);
}

function localTime(cells: Cells, start: number, end: number, reading: Reading): bigint | undefined {
  if (cells.isJson && reading.isInferred) return undefined;
  const date = readLocalDate(decodeUtf8(cells.bytes, start, end));
  if (!date || (date.hasTime && reading.type === 'date')) return undefined;
  if (reading.dateOrder) return date[reading.dateOrder];
  return date.dmy === date.mdy ? date.dmy : undefined;
}

function decodeDates(cells: Cells, reading: Reading): Column {
  const values = new Float64Array(cells.starts.length);
  const nulls = eachPresent(cells, reading, (row, start, end) => {
    values[row] = parseDate(cells.bytes, start, end);
    if (!Number.isNaN(values[row])) return true;
    const micros = localTime(cells, start, end, reading);
    values[row] = Number((micros ?? 0n) / MICROS_PER_DAY);
    return micros !== undefined;
  });
  return numberColumn(values, nulls);
}

function decodeTimestamps(cells: Cells, reading: Reading): Column {
  const values = new BigInt64Array(cells.starts.length);
  const nulls = eachPresent(cells, reading, (row, start, end) => {
    const micros = parseTimestamp(cells.bytes, start, end) ?? localTime(cells, start, end, reading);
    values[row] = micros ?? 0n;
    return micros !== undefined;
  });
  return longColumn(values, nulls);
}

export const SCALAR_DECODERS: Partial<Record<DataType, (cells: Cells, reading: Reading) => Column>> = {
  int: decodeNumbers,
  float: decodeNumbers,
  double: decodeNumbers,
  long: decodeLongs,
  boolean: decodeBooleans,
  date: decodeDates,
  timestamp: decodeTimestamps,
};
