// Decodes a span of a row group into a batch with the requested fields and types.
import { isMainThread, threadId } from 'node:worker_threads';
import { LineError, quote, RowError } from '../../../errors.ts';
import { makeBatch } from '../../../table/batch.ts';
import { cast } from '../../../table/cast.ts';
import type { Column, TextColumn } from '../../../table/columns.ts';
import { type DataType, type Field, isNumeric, itemType, type Schema, type TimeUnit } from '../../../table/schema.ts';
import { columnFromValues, valuesOf } from '../../../table/values.ts';
import type { Chunk, Decoder } from '../../format.ts';
import { NullTokens, withNullRows } from '../../null-tokens.ts';
import { partitionColumn } from '../../partitions.ts';
import { nestedToJson } from '../json-text.ts';
import { toRaw } from '../stored-columns.ts';
import { type LeafType, type NestedData, needsJson, type ParquetFieldMetadata, toDataType } from '../types.ts';
import { assemble } from './assemble.ts';
import { loadCodecs } from './codecs.ts';
import { type ColumnChunkInfo, ColumnChunkReader, type LeafData } from './column-chunk.ts';
import { convertDurations, typeAfter } from './durations.ts';
import { asReadError } from './errors.ts';
import { type PageCache, RandomAccessFile } from './random-access-file.ts';
import {
  columnTypeOf,
  type LeafNode,
  leafNodes,
  type SchemaNode,
  withLeafTypes,
  withStoredLeaves,
} from './schema-tree.ts';
import { SharedPages } from './shared-pages.ts';
import { isUntyped } from './table-schema.ts';

export interface FileLayout {
  readonly path: string;
  readonly partitions: ReadonlyMap<string, string | null>;
  readonly columns: ReadonlyMap<string, SchemaNode>;
  /** The unit of each duration column. */
  readonly timeUnits: ReadonlyMap<string, TimeUnit>;
}

export interface ParquetDecoderOptions {
  /** By their position among the inputs. */
  readonly files: ReadonlyMap<number, FileLayout>;
  readonly nulls: readonly string[];
  /** The columns whose type the user gave. */
  readonly forced: ReadonlySet<string>;
  /** The memory of `SharedPages`, if some page may be needed by several threads. */
  readonly pageBuffer?: SharedArrayBuffer;
}

/** A chunk's `detail`: some rows of one row group. */
export interface RowSpan {
  readonly group: number;
  readonly chunks: readonly ColumnChunkInfo[];
  readonly start: number;
  readonly rows: number;
}

/** Reads row spans from one row group. Consecutive spans reuse the open column chunks. */
export class RowGroupReader {
  private readonly cursors = new Map<number, ColumnChunkReader>();

  read(file: RandomAccessFile, node: SchemaNode, span: RowSpan): NestedData {
    return assemble(node, this.readLeaves(file, node, span), span.rows);
  }

  readLeaves(file: RandomAccessFile, node: SchemaNode, { chunks, start, rows }: RowSpan): Map<number, LeafData> {
    const leaves = new Map<number, LeafData>();
    for (const leaf of leafNodes(node)) {
      let cursor = this.cursors.get(leaf.position);
      if (!cursor || cursor.row > start) cursor = new ColumnChunkReader(leaf, chunks[leaf.position]);
      // A reader that throws is left in the middle of a row, so it is cached only after a successful read.
      this.cursors.delete(leaf.position);
      leaves.set(leaf.position, cursor.read(file, start, rows));
      this.cursors.set(leaf.position, cursor);
    }
    return leaves;
  }
}

/** Decodes decimals directly as the wanted type, since going through a double could lose digits. */
function withTargetType(node: SchemaNode, wanted: DataType): SchemaNode {
  if (needsJson(columnTypeOf(node)) || node.kind === 'vector') return node;
  let target = wanted;
  while (itemType(target)) target = itemType(target) as DataType;
  return withLeafTypes(node, ({ logicalType, type }: LeafNode): LeafType => {
    if (logicalType.kind === 'json' && target === 'string') return 'string';
    if (logicalType.kind !== 'exact') return type;
    if (target === 'string') return 'string';
    if (logicalType.scale === 0 && (target === 'int' || target === 'long')) return 'long';
    return isNumeric(target) || target === 'vector' ? 'double' : type;
  });
}

interface Conversion {
  readonly nulls: NullTokens;
  readonly mayRound: boolean;
  /** The unit in the file, if the column is a duration. */
  readonly timeUnit?: TimeUnit;
}

