// Reads and writes small Parquet files as ordinary objects, such as the data of Spark's saved models.

import { concatArrays } from '../../table/concat.ts';
import { type NestedValue, nestedFromValues, nestedValueAt, type StructValue } from './nested-values.ts';
import { loadCodecs } from './read/codecs.ts';
import { RowGroupReader } from './read/decoder.ts';
import { asReadError } from './read/errors.ts';
import { FooterReader } from './read/footer.ts';
import { RandomAccessFile } from './read/random-access-file.ts';
import { columnTypeOf } from './read/schema-tree.ts';
import { linalgType } from './spark-footer.ts';
import type { ColumnType, PrimitiveType, StructField, StructType } from './types.ts';
import { CompactWriter } from './write/compact-writer.ts';
import { footerBytes, magic } from './write/footer.ts';
import { writeRowGroup } from './write/row-group.ts';
import { leavesOf } from './write/shred.ts';

const INT: PrimitiveType = { kind: 'leaf', type: 'int', required: true };
const MATRIX_STRUCT: StructType = {
  kind: 'struct',
  members: [
    { name: 'type', columnType: { ...INT, byte: true } },
    { name: 'numRows', columnType: INT },
    { name: 'numCols', columnType: INT },
    { name: 'colPtrs', columnType: { kind: 'list', item: INT } },
    { name: 'rowIndices', columnType: { kind: 'list', item: INT } },
    { name: 'values', columnType: { kind: 'list', item: { kind: 'leaf', type: 'double', required: true } } },
    { name: 'isTransposed', columnType: { kind: 'leaf', type: 'boolean', required: true } },
  ],
};

/** Spark's MatrixUDT. A value is an object with the members of `MATRIX_STRUCT`. */
export const MATRIX_TYPE: ColumnType = { ...MATRIX_STRUCT, sparkType: linalgType('MatrixUDT', MATRIX_STRUCT) };

/** Every row of one file. A vector is an array or a `SparseValue`, a long a bigint, a map an array of entries. */
export async function readRecords(path: string): Promise<StructValue[]> {
  const { columns, groups } = new FooterReader().read(path, path);
  const records: StructValue[] = [];
  for (const [group, { chunks, rows }] of groups.entries()) {
    await loadCodecs(chunks.map((chunk) => chunk.codec));
    try {
      const span = { group, chunks, start: 0, rows };
      const members = RandomAccessFile.use(path, (file) =>
        columns.map(({ node }) => new RowGroupReader().read(file, node, span)),
      );
      const columnType: ColumnType = {
        kind: 'struct',
        members: columns.map(({ name, node }) => ({ name, columnType: columnTypeOf(node) })),
      };
      const data = { kind: 'struct', length: rows, nulls: null, members } as const;
      for (let row = 0; row < rows; row++) records.push(nestedValueAt(data, columnType, row) as StructValue);
    } catch (error) {
      throw asReadError(error, 'the file').at(path);
    }
  }
  return records;
}

/** Encodes a whole file, with the footer entry from which Spark reads its types. */
export function encodeRecords(columns: readonly StructField[], records: readonly StructValue[]): Uint8Array {
  const leaves = columns.flatMap(({ name, columnType }) => {
    const values: NestedValue[] = records.map((record) => record[name] ?? null);
    return leavesOf(nestedFromValues(values, columnType), columnType);
  });
  const out = new CompactWriter();
  out.append(magic());
  const groups = records.length > 0 ? [writeRowGroup(leaves, (leaf) => [leaf], records.length, out)] : [];
  return concatArrays<Uint8Array>([out.written(), footerBytes(columns, groups)], Uint8Array);
}
