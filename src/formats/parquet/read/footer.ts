// Parses a file's footer into its columns and the locations of its row groups.
import type { ColumnChunk, ColumnMetaData, RowGroup } from 'hyparquet';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import { DataError, quote } from '../../../errors.ts';
import { LIMITS } from '../../../limits.ts';
import { asciiAt } from '../../../table/parse-number.ts';
import { ARROW_SCHEMA_KEY, type ArrowField, readArrowSchema } from '../arrow/read-schema.ts';
import { SPARK_SCHEMA_KEY } from '../spark-footer.ts';
import { type LeafType, needsJson } from '../types.ts';
import type { ColumnChunkInfo } from './column-chunk.ts';
import { asReadError, check } from './errors.ts';
import { DOUBLE_DIGITS } from './logical-types.ts';
import { RandomAccessFile, viewOf } from './random-access-file.ts';
import { columnNodes, columnTypeOf, type LeafNode, leafNodes, type NamedNode, withLeafTypes } from './schema-tree.ts';

export interface RowGroupInfo {
  readonly rows: number;
  readonly uncompressedBytes: number;
  /** Indexed by leaf position. */
  readonly chunks: readonly ColumnChunkInfo[];
}

export interface Footer {
  readonly columns: readonly NamedNode[];
  /** Empty row groups are left out. */
  readonly groups: readonly RowGroupInfo[];
  readonly sparkSchema?: string;
  readonly arrowFields: ReadonlyMap<string, ArrowField>;
  /** The columns of decimals that may have more digits than a double. */
  readonly rounded: ReadonlySet<string>;
}

/** The footer's length and the magic number. */
const TRAILER_BYTES = 8;

function footerBytes(file: RandomAccessFile): Uint8Array {
  const magicAt = (offset: number) => (file.size >= 12 ? asciiAt(file.read(offset, 4), 0, 4) : '');
  const ending = magicAt(file.size - 4);
  if (ending === 'PARE') throw new DataError('the Parquet file is encrypted', 'write a copy that is not');
  if (ending !== 'PAR1') {
    if (magicAt(0) === 'PAR1') throw new DataError('the Parquet file is truncated', 'copy or write it again');
    throw new DataError(
      file.size === 0 ? 'the file is empty' : 'this is not a Parquet file',
      'give its format with --from',
    );
  }
  const length = viewOf(file.read(file.size - TRAILER_BYTES, 4)).getUint32(0, true) + TRAILER_BYTES;
  return file.read(file.size - length, length);
}

function metadataOf(chunk: ColumnChunk): ColumnMetaData {
  if (chunk.file_path || chunk.crypto_metadata) {
    throw new DataError('a column is encrypted, or kept in another file', 'write a plain copy of the table');
  }
  check(chunk.meta_data, 'a column has no description');
  return chunk.meta_data;
}

function rowGroupInfo(group: RowGroup, leaves: readonly LeafNode[]): RowGroupInfo {
  const rows = Number(group.num_rows);
  check(rows > 0 && group.columns.length === leaves.length, 'a row group does not match the schema');
  const chunks = group.columns.map(metadataOf).map((details, position) => {
    const entries = Number(details.num_values);
    const { repetitionLevel, physical } = leaves[position];
    check(
      details.type === physical && (repetitionLevel > 0 ? entries >= rows : entries === rows),
      'a column does not match its row group',
    );
    const uncompressedBytes = Math.abs(Number(details.total_uncompressed_size)) || 0;
    // Some writers give 0 for a dictionary that is not there.
    const offset = Math.min(Number(details.dictionary_page_offset) || Infinity, Number(details.data_page_offset));
    return { offset, entries, uncompressedBytes, codec: details.codec };
  });
  return { rows, uncompressedBytes: chunks.reduce((sum, chunk) => sum + chunk.uncompressedBytes, 0), chunks };
}

/** The largest absolute value according to the column statistics, or NaN if some are missing. */
function largestValue(groups: readonly RowGroup[], leaf: LeafNode): number {
  let largest = 0;
  for (const group of groups) {
    const { statistics, num_values: entries } = metadataOf(group.columns[leaf.position]);
    if (statistics?.null_count === entries) continue;
    for (const bound of [statistics?.min_value, statistics?.max_value]) {
      const isNumber = typeof bound === 'number' || typeof bound === 'bigint';
      largest = Math.max(largest, isNumber ? Math.abs(Number(bound)) : Number.NaN);
    }
  }
  return largest;
}

function parseFooter(bytes: Uint8Array): Footer {
  const metadata = parquetMetadata(bytes, { geoparquet: false });
  const plainColumns = columnNodes(metadata.schema);
  if (plainColumns.length > LIMITS.columns) {
    throw new DataError(`there are more columns than the limit of ${LIMITS.columns}`, 'store them as one vector');
  }
  const names = new Set<string>();
  for (const { name } of plainColumns) {
    if (names.has(name)) throw new DataError(`two columns are named ${quote(name)}`, 'rename one of them');
    names.add(name);
  }
  const rowGroups = metadata.row_groups.filter((group) => group.num_rows !== 0n);
  const leaves = plainColumns.flatMap((column) => leafNodes(column.node));
  const groups = rowGroups.map((group) => rowGroupInfo(group, leaves));

  const rounded = new Set<string>();
  const columns = plainColumns.map(({ name, node }) => {
    // A decimal that may overflow a long is read as text. One too precise for a double is rounded, with a notice,
    // unless it is inside a struct or a map, where no stage reads it and it stays text.
    const safeType = (leaf: LeafNode): LeafType => {
      if (leaf.logicalType.kind !== 'exact' || leaf.logicalType.precision <= DOUBLE_DIGITS) return leaf.type;
      const largest = largestValue(rowGroups, leaf);
      if (leaf.type === 'long') return largest >= 2 ** 63 ? 'string' : 'long';
      if (largest * 10 ** leaf.logicalType.scale < 10 ** DOUBLE_DIGITS) return 'double';
      if (needsJson(columnTypeOf(node))) return 'string';
      rounded.add(name);
      return 'double';
    };
    return { name, node: withLeafTypes(node, safeType) };
  });
  const entry = (key: string): string | undefined =>
    metadata.key_value_metadata?.find((candidate) => candidate.key === key)?.value;
  const arrowFields = readArrowSchema(entry(ARROW_SCHEMA_KEY));
  return { columns, groups, sparkSchema: entry(SPARK_SCHEMA_KEY), arrowFields, rounded };
}

/** `name` is the file's name for error messages. */
export function readFooter(path: string, name: string): Footer {
  try {
    return parseFooter(RandomAccessFile.use(path, footerBytes));
  } catch (error) {
    throw asReadError(error, 'the Parquet footer').at(name);
  }
}
