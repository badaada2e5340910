// Spark's types, and the rules of its ANSI mode for mixing them.
import { escapedName, innerTypeTexts, unescapedName } from '../../table/member-names.ts';
import type { DataType } from '../../table/schema.ts';

export type IntervalUnit = 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second';

/** An interval is named after its coarsest and its finest unit, and held as months or as microseconds. */
export type SqlType =
  | DataType
  | 'null'
  | 'byte'
  | 'short'
  | `decimal(${number},${number})`
  | `interval ${IntervalUnit}`
  | `interval ${IntervalUnit} to ${IntervalUnit}`
  | `struct<${string}>`
  | `map<${string}>`;

export interface Member {
  readonly name: string;
  readonly type: SqlType;
}

export interface DecimalSize {
  readonly precision: number;
  readonly scale: number;
}

export const MAX_PRECISION = 38;
/** The least scale of a decimal quotient, and of a result whose precision had to be cut. */
export const MIN_ADJUSTED_SCALE = 6;
const INTEGRAL_TYPES: readonly SqlType[] = ['byte', 'short', 'int', 'long'];
const INTEGRAL_PRECISIONS = [3, 5, 10, 20];
const INTEGRAL_BITS = [8, 16, 32, 64];

export const arrayType = (item: SqlType): SqlType => `array<${item}>`;
export const decimalType = (precision: number, scale: number): SqlType => `decimal(${precision},${scale})`;

export const isIntegral = (type: SqlType): boolean => INTEGRAL_TYPES.includes(type);
export const isFloating = (type: SqlType): boolean => type === 'float' || type === 'double';
export const isDecimal = (type: SqlType): boolean => type.startsWith('decimal(');
export const isNumber = (type: SqlType): boolean => isIntegral(type) || isFloating(type) || isDecimal(type);
export const isTime = (type: SqlType): boolean => type === 'date' || type === 'timestamp';
export const isArray = (type: SqlType): boolean => type.startsWith('array<');
export const isInterval = (type: SqlType): boolean => type.startsWith('interval ');
export const isYearMonth = (type: SqlType): boolean => /^interval (year|month)/.test(type);

export function isAtomic(type: SqlType): boolean {
  return isNumber(type) || isTime(type) || type === 'string' || type === 'boolean' || type === 'binary';
}

export function bitsOf(type: SqlType): number {
  return INTEGRAL_BITS[INTEGRAL_TYPES.indexOf(type)];
}

export function itemOf(type: SqlType): SqlType {
  return type.slice('array<'.length, -1) as SqlType;
}

export const isStruct = (type: SqlType): boolean => type.startsWith('struct<');
export const isMap = (type: SqlType): boolean => type.startsWith('map<');
/** A struct or a map, or arrays of them. */
export const isNested = (type: SqlType): boolean => isStruct(leafOf(type)) || isMap(leafOf(type));
export const mapType = (key: SqlType, value: SqlType): SqlType => `map<${key},${value}>`;
/** DuckDB knows a member by its position, so no name from the statement or the data reaches it. */
export const memberId = (position: number): string => `m${position}`;

export function structType(members: readonly Member[]): SqlType {
  return `struct<${members.map(({ name, type }) => `${escapedName(name)}:${type}`).join(',')}>`;
}

export function membersOf(struct: SqlType): Member[] {
  return innerTypeTexts(struct).map((part) => {
    const colon = part.indexOf(':');
    return { name: unescapedName(part.slice(0, colon)), type: part.slice(colon + 1) as SqlType };
  });
}

export function keyAndValueOf(map: SqlType): SqlType[] {
  return innerTypeTexts(map) as SqlType[];
}

/** The item of an array, or the entry of a map. */
export function elementOf(type: SqlType): SqlType {
  if (isArray(type)) return itemOf(type);
  const [key, value] = keyAndValueOf(type);
  return `struct<key:${key},value:${value}>`;
}

/** The types directly inside an array, a map or a struct. */
export function innerTypes(type: SqlType): SqlType[] {
  if (isStruct(type)) return membersOf(type).map((member) => member.type);
  return isMap(type) || isArray(type) ? (innerTypeTexts(type) as SqlType[]) : [];
}

function withInnerTypes(type: SqlType, inner: readonly SqlType[]): SqlType {
  if (isStruct(type)) return structType(membersOf(type).map(({ name }, at) => ({ name, type: inner[at] })));
  return isMap(type) ? mapType(inner[0], inner[1]) : arrayType(inner[0]);
}

/** The type with each of its innermost types converted. */
export function withLeaves(type: SqlType, convert: (leaf: SqlType) => SqlType): SqlType {
  const inner = innerTypes(type).map((part) => withLeaves(part, convert));
  return inner.length > 0 ? withInnerTypes(type, inner) : convert(type);
}

/** Whether the type, or any type inside it, passes the test. */
export function holdsType(type: SqlType, test: (part: SqlType) => boolean): boolean {
  return test(type) || innerTypes(type).some((part) => holdsType(part, test));
}

function widerNested(left: SqlType, right: SqlType): SqlType | undefined {
  const namesOf = (type: SqlType) => JSON.stringify(membersOf(type).map(({ name }) => name.toLowerCase()));
  const isAlike = isStruct(left) && isStruct(right) ? namesOf(left) === namesOf(right) : isMap(left) && isMap(right);
  if (!isAlike) return undefined;
  const others = innerTypes(right);
  const inner = innerTypes(left).map((part, at) => widerType(part, others[at]));
  return inner.includes(undefined) ? undefined : withInnerTypes(left, inner as SqlType[]);
}

