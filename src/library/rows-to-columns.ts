// Makes columns of JavaScript rows. Values that are already of a column's type are copied straight in.
// Any others are read as JSON Lines would be, so a row means the same as it does in a file.
import { FeatmillError, LineError, quote, RowError } from '../errors.ts';
import { decodeColumn } from '../formats/cells/decode.ts';
import { inferSchema } from '../formats/cells/infer.ts';
import { CellList } from '../formats/cells/json-scan.ts';
import type { NullValues } from '../formats/cells/null-values.ts';
import { TypeStats } from '../formats/cells/type-stats.ts';
import type { ReadOptions } from '../formats/format.ts';
import { ByteSink } from '../formats/io/byte-sink.ts';
import { type Column, numberColumn, type TextColumn, textColumn } from '../table/columns.ts';
import type { DataType, Field } from '../table/schema.ts';
import { denseVectors } from '../table/vectors.ts';
import { isRow, valueJson } from './json-value.ts';

export type InputRow = Record<string, unknown>;

const LONE_SURROGATE = /\p{Surrogate}/u;

/** The row's own key of that name or, failing that, the only one that differs in letter case alone. */
export function keyFor(row: InputRow, name: string): string | undefined {
  if (Object.hasOwn(row, name)) return name;
  const folded = name.toLowerCase();
  const alike = Object.keys(row).filter((key) => key.toLowerCase() === folded);
  return alike.length === 1 ? alike[0] : undefined;
}

/** A dotted name reaches into an object, if no key has that very name. */
function findValue(row: InputRow, name: string): unknown {
  const key = keyFor(row, name);
  if (key !== undefined) return row[key];
  for (let dot = name.lastIndexOf('.'); dot > 0; dot = name.lastIndexOf('.', dot - 1)) {
    const parent = findValue(row, name.slice(0, dot));
    if (isRow(parent)) return findValue(parent, name.slice(dot + 1));
  }
  return undefined;
}

/** An absent key is a null. */
export function valueIn(row: InputRow, name: string): unknown {
  const value = row[name];
  // Every object inherits functions such as `constructor`, which are no columns.
  const isPresent = value !== undefined && typeof value !== 'function' && name !== '__proto__';
  return isPresent ? value : (findValue(row, name) ?? null);
}

/** NaN unless the value is one of the type. */
function exactNumber(value: unknown, type: DataType): number {
  if (type === 'boolean') return typeof value === 'boolean' ? Number(value) : Number.NaN;
  if (typeof value !== 'number') return Number.NaN;
  if (type === 'int') return Object.is(value | 0, value) ? value : Number.NaN;
  return type === 'float' ? Math.fround(value) : value;
}

function copyNumbers(rows: readonly InputRow[], { name, type }: Field, nullValues: NullValues): Column | undefined {
  const values = new Float64Array(rows.length);
  let nulls: Uint8Array | null = null;
  for (let row = 0; row < rows.length; row++) {
    const value = valueIn(rows[row], name);
    if (value === null || nullValues.numbers.includes(value as number)) {
      nulls ??= new Uint8Array(rows.length);
      nulls[row] = 1;
      continue;
    }
    values[row] = exactNumber(value, type);
    if (Number.isNaN(values[row])) return undefined;
  }
  return numberColumn(values, nulls);
}

/** As `textFromStrings`, with none of the views that cost most of its time on a single row. */
function concatenated(strings: readonly string[]): TextColumn {
  const starts = new Int32Array(strings.length);
  const ends = new Int32Array(strings.length);
  let byteCount = 0;
  for (let at = 0; at < strings.length; at++) {
    starts[at] = byteCount;
    byteCount += Buffer.byteLength(strings[at]);
    ends[at] = byteCount;
  }
  return textColumn(Buffer.from(strings.length === 1 ? strings[0] : strings.join('')), starts, ends);
}

