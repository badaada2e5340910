// For `--keep-types`: a column whose Parquet type featmill lacks carries its original values in `raw`. In a flat column
// these are each value's plain encoding; in a nested one, JSON with those bytes in base64.
import type { SchemaElement } from 'hyparquet';
import { copyBytes } from '../../math/growable.ts';
import { type Column, longColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { asText } from '../../table/text.ts';
import { nestedFromJson, nestedToJson } from './json-text.ts';
import type { ColumnType, NestedData, StoredType } from './types.ts';

const SPARK_INTEGERS: Record<string, string> = {
  INT_8: 'byte',
  INT_16: 'short',
  UINT_8: 'short',
  UINT_16: 'integer',
  UINT_32: 'long',
  UINT_64: 'decimal(20,0)',
};

/**
 * The name of the logical type. Integers get their converted type's name, such as `UINT_8`, which includes the width.
 */
export function annotationOf({ logical_type: logical, converted_type: converted }: StoredType): string {
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}`;
  return logical?.type ?? converted ?? '';
}

/** The element's type, or undefined if featmill writes that type even without `--keep-types`. */
export function storedTypeOf(element: SchemaElement): StoredType | undefined {
  const { type, type_length, converted_type, logical_type, scale, precision } = element;
  const annotation = annotationOf(element);
  const isUtcMicros =
    logical_type?.type === 'TIMESTAMP'
      ? logical_type.isAdjustedToUTC && logical_type.unit === 'MICROS'
      : annotation === 'TIMESTAMP_MICROS';
  const isPlain = isUtcMicros || ['', 'STRING', 'UTF8', 'DATE', 'INT_32', 'INT_64'].includes(annotation);
  if (type === 'BOOLEAN' || type === 'FLOAT' || type === 'DOUBLE') return undefined;
  if (isPlain && type !== 'INT96' && type !== 'FIXED_LEN_BYTE_ARRAY') return undefined;
  const length = type === 'FIXED_LEN_BYTE_ARRAY' ? type_length : undefined;
  return { type, type_length: length, converted_type, logical_type, scale, precision };
}

/** The type for Spark's entry in the footer. One that Spark lacks is given as its physical type. */
export function sparkTypeOf(stored: StoredType): string {
  const { type, logical_type: logical } = stored;
  const annotation = annotationOf(stored);
  if (annotation === 'DECIMAL') {
    const { precision, scale = 0 } = logical?.type === 'DECIMAL' ? logical : stored;
    return `decimal(${precision},${scale})`;
  }
  if (logical?.type === 'TIMESTAMP') {
    if (logical.unit === 'NANOS') return 'long';
    return logical.isAdjustedToUTC ? 'timestamp' : 'timestamp_ntz';
  }
  if (type === 'INT96' || annotation.startsWith('TIMESTAMP')) return 'timestamp';
  if (annotation === 'ENUM' || annotation === 'JSON') return 'string';
  if (type === 'INT32' || type === 'INT64')
    return SPARK_INTEGERS[annotation] ?? (type === 'INT32' ? 'integer' : 'long');
  return 'binary';
}

/** The values of a leaf as the bytes of their plain encoding. */
export function asStoredBytes(column: Column): TextColumn {
  if (column.kind !== 'number' && column.kind !== 'long') return asText(column);
  const values = column.kind === 'number' ? new Int32Array(column.values) : column.values;
  const width = values.BYTES_PER_ELEMENT;
  const starts = new Int32Array(column.length);
  const ends = new Int32Array(column.length);
  for (let row = 0; row < column.length; row++) {
    starts[row] = row * width;
    ends[row] = starts[row] + (column.nulls?.[row] === 1 ? 0 : width);
  }
  return textColumn(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), starts, ends, column.nulls);
}

export function toRaw(data: NestedData, columnType: ColumnType): TextColumn {
  return columnType.kind === 'leaf' ? asStoredBytes(data as Column) : nestedToJson(data, columnType);
}

export function fromRaw(raw: TextColumn, columnType: ColumnType): NestedData {
  if (columnType.kind !== 'leaf') return nestedFromJson(raw, columnType);
  if (columnType.stored) return raw;
  // A duration or a zoned timestamp. Its Parquet type is the usual one, and only its Arrow type differs.
  const values = new BigInt64Array(raw.length);
  const bytes = new Uint8Array(values.buffer);
  for (let row = 0; row < raw.length; row++) copyBytes(raw.bytes, raw.starts[row], raw.ends[row], bytes, 8 * row);
  return longColumn(values, raw.nulls);
}
