// Parses cells as numbers, booleans, dates and timestamps. In a column whose type was inferred, a cell that would have
// changed the inference is an error, so that the run can infer again from the whole input.
import { quote, RowError } from '../../errors.ts';
import { plainLongs, plainNumbers } from '../../runtime/kernels/parse-numbers.ts';
import { plainDates, plainTimestamps } from '../../runtime/kernels/parse-times.ts';
import { type Column, longColumn, nullsIfAny, numberColumn } from '../../table/columns.ts';
import { formattedValue, isMissingInAnyCase, plainNumber, splitFormattedNumber } from '../../table/number-notation.ts';
import { COMMA, isMissingMarker, NumberForm, NumberParser, POINT, parseLong } from '../../table/parse-number.ts';
import { parseDate, parseTimestamp } from '../../table/parse-time.ts';
import type { DataType } from '../../table/schema.ts';
import { asBuffer, decodeUtf8 } from '../../table/text.ts';
import { type Cells, hasLeadingZero, isQuoted, type Notation, trimEnd, trimStart } from './cells.ts';
import { readLocalDate } from './local-dates.ts';
import type { NullValues } from './null-values.ts';
import { parseBoolean } from './type-stats.ts';

export interface ColumnParseOptions extends Notation {
  readonly name: string;
  readonly type: DataType;
  readonly isInferred: boolean;
  readonly nulls: NullValues;
}

const ZERO = 48;
const MICROS_PER_DAY = 86_400_000_000n;
const plainParser = new NumberParser(POINT);
const commaParser = new NumberParser(COMMA);

function hintFor(text: string, { name, type, isInferred }: ColumnParseOptions): string {
  if (/^(date|timestamp)$/.test(type) && readLocalDate(text)) return 'give the order with --date-order dmy or mdy';
  const digits = splitFormattedNumber(text)?.digits ?? text;
  const isLocalNumber = plainNumber(digits, 'grouped') || (digits.includes(',') && plainNumber(digits, 'comma'));
  if (type === 'vector' && text.includes(' ... ')) return 'NumPy shortened it; write each array as a list (tolist())';
  if (isLocalNumber && type !== 'vector') return 'give the decimal separator with --decimal point or comma';
  const wider = /^[+-]?[\d.]+(e[+-]?\d+)?$/i.test(text) && !/^0\d|^\d{16}/.test(text) ? 'double' : 'string';
  if (isInferred && wider === 'double') return `give --types ${name}=double`;
  return `fix the value, give --null with it if it means "missing", or give --types ${name}=${wider}`;
}

export function typeMismatchError(
  { bytes, starts, ends }: Cells,
  row: number,
  options: ColumnParseOptions,
  why?: string,
): RowError {
  const text = decodeUtf8(bytes, starts[row], Math.min(ends[row], starts[row] + 400));
  const { name, type, isInferred } = options;
  const reason = why ?? (isInferred ? `the rows before it are of type ${type}` : `its type is ${type}`);
  return new RowError(row, `column ${quote(name)} has ${quote(text)}, but ${reason}`, hintFor(text.trim(), options));
}

function meansMissing(bytes: Uint8Array, start: number, end: number, { isLenient }: ColumnParseOptions): boolean {
  return (
    isMissingMarker(bytes, start, end) || (isLenient === true && isMissingInAnyCase(decodeUtf8(bytes, start, end)))
  );
}

/**
 * Calls `read` with the trimmed range of each cell that is not missing, and returns the null mask. If `pending` is
 * given, only the rows that it marks are looked at.
 */
export function parsePresentCells(
  cells: Cells,
  options: ColumnParseOptions,
  read: (row: number, start: number, end: number) => boolean,
  pending?: Uint8Array,
): Uint8Array | null {
  const { bytes, starts, ends } = cells;
  const nulls = pending ?? new Uint8Array(starts.length).fill(1);
  const marks = asBuffer(nulls);
  let hasNulls = false;
  for (let row = marks.indexOf(1); row >= 0; row = nulls[row + 1] === 1 ? row + 1 : marks.indexOf(1, row + 1)) {
    const start = trimStart(bytes, starts[row], ends[row]);
    const end = trimEnd(bytes, start, ends[row]);
    if (start === end || options.nulls.matches(bytes, start, end)) hasNulls = true;
    else if (read(row, start, end)) nulls[row] = 0;
    else if (meansMissing(bytes, start, end, options)) hasNulls = true;
    else throw typeMismatchError(cells, row, options);
  }
  return hasNulls ? nulls : null;
}

/** As `parsePresentCells`, after a kernel has parsed the plain cells. It knows nothing of `--null`. */
function parsePendingCells(
  cells: Cells,
  options: ColumnParseOptions,
  pending: Uint8Array | null,
  read: (row: number, start: number, end: number) => boolean,
): Uint8Array | null {
  if (options.nulls.hasLongNumeral) return parsePresentCells(cells, options, read);
  return pending && parsePresentCells(cells, options, read, pending);
}

/** Marks as null, and sets to zero, the rows that equal a number given with `--null`. */
function withNullNumbers(values: Float64Array, nulls: Uint8Array | null, { numbers }: NullValues): Uint8Array | null {
  if (numbers.length === 0) return nulls;
  const mask = nulls ?? new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) {
    if (!numbers.includes(values[row])) continue;
    mask[row] = 1;
    values[row] = 0;
  }
  return nullsIfAny(mask);
}

