// The footer entry that tells Spark which structs are vectors, and what their slots are.

import { printJsonStrings } from '../../runtime/kernels/json-lists.ts';
import { TableLabels } from '../../table/label-table.ts';
import type { Categories, Field, FieldInfo, Slot } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import { toOwned } from '../../typed-arrays.ts';
import { sparkTypeOf } from './stored-columns.ts';
import { type ColumnType, type StructField, VECTOR_STRUCT } from './types.ts';

export const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';

/** Without this entry Spark 3 cannot tell the file's calendar, and refuses dates before 1582 and times before 1900. */
export const SPARK_VERSION_KEY = 'org.apache.spark.version';
/** From 3.1 on, a version stands for the proleptic Gregorian calendar in every type of column. */
export const GREGORIAN_SPARK_VERSION = '3.5.0';

/** A leaf that is written as it was stored may be a time too. */
export function holdsTimes(columnType: ColumnType): boolean {
  switch (columnType.kind) {
    case 'leaf':
      return columnType.type === 'date' || columnType.type === 'timestamp' || columnType.stored !== undefined;
    case 'list':
      return holdsTimes(columnType.item);
    case 'map':
      return holdsTimes(columnType.key) || holdsTimes(columnType.value);
    case 'struct':
      return columnType.members.some((member) => holdsTimes(member.columnType));
    case 'vector':
      return false;
  }
}

/** A list of more slots than this would be megabytes, which Spark parses in every task. */
const MAX_LISTED_SLOTS = 100_000;
const SHORTEST_PRINTED_TABLE = 500;
/** Its JSON cannot occur within a string, where quotes are escaped, and no key of the schema comes from the data. */
const LABELS_PLACEHOLDER = { labelsFromTable: true };
const ATTRIBUTE_KINDS = ['numeric', 'nominal', 'binary'] as const;
type AttributeKind = (typeof ATTRIBUTE_KINDS)[number];

interface Attribute {
  readonly idx?: number;
  readonly name?: string;
  readonly vals?: readonly string[] | TableLabels;
  readonly num_vals?: number;
  readonly ord?: boolean;
}

/** Spark's `ml_attr`: one attribute for a number column, or a group of them for a vector. */
export interface MlAttributes extends Attribute {
  readonly type?: AttributeKind;
  readonly attrs?: Partial<Record<AttributeKind, Attribute[]>>;
  readonly num_attrs?: number;
}

export interface SparkColumn extends StructField {
  readonly attributes?: MlAttributes;
}

function kindOf(categories: Categories | undefined): AttributeKind {
  if (!categories) return 'numeric';
  return categories.binary ? 'binary' : 'nominal';
}

/** Spark refuses an attribute that has both labels and their count. */
function describeCategories(categories: Categories | undefined): Attribute {
  if (!categories) return {};
  const { labels, count, binary, ordinal } = categories;
  if (labels?.length === count) return { vals: labels, ord: ordinal };
  return binary ? {} : { num_vals: count, ord: ordinal };
}

export function attributesOf(field: Field): MlAttributes | undefined {
  const { name, categories, size, slots } = field;
  if (field.type !== 'vector')
    return categories && { type: kindOf(categories), name, ...describeCategories(categories) };
  if (size === undefined) return undefined;
  if (!slots || size > MAX_LISTED_SLOTS) return { num_attrs: size };
  const attrs: MlAttributes['attrs'] = {};
  for (let idx = 0; idx < size; idx++) {
    const slot = slotAt(field, idx);
    if (slot.name === undefined && !slot.categories) continue;
    const kind = kindOf(slot.categories);
    attrs[kind] ??= [];
    attrs[kind].push({ idx, name: slot.name, ...describeCategories(slot.categories) });
  }
  return Object.keys(attrs).length > 0 ? { attrs, num_attrs: size } : { num_attrs: size };
}

function sparkField({ name, columnType, attributes }: SparkColumn): object {
  return { name, type: sparkType(columnType), nullable: !columnType.required, metadata: { ml_attr: attributes } };
}

