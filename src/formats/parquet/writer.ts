// The Parquet writer: each batch becomes one or more row groups, and the footer describes them all.

import { UsageError } from '../../errors.ts';
import { type Batch, columnOf, takeRows } from '../../table/batch.ts';
import type { Column, VectorColumn } from '../../table/columns.ts';
import { type Field, namesOf, type Schema } from '../../table/schema.ts';
import { rowRange } from '../../table/take.ts';
import { asText } from '../../table/text.ts';
import { vectorsAsLists } from '../../table/vector-forms.ts';
import { asVectors } from '../../table/vectors.ts';
import type { EncodedBatch, WriteOptions, Writer } from '../format.ts';
import { columnTypeOfSql } from '../nested/sql-types.ts';
import { arrowSchemaText } from './arrow/write-schema.ts';
import { nestedFromJson } from './json-text.ts';
import { attributesOf, type SparkColumn } from './spark-footer.ts';
import { fromRaw } from './stored-columns.ts';
import { type ColumnType, needsJson, type ParquetFieldMetadata, toColumnType } from './types.ts';
import { CompactWriter } from './write/compact-writer.ts';
import { footerBytes, magic } from './write/footer.ts';
import { type GroupSummary, joinBytes, writeRowGroup } from './write/row-group.ts';
import { type Leaf, leavesOf } from './write/shred.ts';
import type { VectorForm } from './write/vector-parts.ts';

type OutputColumn = SparkColumn & NonNullable<ParquetFieldMetadata['original']>;

interface BatchMetadata {
  readonly groups: readonly GroupSummary[];
  /** The vector columns in which some row's size differs from the schema's. */
  readonly ragged: readonly string[];
  /** The columns that arrived without their original values, and so get their usual type despite `keepTypes`. */
  readonly withoutOriginal: readonly string[];
}

/** Sparse vectors that are written with their zeros are expanded this many values at a time. */
const MAX_EXPANDED_VALUES = 2 ** 22;

function outputTypeOf(field: Field, options: WriteOptions): ColumnType {
  if (field.type === 'vector' && options.vectors === 'list') return toColumnType('array<double>');
  const notes = field.type === 'json' ? (field.source?.format as ParquetFieldMetadata | undefined) : undefined;
  const sqlType = field.type === 'json' && !field.source?.isSqlTypeAssumed ? field.source?.sqlType : undefined;
  return notes?.nestedType ?? (sqlType ? columnTypeOfSql(sqlType) : toColumnType(field.type));
}

function originalType(field: Field, options: WriteOptions): ParquetFieldMetadata['original'] {
  return options.keepTypes ? (field.source?.format as ParquetFieldMetadata | undefined)?.original : undefined;
}

function vectorForm(field: Field, { vectors }: WriteOptions): VectorForm {
  if (vectors === 'dense') return 'dense';
  if (vectors === 'sparse') return 'compact';
  return field.sparse ? 'sparse' : 'mixed';
}

function leavesOfField(field: Field, column: Column, options: WriteOptions): Leaf[] {
  const original = originalType(field, options);
  if (original && column.raw) return leavesOf(fromRaw(column.raw, original.columnType), original.columnType);
  const columnType = outputTypeOf(field, options);
  if (needsJson(columnType)) return leavesOf(nestedFromJson(asText(column), columnType), columnType);
  if (field.type !== 'vector') return leavesOf(column, columnType, vectorForm(field, options));
  const vectors = asVectors(column, field.name);
  return leavesOf(
    columnType.kind === 'list' ? vectorsAsLists(vectors) : vectors,
    columnType,
    vectorForm(field, options),
  );
}

function rowsPerGroup(batch: Batch, options: WriteOptions): number {
  if (options.vectors !== 'dense' && options.vectors !== 'list') return batch.length;
  let width = 0;
  for (const column of batch.columns.values()) {
    if (column.kind !== 'vector' || !column.indices) continue;
    width += column.sizes?.reduce((largest, size) => Math.max(largest, size)) ?? column.size;
  }
  return Math.min(batch.length, Math.ceil(MAX_EXPANDED_VALUES / width));
}

function isRagged(field: Field, batch: Batch): boolean {
  if (field.type !== 'vector') return false;
  const { size, sizes, nulls } = columnOf(batch, field.name) as VectorColumn;
  return Boolean(sizes) || (size !== field.size && (!nulls || nulls.includes(0)));
}

function encode(batch: Batch, schema: Schema, options: WriteOptions, out: CompactWriter): EncodedBatch {
  out.length = 0;
  const groups: GroupSummary[] = [];
  const step = rowsPerGroup(batch, options);
  for (let start = 0; start < batch.length; start += step) {
    const rows = step === batch.length ? batch : takeRows(batch, rowRange(start, Math.min(batch.length, start + step)));
    const leaves: Leaf[] = [];
    for (const field of schema) leaves.push(...leavesOfField(field, columnOf(rows, field.name), options));
    groups.push(writeRowGroup(leaves, rows.length, out));
  }
  const ragged = schema.filter((field) => isRagged(field, batch)).map((field) => field.name);
  const withoutOriginal = namesOf(
    schema.filter((field) => originalType(field, options) && !columnOf(batch, field.name).raw),
  );
  return { bytes: joinBytes([out.written()]), detail: { groups, ragged, withoutOriginal } satisfies BatchMetadata };
}

/** Durations and time zones exist only in the Arrow schema, so one is written if a column keeps either. */
function footerOf(columns: readonly OutputColumn[], groups: readonly GroupSummary[]): Uint8Array {
  const needsArrow = columns.some(({ arrowField }) => arrowField?.hasDuration || arrowField?.hasTimeZone);
  return footerBytes(columns, groups, needsArrow ? arrowSchemaText(columns) : undefined);
}

export const writer: Writer = {
  frame(schema, options) {
    if (schema.length === 0) throw new UsageError('a Parquet file needs at least one column', 'name some in --select');
    const groups: GroupSummary[] = [];
    const uneven = new Set<string>();
    const unkept = new Set<string>();
    const describe = (field: Field): OutputColumn => {
      const { name } = field;
      const original = unkept.has(name) ? undefined : originalType(field, options);
      const attributes = uneven.has(name) ? undefined : attributesOf(field);
      return { name, columnType: outputTypeOf(field, options), attributes, ...original };
    };
    return {
      head: magic,
      add(encoded) {
        const detail = encoded.detail as BatchMetadata;
        for (const group of detail.groups) groups.push(group);
        for (const name of detail.ragged) uneven.add(name);
        for (const name of detail.withoutOriginal) unkept.add(name);
      },
      tail: () => footerOf(schema.map(describe), groups),
    };
  },

  encoder(schema, options) {
    const out = new CompactWriter();
    return (batch) => encode(batch, schema, options, out);
  },
};
