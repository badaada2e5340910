// Reads where a footer puts the column chunks of each row group, by the field numbers of parquet.thrift.
import { CompressionCodecs, ParquetTypes } from 'hyparquet/src/constants.js';
import { DataError } from '../../../errors.ts';
import type { ColumnChunkInfo } from './column-chunk.ts';
import type { CompactReader } from './compact-reader.ts';
import { check } from './errors.ts';
import type { LeafNode } from './schema-tree.ts';

export interface RowGroupInfo {
  readonly rows: number;
  readonly uncompressedBytes: number;
  /** Indexed by leaf position. */
  readonly chunks: readonly ColumnChunkInfo[];
}

interface StoredChunk {
  readonly physical: LeafNode['physical'];
  readonly info: ColumnChunkInfo;
}

/** A row group before it is held to the schema. A chunk that cannot be read has the reason in its place. */
export interface StoredRowGroup {
  readonly rows: number;
  readonly chunks: readonly (StoredChunk | 'elsewhere' | 'not described')[];
}

function readColumnMetadata(reader: CompactReader): StoredChunk {
  let [type, codec, entries, size, dataOffset, dictionaryOffset] = [-1, -1, Number.NaN, 0, Number.NaN, 0];
  for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
    if (id === 1) type = reader.integer();
    else if (id === 4) codec = reader.integer();
    else if (id === 5) entries = reader.integer();
    else if (id === 6) size = reader.integer();
    else if (id === 9) dataOffset = reader.integer();
    else if (id === 11) dictionaryOffset = reader.integer();
    else reader.skip();
  }
  // Some writers give 0 for a dictionary that is not there.
  const offset = Math.min(dictionaryOffset || Number.POSITIVE_INFINITY, dataOffset);
  const info = { offset, entries, uncompressedBytes: Math.abs(size), codec: CompressionCodecs[codec] };
  return { physical: ParquetTypes[type], info };
}

function readColumnChunk(reader: CompactReader): StoredRowGroup['chunks'][number] {
  let chunk: StoredChunk | undefined;
  let isElsewhere = false;
  for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
    const start = reader.offset;
    if (id === 3) chunk = readColumnMetadata(reader);
    else reader.skip();
    // An empty path takes one byte, and names no other file.
    isElsewhere ||= (id === 1 && reader.offset > start + 1) || id === 8;
  }
  return isElsewhere ? 'elsewhere' : (chunk ?? 'not described');
}

export function readRowGroup(reader: CompactReader): StoredRowGroup {
  let chunks: StoredRowGroup['chunks'] = [];
  let rows = Number.NaN;
  for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
    if (id === 1) chunks = reader.list(readColumnChunk);
    else if (id === 3) rows = reader.integer();
    else reader.skip();
  }
  return { rows, chunks };
}

export function rowGroupInfo({ rows, chunks: stored }: StoredRowGroup, leaves: readonly LeafNode[]): RowGroupInfo {
  check(rows > 0 && stored.length === leaves.length, 'a row group does not match the schema');
  const chunks = stored.map((chunk, position) => {
    if (chunk === 'elsewhere') {
      throw new DataError('a column is encrypted, or kept in another file', 'write a plain copy of the table');
    }
    check(chunk !== 'not described', 'a column has no description');
    const { repetitionLevel, physical } = leaves[position];
    const { entries } = chunk.info;
    const hasAllRows = repetitionLevel > 0 ? entries >= rows : entries === rows;
    check(chunk.physical === physical && hasAllRows, 'a column does not match its row group');
    return chunk.info;
  });
  return { rows, uncompressedBytes: chunks.reduce((sum, chunk) => sum + chunk.uncompressedBytes, 0), chunks };
}
