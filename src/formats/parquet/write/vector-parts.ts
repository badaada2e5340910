// Splits a vector column into the members of Spark's VectorUDT struct.
import { type ListColumn, nullsIfAny, type VectorColumn } from '../../../table/columns.ts';
import { storedValues, withoutZeros, withZeros } from '../../../table/vector-forms.ts';
import { indicesOf } from '../../../table/vectors.ts';
import { DENSE_ROW, SPARSE_ROW } from '../types.ts';
import type { IntColumn } from './values.ts';

/** `mixed` writes a row as dense if it stores every slot. `sparse` keeps explicit zeros, and `compact` drops them. */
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

/** The `indices` member. It is null in the rows that `skipped` marks. */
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

function inForm(column: VectorColumn, form: VectorForm): VectorColumn {
  if (form === 'dense') return withZeros(column);
  return form === 'compact' ? withoutZeros(column) : column;
}

/** The struct's members: `type`, `size`, `indices` and `values`. */
export function vectorMembers(column: VectorColumn, form: VectorForm): [IntColumn, IntColumn, IntList, ListColumn] {
  const vectors = inForm(column, form);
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
