import { LineError, quote, RowError } from '../../../errors.ts';
import { makeBatch } from '../../../table/batch.ts';
import { cast } from '../../../table/cast.ts';
import type { Column } from '../../../table/columns.ts';
import { type DataType, type Field, isNumeric, itemType, type Schema } from '../../../table/schema.ts';
import { columnFromValues, valuesOf } from '../../../table/values.ts';
import type { Chunk, Decoder } from '../../format.ts';
import { partitionColumn } from '../../partitions.ts';
import { nestedToJson } from '../json-text.ts';
import { type LeafType, type Nested, needsJson, typeOfShape } from '../shapes.ts';
import { assemble } from './assemble.ts';
import { loadCodecs } from './codecs.ts';
import { ChunkCursor, type ChunkPlace, type LeafData } from './cursor.ts';
import { explainFailure } from './damage.ts';
import { type LeafNode, leafNodes, type Node, shapeOfNode, withLeafTypes } from './nodes.ts';
import { OpenFile } from './open-file.ts';
import { isUntyped } from './table-schema.ts';

export interface FileLayout {
  readonly path: string;
  readonly partitions: ReadonlyMap<string, string | null>;
  readonly columns: ReadonlyMap<string, Node>;
}

export interface Layout {
  readonly files: readonly FileLayout[];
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

  read(file: OpenFile, node: Node, { chunks, start, rows }: RowSpan): Nested {
    const leaves = new Map<number, LeafData>();
    for (const leaf of leafNodes(node)) {
      let cursor = this.cursors.get(leaf.position);
      if (!cursor || cursor.row > start) cursor = new ChunkCursor(leaf, chunks[leaf.position]);
      // A cursor that fails is left in the middle of a row, so it is kept only once it has read.
      this.cursors.delete(leaf.position);
      leaves.set(leaf.position, cursor.read(file, start, rows));
      this.cursors.set(leaf.position, cursor);
    }
    return assemble(node, leaves, rows);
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

function asField(data: Nested, node: Node, { type }: Field, mayRound: boolean): Column {
  const shape = shapeOfNode(node);
  if (needsJson(shape)) return nestedToJson(data, shape);
  if (!isUntyped(node)) return cast(data as Column, typeOfShape(shape), type, mayRound);
  const canHoldLists = type === 'vector' || itemType(type) !== undefined;
  return columnFromValues(
    canHoldLists ? valuesOf(data as Column, typeOfShape(shape)) : Array(data.length).fill(null),
    type,
  );
}

function asLineError(error: unknown, { name }: Field): LineError {
  if (error instanceof RowError) return new LineError(error.row, `column ${quote(name)} ${error.message}`, error.hint);
  const { message, hint } = explainFailure(error, `column ${quote(name)}`);
  return new LineError(0, message, hint);
}

export function makeDecoder({ files, forced }: Layout, fields: Schema): Decoder {
  let current = { file: -1, group: -1, reader: new GroupReader() };

  function decodeField(file: OpenFile, chunk: Chunk, field: Field): Column {
    const span = chunk.detail as RowSpan;
    const { columns, partitions } = files[chunk.file];
    const stored = columns.get(field.name);
    try {
      if (!stored) return partitionColumn(partitions.get(field.name) ?? null, field.type, span.rows);
      const node = aimedAt(stored, field.type);
      return asField(current.reader.read(file, node, span), node, field, forced.has(field.name));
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
      const columns = OpenFile.use(files[chunk.file].path, (file) =>
        fields.map((field): [string, Column] => [field.name, decodeField(file, chunk, field)]),
      );
      return { batch: makeBatch(rows, columns), lineCount: rows };
    } catch (error) {
      throw explainFailure(error, 'the file');
    }
  };
}