/** Parses a number with thousands separators or a decimal comma; in a declared number column, also `$5` and `45%`. */
function localNumber(text: string, { numbers, isLenient, isInferred }: ColumnParseOptions): number | undefined {
  const plain = plainNumber(text, numbers);
  if (plain !== undefined) return Number(plain);
  const formatted = isLenient && !isInferred ? splitFormattedNumber(text) : undefined;
  return formatted && formattedValue(formatted, numbers);
}

/** Reads a number in the column's notation into `parser.value`, and returns its form. */
function readNumber(
  parser: NumberParser,
  cells: Cells,
  start: number,
  end: number,
  options: ColumnParseOptions,
): number {
  const { bytes } = cells;
  const form = parser.parse(bytes, start, end);
  if (form === NumberForm.None) {
    const mayBeLocal = (options.numbers || options.isLenient) && !isMissingMarker(bytes, start, end);
    const value = mayBeLocal ? localNumber(decodeUtf8(bytes, start, end), options) : undefined;
    if (value === undefined) return form;
    parser.value = value;
    return Number.isSafeInteger(parser.value) ? NumberForm.Integer : NumberForm.Decimal;
  }
  if (!options.isInferred || form === NumberForm.NotFinite) return form;
  const isCode = form === NumberForm.Decimal ? false : hasLeadingZero(bytes, start, end);
  return isCode || (cells.isJson && isQuoted(bytes, start)) ? NumberForm.None : form;
}

/** JSON numbers always have a decimal point, whatever notation the column's strings use. */
function parserFor({ isJson }: Cells, { numbers }: ColumnParseOptions): NumberParser {
  return numbers === 'comma' && !isJson ? commaParser : plainParser;
}

function decodeNumbers(cells: Cells, options: ColumnParseOptions): Column {
  const { type, isInferred } = options;
  const parser = parserFor(cells, options);
  const { values, pending, isSettled } = plainNumbers(cells, type !== 'int' && options.numbers !== 'comma');
  const read = (row: number, start: number, end: number): boolean => {
    const form = readNumber(parser, cells, start, end, options);
    const { value } = parser;
    if (form === NumberForm.None) return false;
    values[row] = type === 'int' ? value | 0 : value;
    if (type === 'int') return (value | 0) === value && (form === NumberForm.Integer || !isInferred);
    return !isInferred || form !== NumberForm.LongInteger || Number.isSafeInteger(value);
  };
  const missing = pending && !isSettled ? parsePresentCells(cells, options, read, pending) : pending;
  const nulls = withNullNumbers(values, missing, options.nulls);
  return numberColumn(type === 'float' ? values.map(Math.fround) : values, nulls);
}

function decodeLongs(cells: Cells, options: ColumnParseOptions): Column {
  const parser = parserFor(cells, options);
  const { values, pending } = plainLongs(cells);
  const nulls = parsePendingCells(cells, options, pending, (row, start, end) => {
    const form = readNumber(parser, cells, start, end, options);
    if (form === NumberForm.None || (form === NumberForm.Decimal && options.isInferred)) return false;
    const isExact = Number.isSafeInteger(parser.value);
    if (!isExact && form !== NumberForm.LongInteger) return false;
    const value = isExact ? BigInt(parser.value) : parseLong(cells.bytes, start, end);
    values[row] = value ?? 0n;
    return value !== undefined;
  });
  if (options.nulls.numbers.length === 0) return longColumn(values, nulls);
  return longColumn(values, withNullNumbers(Float64Array.from(values, Number), nulls, options.nulls));
}

function decodeBooleans(cells: Cells, options: ColumnParseOptions): Column {
  const { bytes } = cells;
  const values = new Float64Array(cells.starts.length);
  const nulls = parsePresentCells(cells, options, (row, start, end) => {
    const isDigit = end - start === 1 && !options.isInferred;
    values[row] = isDigit ? bytes[start] - ZERO : parseBoolean(bytes, start, end);
    if (options.isInferred && cells.isJson && isQuoted(bytes, start)) return false;
    return values[row] === 0 || values[row] === 1;
  });
  return numberColumn(values, nulls);
}

function localTime(cells: Cells, start: number, end: number, options: ColumnParseOptions): bigint | undefined {
  const date = readLocalDate(decodeUtf8(cells.bytes, start, end), cells.isJson);
  if (!date || (date.hasTime && options.type === 'date') || (date.needsOrder && !options.isLenient)) return undefined;
  if (options.dateOrder) return date[options.dateOrder];
  return date.dmy === date.mdy ? date.dmy : undefined;
}

function decodeDates(cells: Cells, options: ColumnParseOptions): Column {
  const { values, pending } = plainDates(cells);
  const nulls = parsePendingCells(cells, options, pending, (row, start, end) => {
    values[row] = parseDate(cells.bytes, start, end);
    if (!Number.isNaN(values[row])) return true;
    const micros = localTime(cells, start, end, options);
    values[row] = Number((micros ?? 0n) / MICROS_PER_DAY);
    return micros !== undefined;
  });
  return numberColumn(values, nulls);
}

function decodeTimestamps(cells: Cells, options: ColumnParseOptions): Column {
  const { values, pending } = plainTimestamps(cells);
  const nulls = parsePendingCells(cells, options, pending, (row, start, end) => {
    const micros = parseTimestamp(cells.bytes, start, end) ?? localTime(cells, start, end, options);
    values[row] = micros ?? 0n;
    return micros !== undefined;
  });
  return longColumn(values, nulls);
}

export const SCALAR_DECODERS: Partial<Record<DataType, (cells: Cells, options: ColumnParseOptions) => Column>> = {
  int: decodeNumbers,
  float: decodeNumbers,
  double: decodeNumbers,
  long: decodeLongs,
  boolean: decodeBooleans,
  date: decodeDates,
  timestamp: decodeTimestamps,
};
