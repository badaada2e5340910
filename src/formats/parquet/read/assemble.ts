// Puts leaves and their levels together as nested columns, with no object for a row.
import { RowError } from '../../../errors.ts';
import {
  asNumbers,
  type Column,
  countNulls,
  firstNull,
  isNull,
  type ListColumn,
  nullsIfAny,
  type VectorColumn,
} from '../../../table/columns.ts';
import { withListRowErrors } from '../../../table/lists.ts';
import { summarizeSizes } from '../../../table/vectors.ts';
import { DENSE_ROW, type Nested, SPARSE_ROW } from '../shapes.ts';
import type { LeafData } from './cursor.ts';
import { check } from './damage.ts';
import { withNulls } from './join.ts';
import { interpret } from './meanings.ts';
import { type LeafNode, type ListNode, leafNodes, type Node } from './nodes.ts';

const UNEVEN = 'its parts differ in length';

/** `levels` are those of any leaf below the node. */
function nullsOf({ depth, slotLevel, valueLevel }: Node, levels: LeafData, length: number): Uint8Array | null {
  const { repetition, definition, values } = levels;
  if (slotLevel === valueLevel || values.length === definition.length) return null;
  const nulls = new Uint8Array(length);
  for (let i = 0, item = 0; i < definition.length; i++) {
    if (repetition[i] <= depth && definition[i] >= slotLevel) nulls[item++] = definition[i] < valueLevel ? 1 : 0;
  }
  return nullsIfAny(nulls);
}

function offsetsOf({ depth, slotLevel, item }: ListNode, levels: LeafData, length: number): Int32Array {
  const { repetition, definition } = levels;
  const itemLevel = item.slotLevel;
  const offsets = new Int32Array(length + 1);
  let lists = 0;
  let items = 0;
  for (let i = 0; i < definition.length; i++) {
    if (repetition[i] <= depth && definition[i] >= slotLevel) offsets[lists++] = items;
    if (repetition[i] <= depth + 1 && definition[i] >= itemLevel) items++;
  }
  check(lists === length && offsets[0] === 0, UNEVEN);
  offsets[length] = items;
  return offsets;
}

function assembleLeaf(leaf: LeafNode, data: LeafData, length: number): Column {
  const nulls = nullsOf(leaf, data, length);
  check(length - countNulls({ nulls }) === data.values.length, UNEVEN);
  return interpret(withNulls(data.values, nulls), leaf.meaning, leaf.type);
}

function badVector(row: number, fault: string): RowError {
  return new RowError(row, `has a vector ${fault}`, 'mend the program that wrote the file');
}

function vectorsOf(members: readonly Nested[], nulls: Uint8Array | null): VectorColumn {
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
      if (!isValid) throw badVector(row, `whose indices do not rise, or pass its size of ${size}`);
      indices[start + i] = index;
      previous = index;
    }
  }
  const { values } = asNumbers(stored.items);
  const summary = summarizeSizes(sizes, nulls);
  return { kind: 'vector', length, nulls, ...summary, offsets, indices: hasSparseRow ? indices : null, values };
}

/** `leaves` holds the data of the node's leaves by their position, and `length` is its count of items. */
export function assemble(node: Node, leaves: ReadonlyMap<number, LeafData>, length: number): Nested {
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
