// The Parquet writer: each batch becomes one or more row groups, and the footer describes them all.

import { UsageError } from '../../errors.ts';
import { type Batch, columnOf, takeRows } from '../../table/batch.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Field } from '../../table/schema.ts';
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
import { type GroupSummary, writeRowGroup } from './write/row-group.ts';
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

/** How a field is written, which is the same in every batch. */
interface FieldPlan {
  readonly field: Field;
  readonly original: ParquetFieldMetadata['original'];
  readonly columnType: ColumnType;
  readonly isJson: boolean;
  readonly form: VectorForm;
}

function planField(field: Field, options: WriteOptions): FieldPlan {
  const columnType = outputTypeOf(field, options);
  const original = originalType(field, options);
  return { field, original, columnType, isJson: needsJson(columnType), form: vectorForm(field, options) };
}

function leavesOfField({ field, original, columnType, isJson, form }: FieldPlan, batch: Batch): Leaf[] {
  const column = columnOf(batch, field.name);
  if (original && column.raw) return leavesOf(fromRaw(column.raw, original.columnType), original.columnType);
  if (isJson) return leavesOf(nestedFromJson(asText(column), columnType), columnType);
  if (field.type !== 'vector') return leavesOf(column, columnType, form);
  const vectors = asVectors(column, field.name);
  return leavesOf(columnType.kind === 'list' ? vectorsAsLists(vectors) : vectors, columnType, form);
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

function encode(batch: Batch, plans: readonly FieldPlan[], options: WriteOptions, out: CompactWriter): EncodedBatch {
  out.restart();
  const groups: GroupSummary[] = [];
  const step = rowsPerGroup(batch, options);
  for (let start = 0; start < batch.length; start += step) {
    const rows = step === batch.length ? batch : takeRows(batch, rowRange(start, Math.min(batch.length, start + step)));
    groups.push(writeRowGroup(plans, (plan) => leavesOfField(plan, rows), rows.length, out));
  }
  const ragged: string[] = [];
  const withoutOriginal: string[] = [];
  for (const { field, original } of plans) {
    if (isRagged(field, batch)) ragged.push(field.name);
    if (original && !columnOf(batch, field.name).raw) withoutOriginal.push(field.name);
  }
  return { bytes: out.handOver(), detail: { groups, ragged, withoutOriginal } satisfies BatchMetadata };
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
    const plans = schema.map((field) => planField(field, options));
    return (batch) => encode(batch, plans, options, out);
  },
};