/** The type inside all arrays. */
export function leafOf(type: SqlType): SqlType {
  return isArray(type) ? leafOf(itemOf(type)) : type;
}

/** The precision and scale of a decimal or an integral type. */
export function decimalSizeOf(type: SqlType): DecimalSize {
  if (isIntegral(type)) return { precision: INTEGRAL_PRECISIONS[INTEGRAL_TYPES.indexOf(type)], scale: 0 };
  const [precision, scale] = type.slice('decimal('.length, -1).split(',').map(Number);
  return { precision, scale };
}

export function boundedDecimal(precision: number, scale: number): SqlType {
  return decimalType(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));
}

/** A result that needs too many digits loses those after the point, down to `minScale`. */
export function adjustedDecimal(precision: number, scale: number, minScale = MIN_ADJUSTED_SCALE): SqlType {
  if (precision <= MAX_PRECISION) return decimalType(precision, scale);
  return decimalType(MAX_PRECISION, Math.max(MAX_PRECISION - (precision - scale), Math.min(scale, minScale)));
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

const ALL_UNITS = Object.keys(UNIT_SIZES) as IntervalUnit[];

/** From the interval's coarsest unit to its finest, with those between. */
export function unitsOf(type: SqlType): IntervalUnit[] {
  const [first, last = first] = type.slice('interval '.length).split(' to ') as IntervalUnit[];
  return ALL_UNITS.slice(ALL_UNITS.indexOf(first), ALL_UNITS.indexOf(last) + 1);
}

/** The type that spans these units. */
export function intervalType(units: readonly IntervalUnit[]): SqlType {
  const [first, ...others] = ALL_UNITS.filter((unit) => units.includes(unit));
  return others.length === 0 ? `interval ${first}` : `interval ${first} to ${others[others.length - 1]}`;
}

/** Of the interval's finest unit. */
export function unitSizeOf(type: SqlType): number {
  return UNIT_SIZES[unitsOf(type).at(-1) as IntervalUnit];
}

function widerNumber(left: SqlType, right: SqlType): SqlType {
  if (isFloating(left) || isFloating(right)) return 'double';
  if (isIntegral(left) && isIntegral(right)) return bitsOf(left) > bitsOf(right) ? left : right;
  const [a, b] = [decimalSizeOf(left), decimalSizeOf(right)];
  const scale = Math.max(a.scale, b.scale);
  return adjustedDecimal(Math.max(a.precision - a.scale, b.precision - b.scale) + scale, scale, 0);
}

function widerThanString(other: SqlType): SqlType | undefined {
  if (isNumber(other)) return isIntegral(other) ? 'long' : 'double';
  return isAtomic(other) ? other : undefined;
}

/** The type that both can be cast to, if there is one. */
export function widerType(left: SqlType, right: SqlType): SqlType | undefined {
  if (left === right || right === 'null') return left;
  if (left === 'null') return right;
  if (isNumber(left) && isNumber(right)) return widerNumber(left, right);
  if (isTime(left) && isTime(right)) return 'timestamp';
  if (left === 'string' || right === 'string') return widerThanString(left === 'string' ? right : left);
  if (isInterval(left) && isInterval(right) && isYearMonth(left) === isYearMonth(right)) {
    return intervalType([...unitsOf(left), ...unitsOf(right)]);
  }
  if (!isArray(left)) return widerNested(left, right);
  const item = isArray(right) ? widerType(itemOf(left), itemOf(right)) : undefined;
  return item && arrayType(item);
}

const SPARK_NAMES: Readonly<Record<string, string>> = {
  byte: 'tinyint',
  short: 'smallint',
  long: 'bigint',
  null: 'void',
};

/** The type's name in Spark SQL. */
export function typeName(type: SqlType): string {
  return unescapedName(withLeaves(type, (leaf) => (SPARK_NAMES[leaf] ?? leaf) as SqlType));
}

const DUCKDB_NAMES: Readonly<Record<string, string>> = {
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
export function duckDbType(type: SqlType): string {
  if (isArray(type) || isMap(type)) return `${duckDbType(elementOf(type))}[]`;
  if (isStruct(type)) {
    const members = innerTypes(type).map((member, position) => `${memberId(position)} ${duckDbType(member)}`);
    return `STRUCT(${members.join(', ')})`;
  }
  if (isInterval(type)) return isYearMonth(type) ? 'INTEGER' : 'BIGINT';
  return DUCKDB_NAMES[type] ?? type.toUpperCase();
}

/** The column type in which values pass to and from a UDF without loss. A decimal passes as a string. */
export function transportType(type: SqlType): DataType {
  if (isArray(type)) return `array<${transportType(itemOf(type))}>`;
  if (isInterval(type)) return isYearMonth(type) ? 'int' : 'long';
  if (isDecimal(type)) return 'string';
  return type === 'null' || type === 'byte' || type === 'short' ? 'int' : (type as DataType);
}

/** The type of the column that a result becomes. */
export function outputType(type: SqlType): DataType {
  if (isNested(type)) return 'json';
  if (isArray(type)) return `array<${outputType(itemOf(type))}>`;
  if (type === 'null') return 'string';
  return isDecimal(type) ? 'double' : transportType(type);
}