function sparkType(columnType: ColumnType): unknown {
  if (columnType.sparkType) return columnType.sparkType;
  switch (columnType.kind) {
    case 'leaf':
      if (columnType.stored) return sparkTypeOf(columnType.stored);
      if (columnType.type === 'int') return columnType.byte ? 'byte' : 'integer';
      return columnType.type === 'json' ? 'string' : columnType.type;
    case 'list':
      return { type: 'array', elementType: sparkType(columnType.item), containsNull: !columnType.item.required };
    case 'map':
      return {
        type: 'map',
        keyType: sparkType(columnType.key),
        valueType: sparkType(columnType.value),
        valueContainsNull: true,
      };
    case 'struct':
      return { type: 'struct', fields: columnType.members.map(sparkField) };
    case 'vector':
      return linalgType('VectorUDT', VECTOR_STRUCT);
  }
}

/** The schema entry of one of Spark ML's user-defined types, whose storage type is `struct`. */
export function linalgType(name: 'VectorUDT' | 'MatrixUDT', struct: ColumnType): object {
  const [javaClass, pyClass] = [`org.apache.spark.ml.linalg.${name}`, `pyspark.ml.linalg.${name}`];
  return { type: 'udt', class: javaClass, pyClass, sqlType: sparkType(struct) };
}

function labelParts({ table, extra }: TableLabels): Uint8Array[] {
  const parts: Uint8Array[] = Array.from(printJsonStrings(table, Buffer.from(',')), toOwned);
  if (extra !== undefined) parts.push(Buffer.from(`,${JSON.stringify(extra)}`));
  return parts;
}

/** The schema's JSON in parts, since a column's labels may be millions, which go straight from their table to bytes. */
export function sparkSchemaParts(columns: readonly SparkColumn[]): Uint8Array[] {
  const tables: TableLabels[] = [];
  const text = JSON.stringify({ type: 'struct', fields: columns.map(sparkField) }, (_key, value: unknown) => {
    if (!(value instanceof TableLabels)) return value;
    if (value.length < SHORTEST_PRINTED_TABLE) return value.slice();
    tables.push(value);
    return [LABELS_PLACEHOLDER];
  });
  const pieces = text.split(JSON.stringify(LABELS_PLACEHOLDER));
  return pieces.flatMap((piece, at) => [Buffer.from(piece), ...(at < tables.length ? labelParts(tables[at]) : [])]);
}

function isCount(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 31;
}

function readCategories(kind: AttributeKind | undefined, attribute: Attribute): Categories | undefined {
  if (kind !== 'nominal' && kind !== 'binary') return undefined;
  const labels = attribute.vals?.slice().map(String);
  if (kind === 'binary') return { count: 2, binary: true, labels };
  const count = labels?.length ?? attribute.num_vals;
  return isCount(count) ? { count, labels, ordinal: attribute.ord === true || undefined } : undefined;
}

function readAttributes(attributes: MlAttributes): Omit<FieldInfo, 'type'> {
  const { num_attrs: size, attrs } = attributes;
  if (!isCount(size)) return { categories: readCategories(attributes.type, attributes) };
  if (!attrs) return { size };
  const slots: Slot[] = [];
  for (const kind of ATTRIBUTE_KINDS) {
    for (const attribute of attrs[kind] ?? []) {
      if (!isCount(attribute.idx) || attribute.idx >= size) continue;
      const name = attribute.name?.toString();
      slots[attribute.idx] = { name, sparkName: name, categories: readCategories(kind, attribute) };
    }
  }
  return { size, slots };
}

/** The ML attributes of each column. A malformed entry is ignored, as in Spark. */
export function readSparkSchema(text: string | undefined): Map<string, Omit<FieldInfo, 'type'>> {
  try {
    const fields: { name: string; metadata?: { ml_attr?: MlAttributes } }[] = JSON.parse(text ?? '').fields;
    return new Map(fields.map(({ name, metadata }) => [name, readAttributes(metadata?.ml_attr ?? {})]));
  } catch {
    return new Map();
  }
}
