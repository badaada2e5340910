// Parquet's nested types and data. Unlike a batch's columns, they include structs and maps.
import type { SchemaElement } from 'hyparquet';
import type { Column } from '../../table/columns.ts';
import { arrayOf, type DataType, itemType, type ScalarType } from '../../table/schema.ts';
import type { ArrowField } from './arrow/read-schema.ts';

export type LeafType = ScalarType | 'binary' | 'json';

/** A leaf's physical and logical type, as a footer gives them. */
export type StoredType = Pick<
  SchemaElement,
  'type' | 'type_length' | 'converted_type' | 'logical_type' | 'scale' | 'precision'
>;

interface TypeBase {
  /** The value is never null. Spark requires this of some members of its own types. */
  readonly required?: boolean;
  /** Overrides the type's entry in Spark's footer schema, for a user-defined type such as a matrix. */
  readonly sparkType?: unknown;
}

export interface PrimitiveType extends TypeBase {
  readonly kind: 'leaf';
  readonly type: LeafType;
  /** An `int` that is annotated as INT_8. */
  readonly byte?: boolean;
  /** A `binary` whose values are the plain encoding of this type. */
  readonly stored?: StoredType;
}

export interface StructType extends TypeBase {
  readonly kind: 'struct';
  readonly members: readonly StructField[];
}

export interface ListType extends TypeBase {
  readonly kind: 'list';
  readonly item: ColumnType;
}

/** Its data is a list of key and value structs. */
export interface MapType extends TypeBase {
  readonly kind: 'map';
  readonly key: ColumnType;
  readonly value: ColumnType;
}

export type ColumnType = PrimitiveType | StructType | ListType | MapType | (TypeBase & { readonly kind: 'vector' });

export interface StructField {
  readonly name: string;
  readonly columnType: ColumnType;
}

/** Each member has as many rows as the struct, and is null where the struct is. */
export interface NestedStruct {
  readonly kind: 'struct';
  readonly length: number;
  readonly nulls: Uint8Array | null;
  readonly members: readonly NestedData[];
}

export interface NestedList {
  readonly kind: 'list';
  readonly length: number;
  readonly nulls: Uint8Array | null;
  readonly offsets: Int32Array;
  readonly items: NestedData;
}

export type NestedData = Column | NestedStruct | NestedList;

/** Stored in a field's `source.format`: the column's type in the input, so that it can be written back as such. */
export interface ParquetFieldMetadata {
  /** The struct or map type behind a `json` column. */
  readonly nestedType?: ColumnType;
  /** The type that `--keep-types` writes, where it differs from the usual one. */
  readonly original?: { readonly columnType: ColumnType; readonly arrowField?: ArrowField };
  /** What is lost by writing the usual type instead, as phrases for a warning. */
  readonly losses?: readonly string[];
}

export const VECTOR_STRUCT: StructType = {
  kind: 'struct',
  members: [
    { name: 'type', columnType: { kind: 'leaf', type: 'int', byte: true, required: true } },
    { name: 'size', columnType: { kind: 'leaf', type: 'int' } },
    { name: 'indices', columnType: { kind: 'list', item: { kind: 'leaf', type: 'int', required: true } } },
    { name: 'values', columnType: { kind: 'list', item: { kind: 'leaf', type: 'double', required: true } } },
  ],
};

/** The values of the `type` member in Spark's vector struct. */
export const [SPARSE_ROW, DENSE_ROW] = [0, 1];

export function entryType({ key, value }: MapType): StructType {
  const members = [
    { name: 'key', columnType: { ...key, required: true } },
    { name: 'value', columnType: value },
  ];
  return { kind: 'struct', members, required: true };
}

export function toColumnType(type: DataType): ColumnType {
  const item = itemType(type);
  if (item) return { kind: 'list', item: toColumnType(item) };
  return type === 'vector' ? { kind: 'vector' } : { kind: 'leaf', type: type as LeafType };
}

/** Whether the type contains a struct or a map, which a batch can hold only as JSON text. */
export function needsJson(columnType: ColumnType): boolean {
  return columnType.kind === 'list'
    ? needsJson(columnType.item)
    : columnType.kind === 'struct' || columnType.kind === 'map';
}

export function toDataType(columnType: ColumnType): DataType {
  if (columnType.kind === 'leaf') return columnType.type;
  if (columnType.kind === 'vector') return 'vector';
  return columnType.kind === 'list' && !needsJson(columnType) ? arrayOf(toDataType(columnType.item)) : 'json';
}
