// The two ways in which a stage maps each slot by itself.
import type { VectorColumn } from '../../table/columns.ts';
import { denseValues, denseVectors, withValues } from '../../table/vectors.ts';

/** value * factor. Absent values stay absent. */
export function scaleSlots(vectors: VectorColumn, factors: Float64Array): VectorColumn {
  const { values, indices, size } = vectors;
  const scaled = new Float64Array(values.length);
  if (indices) {
    for (let at = 0; at < values.length; at++) scaled[at] = values[at] * factors[indices[at]];
  } else {
    for (let base = 0; base < values.length; base += size) {
      for (let slot = 0; slot < size; slot++) scaled[base + slot] = values[base + slot] * factors[slot];
    }
  }
  return withValues(vectors, scaled);
}

/** (value - centre) * factor, which is dense. */
export function centreAndScaleSlots(vectors: VectorColumn, centres: Float64Array, factors: Float64Array): VectorColumn {
  const { size, length } = vectors;
  const values = denseValues(vectors);
  const result = new Float64Array(values.length);
  for (let base = 0; base < values.length; base += size) {
    for (let slot = 0; slot < size; slot++) result[base + slot] = (values[base + slot] - centres[slot]) * factors[slot];
  }
  return denseVectors(length, size, result);
}

/** 1 / spread, and 0 for a slot with no spread. */
export function reciprocals(spreads: Float64Array): Float64Array {
  return spreads.map((spread) => (spread === 0 ? 0 : 1 / spread));
}
