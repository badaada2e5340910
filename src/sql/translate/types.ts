// Spark's types, and the rules of its ANSI mode for mixing them.
import type { DataType } from '../../table/schema.ts';

export type IntervalUnit = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second';

/** An interval is named after its finest unit, and held as months or as microseconds. */
export type SqlType =
  DataType | 'null' | 'byte' | 'short' | `decimal(${number},${number})` | `interval ${IntervalUnit}`;

export interface Digits {
  readonly precision: number;
  readonly scale: number;
}

export const MOST_DIGITS = 38;
/** The places that a quotient has at the least, and that arithmetic never gives up. */
export const LEAST_SCALE = 6;
const WHOLE_TYPES: readonly SqlType[] = ['byte', 'short', 'int', 'long'];
const WHOLE_DIGITS = [3, 5, 10, 20];
const WHOLE_BITS = [8, 16, 32, 64];

export const arrayType = (item: SqlType): SqlType => `array<${item}>`;
export const decimalType = (precision: number, scale: number): SqlType => `decimal(${precision},${scale})`;

export const isWhole = (type: SqlType): boolean => WHOLE_TYPES.includes(type);
export const isFloating = (type: SqlType): boolean => type === 'float' || type === 'double';
export const isDecimal = (type: SqlType): boolean => type.startsWith('decimal(');
export const isNumber = (type: SqlType): boolean => isWhole(type) || isFloating(type) || isDecimal(type);
export const isTime = (type: SqlType): boolean => type === 'date' || type === 'timestamp';
export const isArray = (type: SqlType): boolean => type.startsWith('array<');
export const isInterval = (type: SqlType): boolean => type.startsWith('interval ');
export const isMonths = (type: SqlType): boolean => type === 'interval year' || type === 'interval month';

export function isAtomic(type: SqlType): boolean {
  return isNumber(type) || isTime(type) || type === 'string' || type === 'boolean' || type === 'binary';
}

export function bitsOf(type: SqlType): number {
  return WHOLE_BITS[WHOLE_TYPES.indexOf(type)];
}

export function itemOf(type: SqlType): SqlType {
  return type.slice('array<'.length, -1) as SqlType;
}

/** The type inside all arrays. */
export function leafOf(type: SqlType): SqlType {
  return isArray(type) ? leafOf(itemOf(type)) : type;
}

/** Of a decimal or a whole type. */
export function digitsOf(type: SqlType): Digits {
  if (isWhole(type)) return { precision: WHOLE_DIGITS[WHOLE_TYPES.indexOf(type)], scale: 0 };
  const [precision, scale] = type.slice('decimal('.length, -1).split(',').map(Number);
  return { precision, scale };
}

export function boundedDecimal(precision: number, scale: number): SqlType {
  return decimalType(Math.min(precision, MOST_DIGITS), Math.min(scale, MOST_DIGITS));
}

/** A result that needs too many digits gives up those after the point, down to `leastScale`. */
export function fittedDecimal(precision: number, scale: number, leastScale = LEAST_SCALE): SqlType {
  if (precision <= MOST_DIGITS) return decimalType(precision, scale);
  return decimalType(MOST_DIGITS, Math.max(MOST_DIGITS - (precision - scale), Math.min(scale, leastScale)));
}

/** How many months or microseconds each unit has, from the coarsest unit to the finest. */
export const UNIT_SIZES: Readonly<Record<IntervalUnit, number>> = {
  year: 12,
  month: 1,
  day: 86_400_000_000,
  hour: 3_600_000_000,
  minute: 60_000_000,
  second: 1_000_000,
};

export function unitSizeOf(type: SqlType): number {
  return UNIT_SIZES[type.slice('interval '.length) as IntervalUnit];
}

function widerNumber(left: SqlType, right: SqlType): SqlType {
  if (isFloating(left) || isFloating(right)) return 'double';
  if (isWhole(left) && isWhole(right)) return bitsOf(left) > bitsOf(right) ? left : right;
  const [a, b] = [digitsOf(left), digitsOf(right)];
  const scale = Math.max(a.scale, b.scale);
  return fittedDecimal(Math.max(a.precision - a.scale, b.precision - b.scale) + scale, scale, 0);
}

function widerThanString(other: SqlType): SqlType | undefined {
  if (isNumber(other)) return isWhole(other) ? 'long' : 'double';
  return isAtomic(other) ? other : undefined;
}

/** The type that both can be brought to, if there is one. */
export function widerType(left: SqlType, right: SqlType): SqlType | undefined {
  if (left === right || right === 'null') return left;
  if (left === 'null') return right;
  if (isNumber(left) && isNumber(right)) return widerNumber(left, right);
  if (isTime(left) && isTime(right)) return 'timestamp';
  if (left === 'string' || right === 'string') return widerThanString(left === 'string' ? right : left);
  if (isInterval(left) && isInterval(right) && isMonths(left) === isMonths(right)) {
    return unitSizeOf(left) < unitSizeOf(right) ? left : right;
  }
  const item = isArray(left) && isArray(right) ? widerType(itemOf(left), itemOf(right)) : undefined;
  return item && arrayType(item);
}

const SPARK_NAMES: Readonly<Record<string, string>> = {
  byte: 'tinyint',
  short: 'smallint',
  long: 'bigint',
  null: 'void',
};

/** As SQL spells it. */
export function typeName(type: SqlType): string {
  return type.replace(/byte|short|long|null/, (name) => SPARK_NAMES[name]);
}

const ENGINE_NAMES: Readonly<Record<string, string>> = {
  null: 'INTEGER',
  byte: 'TINYINT',
  short: 'SMALLINT',
  int: 'INTEGER',
  long: 'BIGINT',
  string: 'VARCHAR',
  json: 'VARCHAR',
  binary: 'BLOB',
  vector: 'BLOB',
};

/** The type that DuckDB holds it in. */
export function engineType(type: SqlType): string {
  if (isArray(type)) return `${engineType(itemOf(type))}[]`;
  if (isInterval(type)) return isMonths(type) ? 'INTEGER' : 'BIGINT';
  return ENGINE_NAMES[type] ?? type.toUpperCase();
}

/** The column type that carries its values with no loss. A decimal travels as its digits. */
export function carrierType(type: SqlType): DataType {
  if (isArray(type)) return `array<${carrierType(itemOf(type))}>`;
  if (isInterval(type)) return isMonths(type) ? 'int' : 'long';
  if (isDecimal(type)) return 'string';
  return type === 'null' || type === 'byte' || type === 'short' ? 'int' : (type as DataType);
}

/** The type of the column that a result becomes. */
export function outputType(type: SqlType): DataType {
  if (isArray(type)) return `array<${outputType(itemOf(type))}>`;
  if (type === 'null') return 'string';
  return isDecimal(type) ? 'double' : carrierType(type);
}
