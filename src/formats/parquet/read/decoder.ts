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
import { type LeafType, type Nested, needsJson, type ParquetNotes, typeOfShape } from '../shapes.ts';
import { toRaw } from '../stored-columns.ts';
import { assemble } from './assemble.ts';
import { loadCodecs } from './codecs.ts';
import { ChunkCursor, type ChunkPlace, type LeafData } from './cursor.ts';
import { explainFailure } from './damage.ts';
import { convertDurations, typeAfter } from './durations.ts';
import { type LeafNode, leafNodes, type Node, shapeOfNode, withLeafTypes, withStoredLeaves } from './nodes.ts';
import { OpenFile } from './open-file.ts';
import { isUntyped } from './table-schema.ts';

export interface FileLayout {
  readonly path: string;
  readonly partitions: ReadonlyMap<string, string | null>;
  readonly columns: ReadonlyMap<string, Node>;
  /** Of the columns that are durations. */
  readonly timeUnits: ReadonlyMap<string, TimeUnit>;
}

export interface Layout {
  /** By their position among the inputs. */
  readonly files: ReadonlyMap<number, FileLayout>;
  readonly nulls: readonly string[];
  /** The columns whose type the user gave. */
  readonly forced: ReadonlySet<string>;
}

/** A chunk's `detail`: some rows of one row group. */
export interface RowSpan {
  readonly group: number;
  readonly chunks: readonly ChunkPlace[];
  readonly start: number;
  readonly rows: number;
}

/** Reads spans of one row group. A span that follows the last one goes on from there. */
export class GroupReader {
  private readonly cursors = new Map<number, ChunkCursor>();

  read(file: OpenFile, node: Node, span: RowSpan): Nested {
    return assemble(node, this.readLeaves(file, node, span), span.rows);
  }

  readLeaves(file: OpenFile, node: Node, { chunks, start, rows }: RowSpan): Map<number, LeafData> {
    const leaves = new Map<number, LeafData>();
    for (const leaf of leafNodes(node)) {
      let cursor = this.cursors.get(leaf.position);
      if (!cursor || cursor.row > start) cursor = new ChunkCursor(leaf, chunks[leaf.position]);
      // A cursor that fails is left in the middle of a row, so it is kept only once it has read.
      this.cursors.delete(leaf.position);
      leaves.set(leaf.position, cursor.read(file, start, rows));
      this.cursors.set(leaf.position, cursor);
    }
    return leaves;
  }
}

/** Decimals and the like go straight to the wanted type, so that no digit is lost on the way. */
function aimedAt(node: Node, wanted: DataType): Node {
  if (needsJson(shapeOfNode(node)) || node.kind === 'vector') return node;
  let target = wanted;
  while (itemType(target)) target = itemType(target) as DataType;
  return withLeafTypes(node, ({ meaning, type }: LeafNode): LeafType => {
    if (meaning.kind === 'json' && target === 'string') return 'string';
    if (meaning.kind !== 'exact') return type;
    if (target === 'string') return 'string';
    if (meaning.scale === 0 && (target === 'int' || target === 'long')) return 'long';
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

function asField(data: Nested, node: Node, field: Field, conversion: Conversion): Column {
  const { type } = field;
  const shape = shapeOfNode(node);
  if (needsJson(shape)) return nestedToJson(data, shape);
  if (!isUntyped(node)) return converted(data as Column, typeOfShape(shape), field, conversion);
  const canHoldLists = type === 'vector' || itemType(type) !== undefined;
  return columnFromValues(
    canHoldLists ? valuesOf(data as Column, typeOfShape(shape)) : Array(data.length).fill(null),
    type,
  );
}

/** The values as they are stored. Those that `--null` has made null in `column` are null here too. */
function rawOf(stored: Node, leaves: ReadonlyMap<number, LeafData>, column: Column): TextColumn {
  const node = withStoredLeaves(stored);
  const raw = toRaw(assemble(node, leaves, column.length), shapeOfNode(node));
  return column.nulls ? withNullRows(raw, column.nulls) : raw;
}

function asLineError(error: unknown, { name }: Field): LineError {
  if (error instanceof RowError) return new LineError(error.row, `column ${quote(name)} ${error.message}`, error.hint);
  const { message, hint } = explainFailure(error, `column ${quote(name)}`);
  return new LineError(0, message, hint);
}

/** The `verbatim` columns also get their stored values, where `--keep-types` would need them. */
export function makeDecoder(layout: Layout, fields: Schema, verbatim: ReadonlySet<string> = new Set()): Decoder {
  const nulls = new NullTokens(layout.nulls);
  const fileOf = (chunk: Chunk): FileLayout => layout.files.get(chunk.file) as FileLayout;
  let current = { file: -1, group: -1, reader: new GroupReader() };

  function decodeField(file: OpenFile, chunk: Chunk, field: Field): Column {
    const span = chunk.detail as RowSpan;
    const { columns, partitions, timeUnits } = fileOf(chunk);
    const { name } = field;
    const stored = columns.get(name);
    const keepsType = verbatim.has(name) && (field.source?.format as ParquetNotes | undefined)?.kept !== undefined;
    try {
      if (!stored) {
        const column = partitionColumn(partitions.get(name) ?? null, field.type, span.rows);
        return keepsType ? { ...column, raw: partitionColumn(null, 'binary', span.rows) as TextColumn } : column;
      }
      const node = aimedAt(stored, field.type);
      const leaves = current.reader.readLeaves(file, node, span);
      const conversion = { nulls, mayRound: layout.forced.has(name), timeUnit: timeUnits.get(name) };
      const column = asField(assemble(node, leaves, span.rows), node, field, conversion);
      return keepsType ? { ...column, raw: rawOf(stored, leaves, column) } : column;
    } catch (error) {
      throw asLineError(error, field);
    }
  }

  return async (chunk) => {
    const { group, chunks, rows } = chunk.detail as RowSpan;
    await loadCodecs(chunks.map((place) => place.codec));
    if (current.file !== chunk.file || current.group !== group) {
      current = { file: chunk.file, group, reader: new GroupReader() };
    }
    try {
      const columns = OpenFile.use(fileOf(chunk).path, (file) =>
        fields.map((field): [string, Column] => [field.name, decodeField(file, chunk, field)]),
      );
      return { batch: makeBatch(rows, columns), lineCount: rows };
    } catch (error) {
      throw explainFailure(error, 'the file');
    }
  };
}
