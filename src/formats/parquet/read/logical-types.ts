// Maps Parquet's logical types to featmill's types, and converts physical values accordingly.
import type { ParquetType, SchemaElement, TimeUnit } from 'hyparquet';
import { parseFloat16 } from 'hyparquet/src/convert.js';
import { RowError } from '../../../errors.ts';
import {
  asNumbers,
  type Column,
  isNull,
  type LongColumn,
  longColumn,
  type NumberColumn,
  numberColumn,
  type TextColumn,
} from '../../../table/columns.ts';
import { asBuffer, asText, stringAt, TextBuilder } from '../../../table/text.ts';
import { asStoredBytes } from '../stored-columns.ts';
import type { LeafType } from '../types.ts';
import { check } from './errors.ts';
import { viewOf } from './random-access-file.ts';

/**
 * An unscaled integer with its decimal point `scale` digits from the right. It also covers unsigned 64-bit integers.
 */
export interface DecimalType {
  readonly kind: 'exact';
  readonly scale: number;
  readonly precision: number;
  readonly unsigned?: boolean;
}

export type LogicalType =
  | DecimalType
  | { readonly kind: 'timestamp' | 'time'; readonly unit: TimeUnit }
  | { readonly kind: 'stored' | 'bytes' | 'null' | 'uint32' | 'int96' | 'float16' | 'uuid' | 'json' };

interface ResolvedType {
  readonly logicalType: LogicalType;
  readonly type: LeafType;
}

/** A decimal of up to this many digits survives a round trip through a double. */
export const DOUBLE_DIGITS = 15;
const MAX_DECIMAL_DIGITS = 1000;
const JULIAN_DAY_OF_1970 = 2_440_588;
const FRACTION_DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const STORED_TYPES: Record<ParquetType, LeafType> = {
  BOOLEAN: 'boolean',
  INT32: 'int',
  INT64: 'long',
  INT96: 'timestamp',
  FLOAT: 'float',
  DOUBLE: 'double',
  BYTE_ARRAY: 'binary',
  FIXED_LEN_BYTE_ARRAY: 'binary',
};

function decimalTypeOf(element: SchemaElement): ResolvedType {
  const { scale = 0, precision = 0 } = element.logical_type?.type === 'DECIMAL' ? element.logical_type : element;
  check(scale >= 0 && scale <= MAX_DECIMAL_DIGITS, 'a decimal has an impossible scale');
  return { logicalType: { kind: 'exact', scale, precision }, type: scale === 0 ? 'long' : 'double' };
}

/** An annotation that is unknown, or invalid for the physical type, is ignored. */
export function logicalTypeOf(element: SchemaElement): ResolvedType {
  const { logical_type: logical, converted_type: converted } = element;
  const annotation: string = logical?.type ?? converted ?? '';
  const stored = STORED_TYPES[element.type as ParquetType];
  const isInteger = stored === 'int' || stored === 'long';
  const annotatedUnit = annotation.endsWith('MILLIS') ? 'MILLIS' : 'MICROS';
  const unit = logical && 'unit' in logical ? logical.unit : annotatedUnit;
  const isUnsigned =
    logical?.type === 'INTEGER' ? !logical.isSigned && logical.bitWidth >= 32 : /^UINT_(32|64)/.test(annotation);

  if (element.type === 'INT96') return { logicalType: { kind: 'int96' }, type: 'timestamp' };
  if (annotation === 'NULL') return { logicalType: { kind: 'null' }, type: 'string' };
  if (annotation === 'DECIMAL' && (isInteger || stored === 'binary')) return decimalTypeOf(element);
  if (annotation.startsWith('TIMESTAMP')) {
    if (stored === 'long') return { logicalType: { kind: 'timestamp', unit }, type: 'timestamp' };
  } else if (annotation.startsWith('TIME') && isInteger) return { logicalType: { kind: 'time', unit }, type: 'string' };
  if (annotation === 'DATE' && stored === 'int') return { logicalType: { kind: 'stored' }, type: 'date' };
  if (isUnsigned && stored === 'int') return { logicalType: { kind: 'uint32' }, type: 'long' };
  if (isUnsigned && stored === 'long') {
    return { logicalType: { kind: 'exact', scale: 0, precision: 20, unsigned: true }, type: 'long' };
  }
  if (stored === 'binary') {
    if (['STRING', 'UTF8', 'ENUM'].includes(annotation)) return { logicalType: { kind: 'stored' }, type: 'string' };
    if (annotation === 'JSON') return { logicalType: { kind: 'json' }, type: 'json' };
    if (annotation === 'UUID') return { logicalType: { kind: 'uuid' }, type: 'string' };
    if (annotation === 'FLOAT16') return { logicalType: { kind: 'float16' }, type: 'float' };
  }
  return { logicalType: { kind: 'stored' }, type: stored };
}

function mapToLongs(column: Column, convert: (row: number) => bigint): LongColumn {
  const values = new BigInt64Array(column.length);
  for (let row = 0; row < values.length; row++) {
    if (!isNull(column, row)) values[row] = convert(row);
  }
  return longColumn(values, column.nulls);
}

function mapToNumbers(column: Column, convert: (row: number) => number): NumberColumn {
  const values = new Float64Array(column.length);
  for (let row = 0; row < values.length; row++) {
    if (!isNull(column, row)) values[row] = convert(row);
  }
  return numberColumn(values, column.nulls);
}

function mapToText(column: Column, convert: (row: number) => string): TextColumn {
  const builder = new TextBuilder(column.length);
  for (let row = 0; row < column.length; row++) builder.add(isNull(column, row) ? null : convert(row));
  return builder.finish();
}