/** The column is dictionary-encoded, as the stages that read labels need it. */
function copyStrings(rows: readonly InputRow[], { name }: Field, nullValues: NullValues): Column | undefined {
  const codes = new Int32Array(rows.length);
  const distinct: string[] = [];
  const codeOf = rows.length > 1 ? new Map<string, number>() : undefined;
  let nulls: Uint8Array | null = null;
  for (let row = 0; row < rows.length; row++) {
    const value = valueIn(rows[row], name);
    if (value === null) {
      nulls ??= new Uint8Array(rows.length);
      nulls[row] = 1;
      codes[row] = -1;
      continue;
    }
    // Two lone surrogates would become one label in UTF-8, or one character where two strings meet.
    if (typeof value !== 'string' || LONE_SURROGATE.test(value)) return undefined;
    codes[row] = codeOf?.get(value) ?? distinct.push(value) - 1;
    codeOf?.set(value, codes[row]);
  }
  const dictionary = concatenated(distinct);
  for (let code = 0; code < dictionary.length; code++) {
    if (nullValues.matches(dictionary.bytes, dictionary.starts[code], dictionary.ends[code])) return undefined;
  }
  return { kind: 'coded', length: rows.length, nulls, codes, dictionary };
}

function isDenseVector(value: unknown, size: number): value is ArrayLike<number> {
  if (value instanceof Float64Array || value instanceof Float32Array) return value.length === size;
  if (!Array.isArray(value) || value.length !== size) return false;
  for (let slot = 0; slot < size; slot++) {
    if (typeof value[slot] !== 'number') return false;
  }
  return true;
}

function copyVectors(rows: readonly InputRow[], { name, size = 0 }: Field): Column | undefined {
  const vectors = rows.map((row) => valueIn(row, name));
  if (!vectors.every((vector) => isDenseVector(vector, size))) return undefined;
  const values = new Float64Array(rows.length * size);
  for (const [row, vector] of vectors.entries()) values.set(vector, row * size);
  return denseVectors(rows.length, size, values);
}

/** Nothing unless every value is null or plainly of the field's type. */
export function copyColumn(rows: readonly InputRow[], field: Field, nullValues: NullValues): Column | undefined {
  switch (field.type) {
    case 'boolean':
    case 'int':
    case 'float':
    case 'double':
      return copyNumbers(rows, field, nullValues);
    case 'string':
      return field.source?.numeric ? undefined : copyStrings(rows, field, nullValues);
    case 'vector':
      return copyVectors(rows, field);
    default:
      return undefined;
  }
}

/** A Date at midnight serves as a date. With a time of day it is refused, as in a file. */
function cellJson(value: unknown, type: DataType | undefined): string {
  const json = valueJson(value);
  return value instanceof Date && type === 'date' ? json.replace('T00:00:00.000Z', '') : json;
}

function rowError(error: unknown, row: number, column: string): unknown {
  if (!(error instanceof FeatmillError)) return error;
  const message = error instanceof RowError ? error.message : `column ${quote(column)}: ${error.message}`;
  return Object.assign(new LineError(row, message, error.hint), { column });
}

/** Infers the column's type as JSON Lines would, starting from the type in `options` if the model has one. */
export function decodeAsJson(
  rows: readonly InputRow[],
  name: string,
  options: ReadOptions,
  nullValues: NullValues,
): { field: Field; column: Column } {
  const sink = new ByteSink(16 * rows.length);
  const list = new CellList();
  for (const [position, row] of rows.entries()) {
    const start = sink.length;
    try {
      sink.string(cellJson(valueIn(row, name), options.trainingTypes.get(name)));
    } catch (error) {
      throw rowError(error, position, name);
    }
    list.add(sink.bytes, start, sink.length);
    sink.ascii(',');
  }
  const cells = list.cells(sink.finish());
  const stats = new TypeStats();
  stats.add(cells, nullValues, (row) => `row ${row}`);
  const [field] = inferSchema(new Map([[name, stats]]), { options, isJson: true, hasSemicolons: false }).schema;
  try {
    return { field, column: decodeColumn(cells, field, nullValues, false) };
  } catch (error) {
    throw error instanceof RowError ? rowError(error, error.row, name) : error;
  }
}
