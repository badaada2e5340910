// The column types: typed arrays with a null mask, much as in Arrow.

/**
 * Columns are plain data in typed arrays, and are never changed once made, so they can share their arrays.
 * `nulls` holds 1 for a null row, and is itself null when there is none.
 */
interface ColumnBase {
  readonly length: number;
  readonly nulls: Uint8Array | null;
  /** The cells as the input spelt them, kept only when the output will repeat them. */
  readonly raw?: TextColumn;
}

/** `boolean` (0 or 1), `int`, `float`, `double` and `date` (days from 1970). A null row holds any number. */
export interface NumberColumn extends ColumnBase {
  readonly kind: 'number';
  readonly values: Float64Array;
}

/** `long`, and `timestamp` (microseconds from 1970). */
export interface LongColumn extends ColumnBase {
  readonly kind: 'long';
  readonly values: BigInt64Array;
}

/** `string`, `json` and `binary`: ranges of UTF-8 bytes, which need not be adjacent. A null row's range is empty. */
export interface TextColumn extends ColumnBase {
  readonly kind: 'text';
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** A dictionary-encoded `string` column. Some entries may be unused. A null row has the code -1. */
export interface DictionaryColumn extends ColumnBase {
  readonly kind: 'coded';
  readonly codes: Int32Array;
  readonly dictionary: TextColumn;
}

/** Row r holds the items from `offsets[r]` up to `offsets[r + 1]`. The first offset is 0; a null row is empty. */
export interface ListColumn<Items extends Column = Column> extends ColumnBase {
  readonly kind: 'list';
  readonly offsets: Int32Array;
  readonly items: Items;
}

/**
 * Vectors as a CSR matrix. Row r stores the values from `offsets[r]` up to `offsets[r + 1]`. The first offset is 0; a
 * null row is empty.
 */
export interface VectorColumn extends ColumnBase {
  readonly kind: 'vector';
  /** The size of the first row that is not null. */
  readonly size: number;
  /** Each row's size, only if they differ. */
  readonly sizes: Int32Array | null;
  readonly offsets: Int32Array;
  /** The slot of each value, ascending within a row; null if every row is dense. A stored value may be zero. */
  readonly indices: Int32Array | null;
  readonly values: Float64Array;
  /** For a dense vector made of number columns: 1 for each value that was null, which a fit must leave out. */
  readonly missing?: Uint8Array;
}

export type Column = NumberColumn | LongColumn | TextColumn | DictionaryColumn | ListColumn | VectorColumn;

export function numberColumn(values: Float64Array, nulls: Uint8Array | null = null): NumberColumn {
  return { kind: 'number', length: values.length, nulls, values };
}

export function longColumn(values: BigInt64Array, nulls: Uint8Array | null = null): LongColumn {
  return { kind: 'long', length: values.length, nulls, values };
}

export function textColumn(
  bytes: Uint8Array,
  starts: Int32Array,
  ends: Int32Array,
  nulls: Uint8Array | null = null,
): TextColumn {
  return { kind: 'text', length: starts.length, nulls, bytes, starts, ends };
}

export function listColumn<Items extends Column>(
  offsets: Int32Array,
  items: Items,
  nulls: Uint8Array | null = null,
): ListColumn<Items> {
  return { kind: 'list', length: offsets.length - 1, nulls, offsets, items };
}

export function isNull(column: Column, row: number): boolean {
  return column.nulls !== null && column.nulls[row] === 1;
}

/** A Buffer searches fifty times as fast as a typed array, but for a mask up to this length making one costs more. */
const MAX_SHORT_MASK = 64;

function firstMark(mask: Uint8Array): number {
  if (mask.length <= MAX_SHORT_MASK) return mask.indexOf(1);
  return Buffer.from(mask.buffer, mask.byteOffset, mask.length).indexOf(1);
}

/** The mask itself, or null if it marks no row. */
export function nullsIfAny(mask: Uint8Array): Uint8Array | null {
  return firstMark(mask) >= 0 ? mask : null;
}

/** The first null row, or -1. */
export function firstNull(column: Column): number {
  return column.nulls ? firstMark(column.nulls) : -1;
}

export function countNulls({ nulls }: Pick<Column, 'nulls'>): number {
  let count = 0;
  if (nulls) for (let row = 0; row < nulls.length; row++) count += nulls[row];
  return count;
}

/** A number or long column as doubles. */
export function asNumbers(column: Column): NumberColumn {
  if (column.kind === 'number') return column;
  if (column.kind !== 'long') throw new TypeError(`a ${column.kind} column holds no numbers`);
  const halves = int32Halves(column.values);
  const values = new Float64Array(column.length);
  for (let row = 0; row < values.length; row++) {
    values[row] = halves[2 * row + 1] * 2 ** 32 + (halves[2 * row] >>> 0);
  }
  return numberColumn(values, column.nulls);
}

/** The low and the high 32 bits of each value, side by side: far quicker to work on than bigints. */
export function int32Halves(values: BigInt64Array | Float64Array): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.length * 2);
}