function hexAt({ bytes, starts, ends }: TextColumn, row: number): string {
  return asBuffer(bytes).toString('hex', starts[row], ends[row]);
}

/** Returns a function that gives a row's unscaled value. Byte arrays are big-endian two's complement. */
function unscaledReader(column: Column, unsigned = false): (row: number) => bigint {
  if (column.kind === 'number') return (row) => BigInt(column.values[row]);
  if (column.kind === 'long') return (row) => (unsigned ? BigInt.asUintN(64, column.values[row]) : column.values[row]);
  const text = asText(column);
  return (row) => BigInt.asIntN(8 * (text.ends[row] - text.starts[row]), BigInt(`0x0${hexAt(text, row)}`));
}

/** As `unscaledReader`, but rounded beyond 2^53. */
function unscaledAsDoubles(column: Column): Float64Array {
  if (column.kind === 'number' || column.kind === 'long') return asNumbers(column).values;
  const { bytes, starts, ends } = asText(column);
  return mapToNumbers(column, (row) => {
    let value = ends[row] > starts[row] && bytes[starts[row]] >= 128 ? -1 : 0;
    for (let at = starts[row]; at < ends[row]; at++) value = value * 256 + bytes[at];
    return value;
  }).values;
}

function decimalText(unscaled: bigint, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function readDecimals(column: Column, { scale, unsigned }: DecimalType, type: LeafType): Column {
  const unscaledAt = unscaledReader(column, unsigned);
  if (type === 'string') return mapToText(column, (row) => decimalText(unscaledAt(row), scale));
  if (type === 'long') {
    return mapToLongs(column, (row) => {
      const unscaled = unscaledAt(row);
      if (BigInt.asIntN(64, unscaled) === unscaled) return unscaled;
      throw new RowError(
        row,
        `has ${unscaled}, which is too large for a long`,
        'read it as string or double with --types',
      );
    });
  }
  const unscaledValues = unscaledAsDoubles(column);
  const divisor = Number(`1e${scale}`);
  return mapToNumbers(column, (row) => {
    // When both numbers are exact, their quotient is rounded once, as it should be.
    const isExact = Number.isSafeInteger(unscaledValues[row]) && scale <= 22 && !(unsigned && unscaledValues[row] < 0);
    return isExact ? unscaledValues[row] / divisor : Number(`${unscaledAt(row)}e-${scale}`);
  });
}

function readTimestamps(column: LongColumn, unit: TimeUnit): LongColumn {
  if (unit === 'MICROS') return column;
  return mapToLongs(column, (row) => {
    const value = column.values[row];
    if (unit === 'NANOS') return (value < 0n ? value - 999n : value) / 1000n;
    if (BigInt.asIntN(64, value * 1000n) === value * 1000n) return value * 1000n;
    throw new RowError(
      row,
      'has a time that is more than 290,000 years from 1970',
      'leave the column out with --select',
    );
  });
}

function readInt96(column: TextColumn): LongColumn {
  const view = viewOf(column.bytes);
  return mapToLongs(column, (row) => {
    const nanos = view.getBigInt64(column.starts[row], true);
    const days = view.getInt32(column.starts[row] + 8, true) - JULIAN_DAY_OF_1970;
    return BigInt(days) * 86_400_000_000n + nanos / 1000n;
  });
}

function timeOfDay(ticks: number, unit: TimeUnit): string {
  const digits = FRACTION_DIGITS[unit];
  const seconds = Math.floor(ticks / 10 ** digits);
  const fraction = ticks % 10 ** digits;
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
  const clock = parts.map((part) => String(Math.floor(part)).padStart(2, '0')).join(':');
  return fraction === 0 ? clock : `${clock}.${String(fraction).padStart(digits, '0')}`;
}

/** Validates a JSON cell and puts it on one line, since it is copied into JSON Lines output unchanged. */
function jsonAt(column: TextColumn, row: number): string {
  const text = stringAt(column, row);
  try {
    JSON.parse(text);
  } catch {
    throw new RowError(row, 'is marked as JSON, but has other text', 'read it as string with --types');
  }
  return text.replace(/[\r\n]/g, ' ');
}

/** Converts physical values to `type`. The caller puts the column's name before a RowError's message. */
export function convertLogical(column: Column, logicalType: LogicalType, type: LeafType): Column {
  switch (logicalType.kind) {
    case 'stored':
      return column;
    case 'bytes':
      return asStoredBytes(column);
    case 'null':
      return mapToText({ ...column, nulls: new Uint8Array(column.length).fill(1) }, String);
    case 'exact':
      return readDecimals(column, logicalType, type);
    case 'timestamp':
      return readTimestamps(column as LongColumn, logicalType.unit);
    case 'uint32':
      return mapToLongs(column, (row) => BigInt((column as NumberColumn).values[row] >>> 0));
    case 'time': {
      const ticks = asNumbers(column).values;
      return mapToText(column, (row) => timeOfDay(ticks[row], logicalType.unit));
    }
  }
  const text = asText(column);
  switch (logicalType.kind) {
    case 'int96':
      return readInt96(text);
    case 'float16':
      return mapToNumbers(text, (row) => parseFloat16(text.bytes.subarray(text.starts[row], text.ends[row])) as number);
    case 'uuid':
      return mapToText(text, (row) => hexAt(text, row).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'));
    case 'json':
      return type === 'string' ? text : mapToText(text, (row) => jsonAt(text, row));
  }
}
