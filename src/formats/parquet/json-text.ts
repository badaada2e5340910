// Converts Parquet structs and maps to the JSON text of a `json` column, and back, without losing a digit.
import { RowError } from '../../errors.ts';
import { isNull, type TextColumn } from '../../table/columns.ts';
import { shortestForFloat } from '../../table/labels.ts';
import { parseTimestamp } from '../../table/parse-time.ts';
import { asBuffer, encodeUtf8, stringAt, TextBuilder } from '../../table/text.ts';
import { daysFromCivil, formatDate, formatTimestamp } from '../../table/time.ts';
import type { SparseValue } from '../../table/values.ts';
import { doubleText } from '../io/byte-sink.ts';
import { type NestedValue, nestedFromValues, nestedValueAt, type StructValue } from './nested-values.ts';
import type { ColumnType, LeafType, NestedData } from './types.ts';

function doubleJson(value: number): string {
  return Number.isFinite(value) ? doubleText(value) : `"${value}"`;
}

function leafJson(value: NestedValue, type: LeafType): string {
  switch (type) {
    case 'string':
    case 'json':
      return JSON.stringify(value);
    case 'binary':
      return `"${asBuffer(value as Uint8Array).toString('base64')}"`;
    case 'float':
      return doubleJson(shortestForFloat(value as number));
    case 'double':
      return doubleJson(value as number);
    case 'date':
      return `"${formatDate(value as number)}"`;
    case 'timestamp':
      return `"${formatTimestamp(value as bigint)}"`;
    default:
      return String(value);
  }
}

function vectorJson(value: number[] | SparseValue): string {
  if (Array.isArray(value)) return `[${value.map(doubleJson)}]`;
  return `{"size":${value.size},"indices":[${value.indices}],"values":${vectorJson([...value.values])}}`;
}

/** Whether a map key of this type is already a JSON string, or must be wrapped in one. */
function isQuoted(key: ColumnType): boolean {
  return key.kind === 'leaf' && ['string', 'json', 'binary', 'date', 'timestamp'].includes(key.type);
}

function toJson(value: NestedValue, columnType: ColumnType): string {
  if (value === null) return 'null';
  switch (columnType.kind) {
    case 'leaf':
      return leafJson(value, columnType.type);
    case 'vector':
      return vectorJson(value as number[] | SparseValue);
    case 'list':
      return `[${(value as NestedValue[]).map((item) => toJson(item, columnType.item))}]`;
    case 'struct': {
      const members = columnType.members.map((member) => {
        return `${JSON.stringify(member.name)}:${toJson((value as StructValue)[member.name], member.columnType)}`;
      });
      return `{${members}}`;
    }
    case 'map': {
      const entries = (value as StructValue[]).map((entry) => {
        const key = toJson(entry.key, columnType.key);
        const quotedKey = isQuoted(columnType.key) && entry.key !== null ? key : JSON.stringify(key);
        return `${quotedKey}:${toJson(entry.value, columnType.value)}`;
      });
      return `{${entries}}`;
    }
  }
}

export function nestedToJson(data: NestedData, columnType: ColumnType): TextColumn {
  const builder = new TextBuilder(data.length);
  for (let row = 0; row < data.length; row++) {
    const value = nestedValueAt(data, columnType, row);
    builder.add(value === null ? null : toJson(value, columnType));
  }
  return builder.finish();
}

/** JSON in which every key, string and number is a string that starts with `PREFIX`. */
type PrefixedJson = null | boolean | string | PrefixedJson[] | { [key: string]: PrefixedJson };

const PREFIX = '.';
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Plain `JSON.parse` would round long numbers, and move keys that look like numbers to the front. */
function parsePrefixed(text: string): PrefixedJson {
  const mark = (token: string) => (token[0] === '"' ? `"${PREFIX}${token.slice(1)}` : `"${PREFIX}${token}"`);
  return JSON.parse(text.replace(STRING_OR_NUMBER, mark));
}

/** A year may have a sign and any number of digits, which `parseDate` does not take. */
function daysOf(date: string): number {
  return daysFromCivil(Number(date.slice(0, -6)), Number(date.slice(-5, -3)), Number(date.slice(-2)));
}

function microsOf(timestamp: string): bigint {
  const [date, time] = timestamp.split('T');
  const onFirstDay = encodeUtf8(`1970-01-01T${time}`);
  return BigInt(daysOf(date)) * 86_400_000_000n + (parseTimestamp(onFirstDay, 0, onFirstDay.length) as bigint);
}

function leafFromJson(json: PrefixedJson, type: LeafType): NestedValue {
  if (type === 'boolean') return json === true;
  const text = (json as string).slice(PREFIX.length);
  if (type === 'string' || type === 'json') return text;
  if (type === 'binary') return Buffer.from(text, 'base64');
  if (type === 'date') return daysOf(text);
  if (type === 'timestamp') return microsOf(text);
  return type === 'long' ? BigInt(text) : Number(text);
}

function vectorFromJson(json: PrefixedJson): NestedValue {
  const numbers = (items: PrefixedJson) =>
    (items as PrefixedJson[]).map((item) => leafFromJson(item, 'double') as number);
  if (Array.isArray(json)) return numbers(json);
  const [size, indices, values] = Object.values(json as Record<string, PrefixedJson>);
  return { size: leafFromJson(size, 'int') as number, indices: numbers(indices), values: numbers(values) };
}

function fromJson(json: PrefixedJson, columnType: ColumnType): NestedValue {
  if (json === null) return null;
  const object = json as Record<string, PrefixedJson>;
  switch (columnType.kind) {
    case 'leaf':
      return leafFromJson(json, columnType.type);
    case 'vector':
      return vectorFromJson(json);
    case 'list':
      return (json as PrefixedJson[]).map((item) => fromJson(item, columnType.item));
    case 'struct':
      return Object.fromEntries(
        columnType.members.map(({ name, columnType }) => [name, fromJson(object[PREFIX + name], columnType)]),
      );
    case 'map':
      return Object.entries(object).map(([key, value]) => ({
        key: fromJson(isQuoted(columnType.key) ? key : parsePrefixed(key.slice(PREFIX.length)), columnType.key),
        value: fromJson(value, columnType.value),
      }));
  }
}

/** The reverse of `nestedToJson`. */
export function nestedFromJson(column: TextColumn, columnType: ColumnType): NestedData {
  const values: NestedValue[] = [];
  for (let row = 0; row < column.length; row++) {
    try {
      values.push(isNull(column, row) ? null : fromJson(parsePrefixed(stringAt(column, row)), columnType));
    } catch {
      throw new RowError(row, 'a value is no longer the struct or map that it was read as', 'write JSON Lines instead');
    }
  }
  return nestedFromValues(values, columnType);
}