function converted(stored: Column, storedType: DataType, { type, source }: Field, conversion: Conversion): Column {
  const { nulls, mayRound, timeUnit: from } = conversion;
  const column = nulls.apply(stored, storedType);
  const to = source?.timeUnit;
  if (!from || !to || from === to) return cast(column, storedType, type, mayRound);
  return cast(convertDurations(column, { from, to }), typeAfter(storedType, { from, to }), type, true);
}

function asField(data: NestedData, node: SchemaNode, field: Field, conversion: Conversion): Column {
  const { type } = field;
  const columnType = columnTypeOf(node);
  if (needsJson(columnType)) return nestedToJson(data, columnType);
  if (!isUntyped(node)) return converted(data as Column, toDataType(columnType), field, conversion);
  const canHoldLists = type === 'vector' || itemType(type) !== undefined;
  return columnFromValues(
    canHoldLists ? valuesOf(data as Column, toDataType(columnType)) : Array(data.length).fill(null),
    type,
  );
}

/** The original values, for `--keep-types`. Rows that `--null` made null in `column` are null here too. */
function rawOf(stored: SchemaNode, leaves: ReadonlyMap<number, LeafData>, column: Column): TextColumn {
  const node = withStoredLeaves(stored);
  const raw = toRaw(assemble(node, leaves, column.length), columnTypeOf(node));
  return column.nulls ? withNullRows(raw, column.nulls) : raw;
}

function asLineError(error: unknown, { name }: Field): LineError {
  if (error instanceof RowError) return new LineError(error.row, `column ${quote(name)} ${error.message}`, error.hint);
  const { message, hint } = asReadError(error, `column ${quote(name)}`);
  return new LineError(0, message, hint);
}

/** The `verbatim` columns also get their stored values, where `--keep-types` would need them. */
export function makeDecoder(
  options: ParquetDecoderOptions,
  fields: Schema,
  verbatim: ReadonlySet<string> = new Set(),
): Decoder {
  const nulls = new NullTokens(options.nulls);
  const fileOf = (chunk: Chunk): FileLayout => options.files.get(chunk.file) as FileLayout;
  const sharedPages = options.pageBuffer && new SharedPages(options.pageBuffer, !isMainThread);
  let current = { file: -1, group: -1, reader: new RowGroupReader() };

  function decodeField(file: RandomAccessFile, chunk: Chunk, field: Field): Column {
    const span = chunk.detail as RowSpan;
    const { columns, partitions, timeUnits } = fileOf(chunk);
    const { name } = field;
    const stored = columns.get(name);
    const keepsType =
      verbatim.has(name) && (field.source?.format as ParquetFieldMetadata | undefined)?.original !== undefined;
    try {
      if (!stored) {
        const column = partitionColumn(partitions.get(name) ?? null, field.type, span.rows);
        return keepsType ? { ...column, raw: partitionColumn(null, 'binary', span.rows) as TextColumn } : column;
      }
      const node = withTargetType(stored, field.type);
      const leaves = current.reader.readLeaves(file, node, span);
      const conversion = { nulls, mayRound: options.forced.has(name), timeUnit: timeUnits.get(name) };
      const column = asField(assemble(node, leaves, span.rows), node, field, conversion);
      return keepsType ? { ...column, raw: rawOf(stored, leaves, column) } : column;
    } catch (error) {
      throw asLineError(error, field);
    }
  }

  function decodeFields(file: RandomAccessFile, chunk: Chunk): [string, Column][] {
    const decode = (field: Field): [string, Column] => [field.name, decodeField(file, chunk, field)];
    if (!sharedPages || threadId % 2 === 0) return fields.map(decode);
    try {
      // Every other thread starts from the last column, so that two in one row group each decompress half of it.
      return fields.toReversed().map(decode).reverse();
    } catch {
      // The error to report is that of the first faulty column, on any thread.
      return fields.map(decode);
    }
  }

  return async (chunk) => {
    const { group, chunks, rows } = chunk.detail as RowSpan;
    await loadCodecs(chunks.map((place) => place.codec));
    if (current.file !== chunk.file || current.group !== group) {
      current = { file: chunk.file, group, reader: new RowGroupReader() };
    }
    try {
      const cache: PageCache | undefined = sharedPages?.get.bind(sharedPages, chunk.file);
      const columns = RandomAccessFile.use(fileOf(chunk).path, (file) => decodeFields(file, chunk), cache);
      return { batch: makeBatch(rows, columns), lineCount: rows };
    } catch (error) {
      throw asReadError(error, 'the file');
    }
  };
}
