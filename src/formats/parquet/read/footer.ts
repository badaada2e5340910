// Parses a file's footer into its columns and the locations of its row groups.
import type { RowGroup } from 'hyparquet';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import { DataError, quote } from '../../../errors.ts';
import { LIMITS } from '../../../limits.ts';
import { asciiAt } from '../../../table/parse-number.ts';
import { ARROW_SCHEMA_KEY, type ArrowField, readArrowSchema } from '../arrow/read-schema.ts';
import { SPARK_SCHEMA_KEY } from '../spark-footer.ts';
import { type LeafType, needsJson } from '../types.ts';
import { CompactReader } from './compact-reader.ts';
import { asReadError, check } from './errors.ts';
import { DOUBLE_DIGITS } from './logical-types.ts';
import { RandomAccessFile, viewOf } from './random-access-file.ts';
import { type RowGroupInfo, readRowGroup, rowGroupInfo, type StoredRowGroup } from './row-groups.ts';
import { columnNodes, columnTypeOf, type LeafNode, leafNodes, type NamedNode, withLeafTypes } from './schema-tree.ts';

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
/** Most footers of small files are shorter, and so come in the same read as their length. */
const TAIL_BYTES = 2 ** 12;
/** The ids in FileMetaData. */
const FIELDS = { schema: 2, rowGroups: 4, metadata: 5 };
/** Of structs, in Thrift's compact protocol. */
const EMPTY_LIST = 0x0c;

function footerBytes(file: RandomAccessFile): Uint8Array {
  file.read(Math.max(0, file.size - TAIL_BYTES), Math.min(file.size, TAIL_BYTES));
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

/** The largest absolute value according to the column statistics, or NaN if some are missing. */
function largestValue(groups: readonly RowGroup[], leaf: LeafNode): number {
  let largest = 0;
  for (const group of groups) {
    const { statistics, num_values: entries } = group.columns[leaf.position]?.meta_data ?? {};
    if (statistics?.null_count === entries) continue;
    for (const bound of [statistics?.min_value, statistics?.max_value]) {
      const isNumber = typeof bound === 'number' || typeof bound === 'bigint';
      largest = Math.max(largest, isNumber ? Math.abs(Number(bound)) : Number.NaN);
    }
  }
  return largest;
}

/** What a footer says apart from its row groups, which the files of a folder mostly have in common. */
interface TableDescription extends Omit<Footer, 'groups'> {
  readonly leaves: readonly LeafNode[];
  /** A column's type rests on the row groups' statistics. */
  readonly usesStatistics: boolean;
}

/** The footer with an empty list in place of the one from `start` up to `end`. */
function withoutRowGroups(footer: Uint8Array, start: number, end: number): Uint8Array {
  const rest = Buffer.concat([footer.subarray(0, start), Uint8Array.of(EMPTY_LIST), footer.subarray(end)]);
  rest.writeUInt32LE(rest.length - TRAILER_BYTES, rest.length - TRAILER_BYTES);
  return rest;
}

function describeTable(footer: Uint8Array, shortFooter: Uint8Array): TableDescription {
  const metadata = parquetMetadata(shortFooter, { geoparquet: false });
  const plainColumns = columnNodes(metadata.schema);
  if (plainColumns.length > LIMITS.columns) {
    throw new DataError(`there are more columns than the limit of ${LIMITS.columns}`, 'store them as one vector');
  }
  const names = new Set<string>();
  for (const { name } of plainColumns) {
    if (names.has(name)) throw new DataError(`two columns are named ${quote(name)}`, 'rename one of them');
    names.add(name);
  }
  let rowGroups: RowGroup[] | undefined;
  const rounded = new Set<string>();
  const columns = plainColumns.map(({ name, node }) => {
    // A decimal that may overflow a long is read as text. One too precise for a double is rounded, with a notice,
    // unless it is inside a struct or a map, where no stage reads it and it stays text.
    const safeType = (leaf: LeafNode): LeafType => {
      if (leaf.logicalType.kind !== 'exact' || leaf.logicalType.precision <= DOUBLE_DIGITS) return leaf.type;
      rowGroups ??= parquetMetadata(footer, { geoparquet: false }).row_groups.filter((group) => group.num_rows !== 0n);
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
  const leaves = plainColumns.flatMap((column) => leafNodes(column.node));
  const usesStatistics = rowGroups !== undefined;
  return { columns, leaves, sparkSchema: entry(SPARK_SCHEMA_KEY), arrowFields, rounded, usesStatistics };
}

/** Gives files whose schemas and metadata have the same bytes the same description, while they follow each other. */
export class FooterReader {
  private last: { readonly bytes: Buffer; readonly table: TableDescription } | undefined;

  /** `name` is the file's name for error messages. */
  read(path: string, name: string): Footer {
    try {
      return this.parse(RandomAccessFile.use(path, footerBytes));
    } catch (error) {
      throw asReadError(error, 'the Parquet footer').at(name);
    }
  }

  private parse(footer: Uint8Array): Footer {
    const reader = new CompactReader(footer.subarray(0, -TRAILER_BYTES));
    const described: Uint8Array[] = [];
    let list: { groups: StoredRowGroup[]; start: number; end: number } | undefined;
    for (let id = reader.firstField(); id !== 0; id = reader.nextField(id)) {
      const start = reader.offset;
      if (id === FIELDS.rowGroups) list = { start, groups: reader.list(readRowGroup), end: reader.offset };
      else reader.skip();
      if (id === FIELDS.schema || id === FIELDS.metadata) described.push(footer.subarray(start, reader.offset));
    }
    check(list, 'it lists no row groups');
    const bytes = Buffer.concat(described);
    if (!this.last || this.last.table.usesStatistics || !this.last.bytes.equals(bytes)) {
      this.last = { bytes, table: describeTable(footer, withoutRowGroups(footer, list.start, list.end)) };
    }
    const { columns, leaves, sparkSchema, arrowFields, rounded } = this.last.table;
    const groups = list.groups.filter(({ rows }) => rows !== 0).map((group) => rowGroupInfo(group, leaves));
    return { columns, groups, sparkSchema, arrowFields, rounded };
  }
}
