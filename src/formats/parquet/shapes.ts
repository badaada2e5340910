// Parquet nests more freely than a table does. A shape is a column's type there, and `Nested` its data.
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

interface ShapeBase {
  /** Never null, which Spark asks of some parts of its own types. */
  readonly required?: boolean;
  /** The type's entry in Spark's footer, where that is not the plain one: a matrix, say. */
  readonly sparkType?: unknown;
}

export interface LeafShape extends ShapeBase {
  readonly kind: 'leaf';
  readonly type: LeafType;
  /** An `int` that is marked as having 8 bits. */
  readonly byte?: boolean;
  /** A `binary` whose values are the plain encoding of this type. */
  readonly stored?: StoredType;
}

export interface StructShape extends ShapeBase {
  readonly kind: 'struct';
  readonly members: readonly Member[];
}

export interface ListShape extends ShapeBase {
  readonly kind: 'list';
  readonly item: Shape;
}

/** Its data is a list of entries. */
export interface MapShape extends ShapeBase {
  readonly kind: 'map';
  readonly key: Shape;
  readonly value: Shape;
}

export type Shape = LeafShape | StructShape | ListShape | MapShape | (ShapeBase & { readonly kind: 'vector' });

export interface Member {
  readonly name: string;
  readonly shape: Shape;
}

/** Each member has a row for each of the struct's, null where the struct is. */
export interface NestedStruct {
  readonly kind: 'struct';
  readonly length: number;
  readonly nulls: Uint8Array | null;
  readonly members: readonly Nested[];
}

export interface NestedList {
  readonly kind: 'list';
  readonly length: number;
  readonly nulls: Uint8Array | null;
  readonly offsets: Int32Array;
  readonly items: Nested;
}

export type Nested = Column | NestedStruct | NestedList;

/** In a column's `source.format`: what it was in the file, so that it can be that again. */
export interface ParquetNotes {
  /** Of a `json` column. */
  readonly parquetShape?: Shape;
  /** The type that `--keep-types` writes, where it differs from the usual one. */
  readonly kept?: { readonly shape: Shape; readonly arrowField?: ArrowField };
  /** What the usual type loses, as phrases for a warning. */
  readonly losses?: readonly string[];
}

export const VECTOR_STRUCT: StructShape = {
  kind: 'struct',
  members: [
    { name: 'type', shape: { kind: 'leaf', type: 'int', byte: true, required: true } },
    { name: 'size', shape: { kind: 'leaf', type: 'int' } },
    { name: 'indices', shape: { kind: 'list', item: { kind: 'leaf', type: 'int', required: true } } },
    { name: 'values', shape: { kind: 'list', item: { kind: 'leaf', type: 'double', required: true } } },
  ],
};

/** The values of the vector struct's `type`. */
export const [SPARSE_ROW, DENSE_ROW] = [0, 1];

export function entryShape({ key, value }: MapShape): StructShape {
  const members = [
    { name: 'key', shape: { ...key, required: true } },
    { name: 'value', shape: value },
  ];
  return { kind: 'struct', members, required: true };
}

export function shapeOfType(type: DataType): Shape {
  const item = itemType(type);
  if (item) return { kind: 'list', item: shapeOfType(item) };
  return type === 'vector' ? { kind: 'vector' } : { kind: 'leaf', type: type as LeafType };
}

/** Whether there is a struct or a map in it, which a table can only hold as JSON. */
export function needsJson(shape: Shape): boolean {
  return shape.kind === 'list' ? needsJson(shape.item) : shape.kind === 'struct' || shape.kind === 'map';
}

export function typeOfShape(shape: Shape): DataType {
  if (shape.kind === 'leaf') return shape.type;
  if (shape.kind === 'vector') return 'vector';
  return shape.kind === 'list' && !needsJson(shape) ? arrayOf(typeOfShape(shape.item)) : 'json';
}
