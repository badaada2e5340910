// A vector column as the members of Spark's struct, or as a plain list.
import { type ListColumn, listColumn, nullsIfAny, numberColumn, type VectorColumn } from '../../../table/columns.ts';
import { indicesOf, requireDenseFits, sizeAt } from '../../../table/vectors.ts';
import { DENSE_ROW, SPARSE_ROW } from '../shapes.ts';
import type { IntColumn } from './values.ts';

/** `mixed` writes a row dense if it holds all its slots. `sparse` keeps the stored zeros, `compact` drops them. */
export type VectorForm = 'mixed' | 'sparse' | 'compact' | 'dense';

export interface IntList {
  readonly kind: 'list';
  readonly nulls: Uint8Array | null;
  readonly offsets: Int32Array;
  readonly items: IntColumn;
}

function intColumn(values: Int32Array, nulls: Uint8Array | null): IntColumn {
  return { kind: 'ints', length: values.length, nulls, values };
}

function withZeros(vectors: VectorColumn): VectorColumn {
  const { length, indices, nulls } = vectors;
  if (!indices) return vectors;
  const offsets = new Int32Array(length + 1);
  for (let row = 0; row < length; row++) {
    const size = nulls?.[row] === 1 ? 0 : sizeAt(vectors, row);
    requireDenseFits(size);
    offsets[row + 1] = offsets[row] + size;
  }
  const values = new Float64Array(offsets[length]);
  for (let row = 0; row < length; row++) {
    for (let at = vectors.offsets[row]; at < vectors.offsets[row + 1]; at++) {
      values[offsets[row] + indices[at]] = vectors.values[at];
    }
  }
  return { ...vectors, offsets, indices: null, values };
}

function withoutZeros(vectors: VectorColumn): VectorColumn {
  const oldIndices = indicesOf(vectors);
  const offsets = new Int32Array(vectors.length + 1);
  const indices = new Int32Array(oldIndices.length);
  const values = new Float64Array(oldIndices.length);
  let stored = 0;
  for (let row = 0; row < vectors.length; row++) {
    for (let at = vectors.offsets[row]; at < vectors.offsets[row + 1]; at++) {
      if (vectors.values[at] === 0) continue;
      indices[stored] = oldIndices[at];
      values[stored++] = vectors.values[at];
    }
    offsets[row + 1] = stored;
  }
  return { ...vectors, offsets, indices, values };
}

function storedValues({ offsets, values, length, nulls }: VectorColumn): ListColumn {
  return listColumn(offsets, numberColumn(values.subarray(0, offsets[length])), nulls);
}

export function vectorsAsLists(vectors: VectorColumn): ListColumn {
  return storedValues(withZeros(vectors));
}

/** The slots of the rows that `skipped` does not mark. */
function sparseIndices(vectors: VectorColumn, skipped: Uint8Array | null): IntList {
  const { length, offsets } = vectors;
  if (!skipped) {
    const items = intColumn(indicesOf(vectors).subarray(0, offsets[length]), null);
    return { kind: 'list', nulls: null, offsets, items };
  }
  const kept = new Int32Array(length + 1);
  for (let row = 0; row < length; row++) {
    kept[row + 1] = kept[row] + (skipped[row] === 1 ? 0 : offsets[row + 1] - offsets[row]);
  }
  const indices = new Int32Array(kept[length]);
  const all = indices.length > 0 ? indicesOf(vectors) : indices;
  for (let row = 0; row < length; row++) {
    const shift = offsets[row] - kept[row];
    for (let at = kept[row]; at < kept[row + 1]; at++) indices[at] = all[at + shift];
  }
  return { kind: 'list', nulls: skipped, offsets: kept, items: intColumn(indices, null) };
}

/** `type`, `size`, `indices` and `values`. */
export function vectorMembers(column: VectorColumn, form: VectorForm): [IntColumn, IntColumn, IntList, ListColumn] {
  const vectors = form === 'dense' ? withZeros(column) : form === 'compact' ? withoutZeros(column) : column;
  const { length, offsets, nulls } = vectors;
  const types = new Int32Array(length).fill(SPARSE_ROW);
  const sizes = vectors.sizes ?? new Int32Array(length).fill(vectors.size);
  const notSparse = nulls ? Uint8Array.from(nulls) : new Uint8Array(length);
  if (form === 'mixed' || form === 'dense') {
    for (let row = 0; row < length; row++) {
      if (offsets[row + 1] - offsets[row] !== sizes[row]) continue;
      types[row] = DENSE_ROW;
      notSparse[row] = 1;
    }
  }
  const skipped = nullsIfAny(notSparse);
  return [intColumn(types, nulls), intColumn(sizes, skipped), sparseIndices(vectors, skipped), storedValues(vectors)];
}
