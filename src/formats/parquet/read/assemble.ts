// Record assembly, as in Dremel: rebuilds nested columns from leaf values and their repetition and definition levels,
// without creating an object for each row.
import { RowError } from '../../../errors.ts';
import { countLevel, listOffsets } from '../../../runtime/kernels/parquet-rle-hybrid.ts';
import { markLevelsBelow } from '../../../runtime/kernels/parquet-values.ts';
import {
  asNumbers,
  type Column,
  firstNull,
  isNull,
  type ListColumn,
  nullsIfAny,
  type VectorColumn,
} from '../../../table/columns.ts';
import { withListRowErrors } from '../../../table/lists.ts';
import { summarizeSizes } from '../../../table/vectors.ts';
import { DENSE_ROW, type NestedData, SPARSE_ROW } from '../types.ts';
import type { LeafData } from './column-chunk.ts';
import { check } from './errors.ts';
import { convertLogical } from './logical-types.ts';
import { withNulls } from './physical-values.ts';
import { type LeafNode, type ListNode, leafNodes, type SchemaNode } from './schema-tree.ts';

const UNEVEN = 'its leaf columns differ in length';

/** The node's null mask, from the levels of any leaf below it. */
function nullsOf(
  { repetitionLevel, slotLevel, definitionLevel }: SchemaNode,
  levels: LeafData,
  length: number,
): Uint8Array | null {
  const { repetition, definition, values } = levels;
  if (slotLevel === definitionLevel || values.length === definition.length) return null;
  const isFlat = repetitionLevel === 0 && slotLevel === 0 && definition.length === length;
  if (isFlat) return nullsIfAny(markLevelsBelow(definition, definitionLevel));
  const nulls = new Uint8Array(length);
  for (let i = 0, item = 0; i < definition.length; i++) {
    if (repetition[i] <= repetitionLevel && definition[i] >= slotLevel)
      nulls[item++] = definition[i] < definitionLevel ? 1 : 0;
  }
  return nullsIfAny(nulls);
}

function offsetsOf({ repetitionLevel, slotLevel, item }: ListNode, levels: LeafData, length: number): Int32Array {
  const { repetition, definition } = levels;
  const offsets = listOffsets(
    repetition,
    definition,
    { repetitionLevel, slotLevel, itemLevel: item.slotLevel },
    length,
  );
  check(offsets?.[0] === 0, UNEVEN);
  return offsets;
}

function assembleLeaf(leaf: LeafNode, data: LeafData, length: number): Column {
  const nulls = nullsOf(leaf, data, length);
  check(length - (nulls ? countLevel(nulls, 1) : 0) === data.values.length, UNEVEN);
  return convertLogical(withNulls(data.values, nulls), leaf.logicalType, leaf.type);
}

function badVector(row: number, fault: string): RowError {
  return new RowError(row, `has a vector ${fault}`, 'fix the program that wrote the file');
}

function vectorsOf(members: readonly NestedData[], nulls: Uint8Array | null): VectorColumn {
  const [types, givenSizes] = [asNumbers(members[0] as Column), asNumbers(members[1] as Column)];
  const [slots, stored] = [members[2] as ListColumn, members[3] as ListColumn];
  const { length, offsets } = stored;
  for (const { items, offsets } of [slots, stored]) {
    withListRowErrors(offsets, () => {
      if (items.nulls) throw badVector(firstNull(items), 'with a null in it');
    });
  }
  const givenIndices = asNumbers(slots.items).values;
  const sizes = new Int32Array(length);
  const hasSparseRow = types.values.some((type, row) => type !== DENSE_ROW && !isNull(types, row));
  const indices = new Int32Array(hasSparseRow ? offsets[length] : 0);
  for (let row = 0; row < length; row++) {
    if (nulls !== null && nulls[row] === 1) continue;
    const start = offsets[row];
    const count = offsets[row + 1] - start;
    if (isNull(types, row) || isNull(stored, row)) throw badVector(row, 'with no type or no values');
    if (types.values[row] === DENSE_ROW) {
      sizes[row] = count;
      if (hasSparseRow) for (let i = 0; i < count; i++) indices[start + i] = i;
      continue;
    }
    const size = givenSizes.values[row];
    const from = slots.offsets[row];
    if (types.values[row] !== SPARSE_ROW) throw badVector(row, 'that is neither dense nor sparse');
    if (isNull(givenSizes, row) || size !== (size | 0) || size < 0) throw badVector(row, 'with no valid size');
    if (slots.offsets[row + 1] - from !== count) throw badVector(row, 'with more or fewer indices than values');
    sizes[row] = size;
    for (let i = 0, previous = -1; i < count; i++) {
      const index = givenIndices[from + i] | 0;
      const isValid = index > previous && index < size && index === givenIndices[from + i];
      if (!isValid) throw badVector(row, `whose indices are not ascending, or exceed its size of ${size}`);
      indices[start + i] = index;
      previous = index;
    }
  }
  const { values } = asNumbers(stored.items);
  const summary = summarizeSizes(sizes, nulls);
  return { kind: 'vector', length, nulls, ...summary, offsets, indices: hasSparseRow ? indices : null, values };
}

/** Builds the node's `length` items. `leaves` holds the data of its leaves by column position. */
export function assemble(node: SchemaNode, leaves: ReadonlyMap<number, LeafData>, length: number): NestedData {
  const levels = leaves.get(leafNodes(node)[0].position) as LeafData;
  if (node.kind === 'leaf') return assembleLeaf(node, levels, length);
  const nulls = nullsOf(node, levels, length);
  if ('item' in node) {
    const offsets = offsetsOf(node, levels, length);
    const items = withListRowErrors(offsets, () => assemble(node.item, leaves, offsets[length]));
    return { kind: 'list', length, nulls, offsets, items };
  }
  const members = node.members.map((member) => assemble(member.node, leaves, length));
  return node.kind === 'vector' ? vectorsOf(members, nulls) : { kind: 'struct', length, nulls, members };
}
