// Small nested tables as ordinary objects, such as the data of Spark's saved models.
import { type NestedValue, nestedFromValues, nestedValueAt, type StructValue } from './nested-values.ts';
import { loadCodecs } from './read/codecs.ts';
import { explainFailure } from './read/damage.ts';
import { GroupReader } from './read/decoder.ts';
import { readFooter } from './read/footer.ts';
import { shapeOfNode } from './read/nodes.ts';
import { OpenFile } from './read/open-file.ts';
import type { LeafShape, Member, Shape, StructShape } from './shapes.ts';
import { linalgType } from './spark-footer.ts';
import { footerBytes, magic } from './write/footer.ts';
import { leavesOf } from './write/leaves.ts';
import { joinBytes, writeRowGroup } from './write/row-group.ts';

const INT: LeafShape = { kind: 'leaf', type: 'int', required: true };
const MATRIX_STRUCT: StructShape = {
  kind: 'struct',
  members: [
    { name: 'type', shape: { ...INT, byte: true } },
    { name: 'numRows', shape: INT },
    { name: 'numCols', shape: INT },
    { name: 'colPtrs', shape: { kind: 'list', item: INT } },
    { name: 'rowIndices', shape: { kind: 'list', item: INT } },
    { name: 'values', shape: { kind: 'list', item: { kind: 'leaf', type: 'double', required: true } } },
    { name: 'isTransposed', shape: { kind: 'leaf', type: 'boolean', required: true } },
  ],
};

/** What Spark loads as a matrix. Its value is an object of the members above. */
export const MATRIX_SHAPE: Shape = { ...MATRIX_STRUCT, sparkType: linalgType('MatrixUDT', MATRIX_STRUCT) };

/** Every row of one file. A vector is an array or a `SparseValue`, a long a bigint, a map an array of entries. */
export async function readRecords(path: string): Promise<StructValue[]> {
  const { columns, groups } = readFooter(path, path);
  const records: StructValue[] = [];
  for (const [group, { chunks, rows }] of groups.entries()) {
    await loadCodecs(chunks.map((chunk) => chunk.codec));
    try {
      const span = { group, chunks, start: 0, rows };
      const members = OpenFile.use(path, (file) => columns.map(({ node }) => new GroupReader().read(file, node, span)));
      const shape: Shape = {
        kind: 'struct',
        members: columns.map(({ name, node }) => ({ name, shape: shapeOfNode(node) })),
      };
      const data = { kind: 'struct', length: rows, nulls: null, members } as const;
      for (let row = 0; row < rows; row++) records.push(nestedValueAt(data, shape, row) as StructValue);
    } catch (error) {
      throw explainFailure(error, 'the file').at(path);
    }
  }
  return records;
}

/** A whole file, with the footer that makes Spark see these types. `shapeOfType` gives the usual shapes. */
export function encodeRecords(columns: readonly Member[], records: readonly StructValue[]): Uint8Array {
  const leaves = columns.flatMap(({ name, shape }) => {
    const values: NestedValue[] = records.map((record) => record[name] ?? null);
    return leavesOf(nestedFromValues(values, shape), shape);
  });
  const parts = [magic()];
  const groups = records.length > 0 ? [writeRowGroup(leaves, records.length, parts)] : [];
  return joinBytes([...parts, footerBytes(columns, groups)]);
}
