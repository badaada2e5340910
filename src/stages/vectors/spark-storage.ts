// Interaction and VectorIndexer look only at the values that a row stores, so for them it matters which zeros it does.
import type { VectorColumn } from '../../table/columns.ts';
import type { FieldInfo } from '../../table/schema.ts';
import { indicesOf, VectorBuilder } from '../../table/vectors.ts';

/** Spark's cost of a sparse value relative to a dense one: 12 bytes against 8. */
const SPARSE_COST = 1.5;

/** The rows with the zeros that Spark would store: all of them, or none if a row is mostly zeros. */
export function asSparkStores(vectors: VectorColumn, field: FieldInfo): VectorColumn {
  if (!field.compressed) return vectors;
  const { length, size, offsets, values } = vectors;
  const isSparse = new Uint8Array(length);
  for (let row = 0; row < length; row++) {
    let nonZeros = 0;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) nonZeros += values[at] === 0 ? 0 : 1;
    isSparse[row] = SPARSE_COST * (nonZeros + 1) < size ? 1 : 0;
  }
  if (!vectors.indices && !isSparse.includes(1)) return vectors;
  const indices = indicesOf(vectors);
  const builder = new VectorBuilder(length, values.length);
  for (let row = 0; row < length; row++) {
    const end = offsets[row + 1];
    let at = offsets[row];
    if (isSparse[row] === 1) {
      for (; at < end; at++) {
        if (values[at] !== 0) builder.add(indices[at], values[at]);
      }
    } else {
      for (let slot = 0; slot < size; slot++) {
        const isStored = at < end && indices[at] === slot;
        builder.add(slot, isStored ? values[at++] : 0);
      }
    }
    builder.endRow(size);
  }
  return builder.finish();
}

/** A factor that is not finite makes a zero into NaN, but only a zero that Spark stores. */
export function storedForScaling(vectors: VectorColumn, field: FieldInfo, factors: Float64Array): VectorColumn {
  return !field.compressed || factors.every(Number.isFinite) ? vectors : asSparkStores(vectors, field);
}
