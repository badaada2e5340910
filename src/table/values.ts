// Converts columns to and from plain JavaScript values. It is too slow for bulk data.
import { type Column, isNull, listColumn, longColumn, nullsIfAny, numberColumn } from './columns.ts';
import { type DataType, itemType } from './schema.ts';
import { stringAt, TextBuilder } from './text.ts';
import { sizeAt, VectorBuilder } from './vectors.ts';

export interface SparseValue {
  readonly size: number;
  readonly indices: readonly number[];
  readonly values: readonly number[];
}

/** A date is its count of days, a long or a timestamp a bigint, and a dense vector an array of numbers. */
export type Value = null | boolean | number | bigint | string | Uint8Array | SparseValue | readonly Value[];

export function valueAt(column: Column, type: DataType, row: number): Value {
  if (isNull(column, row)) return null;
  switch (column.kind) {
    case 'number':
      return type === 'boolean' ? column.values[row] === 1 : column.values[row];
    case 'long':
      return column.values[row];
    case 'text':
      return type === 'binary' ? column.bytes.slice(column.starts[row], column.ends[row]) : stringAt(column, row);
    case 'coded':
      return valueAt(column.dictionary, type, column.codes[row]);
    case 'list': {
      const start = column.offsets[row];
      const length = column.offsets[row + 1] - start;
      return Array.from({ length }, (_, i) => valueAt(column.items, itemType(type) ?? type, start + i));
    }
    case 'vector': {
      const [start, end] = [column.offsets[row], column.offsets[row + 1]];
      const values = [...column.values.subarray(start, end)];
      if (!column.indices) return values;
      return { size: sizeAt(column, row), indices: [...column.indices.subarray(start, end)], values };
    }
  }
}

export function valuesOf(column: Column, type: DataType): Value[] {
  return Array.from({ length: column.length }, (_, row) => valueAt(column, type, row));
}

function vectorsFromValues(values: readonly Value[]): Column {
  const builder = new VectorBuilder(values.length);
  for (const value of values as (null | number[] | SparseValue)[]) {
    if (value === null) {
      builder.addNull();
    } else if (Array.isArray(value)) {
      for (const [index, number] of value.entries()) builder.add(index, number);
      builder.endRow(value.length);
    } else {
      for (const [at, index] of value.indices.entries()) builder.add(index, value.values[at]);
      builder.endRow(value.size);
    }
  }
  return builder.finish();
}

function textFromValues(values: readonly Value[]): Column {
  const builder = new TextBuilder(values.length);
  for (const value of values as (null | string | Uint8Array)[]) {
    if (value instanceof Uint8Array) {
      builder.appendBytes(value, 0, value.length);
      builder.endRow();
    } else {
      builder.add(value);
    }
  }
  return builder.finish();
}

/** The values must be of the type. */
export function columnFromValues(values: readonly Value[], type: DataType): Column {
  if (type === 'vector') return vectorsFromValues(values);
  if (type === 'string' || type === 'json' || type === 'binary') return textFromValues(values);
  const mask = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++) mask[row] = values[row] === null ? 1 : 0;
  const nulls = nullsIfAny(mask);
  const item = itemType(type);
  if (item) {
    const lists = values.map((value) => (value ?? []) as readonly Value[]);
    const offsets = new Int32Array(lists.length + 1);
    for (const [row, list] of lists.entries()) offsets[row + 1] = offsets[row] + list.length;
    return listColumn(offsets, columnFromValues(lists.flat(), item), nulls);
  }
  if (type === 'long' || type === 'timestamp') {
    const longs = BigInt64Array.from(values, (value) => BigInt((value ?? 0) as bigint | number));
    return longColumn(longs, nulls);
  }
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) numbers[row] = Number(values[row]);
  return numberColumn(type === 'float' ? numbers.map(Math.fround) : numbers, nulls);
}
