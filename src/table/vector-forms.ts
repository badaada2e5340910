// Converts vector columns between dense, sparse and list form.
import { type ListColumn, listColumn, numberColumn, type VectorColumn } from './columns.ts';
import { indicesOf, requireDenseFits, sizeAt } from './vectors.ts';

export function withZeros(vectors: VectorColumn): VectorColumn {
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

export function withoutZeros(vectors: VectorColumn): VectorColumn {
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

export function storedValues({ offsets, values, length, nulls }: VectorColumn): ListColumn {
  return listColumn(offsets, numberColumn(values.subarray(0, offsets[length])), nulls);
}

export function vectorsAsLists(vectors: VectorColumn): ListColumn {
  return storedValues(withZeros(vectors));
}
