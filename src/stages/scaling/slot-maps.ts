// Element-wise arithmetic on vector columns, for the scalers. Sparse vectors stay sparse where they can.

import { checked, doubles } from '../../codecs.ts';
import { centreAndScale, scaleSparse } from '../../runtime/kernels/columns.ts';
import { centreAndScaleBlock } from '../../runtime/kernels/number-blocks.ts';
import { centreAndScaleColumns } from '../../runtime/kernels/number-columns.ts';
import { numberColumn, type VectorColumn } from '../../table/columns.ts';
import { rowRange } from '../../table/take.ts';
import { denseValues, denseVectors, indicesOf, VectorBuilder, withValues } from '../../table/vectors.ts';
import type { BlockTransform, SlotsTransform } from '../kit/stage.ts';

/** value * factor. Absent values stay absent. */
export function scaleSlots(vectors: VectorColumn, factors: Float64Array): VectorColumn {
  const { values, indices, size } = vectors;
  // The kernel needs a copy of the factors, which for a few values of a wide vector would be most of the work.
  if (indices && factors.length <= 4 * values.length) {
    return withValues(vectors, scaleSparse(values, indices, factors));
  }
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
  return denseVectors(length, size, centreAndScale(values, length, size, centres, factors));
}

/** (value - centre) * factor, for the number columns that serve as slots. */
export function scaleColumns(
  factors: Float64Array,
  centres: Float64Array = new Float64Array(factors.length),
): SlotsTransform {
  return (columns) => {
    const rows = columns[0].length;
    const scaled = centreAndScaleColumns(columns, rows, centres, factors);
    return columns.map(({ nulls }, slot) => numberColumn(scaled.subarray(slot * rows, (slot + 1) * rows), nulls));
  };
}

/** As `scaleColumns`, for a block. */
export function scaleBlock(
  factors: Float64Array,
  centres: Float64Array = new Float64Array(factors.length),
): BlockTransform {
  return (block) => centreAndScaleBlock(block, centres, factors);
}

/** The codec of a spread, such as a standard deviation, for each slot. */
export const spreads = checked(doubles, (values) =>
  values.some((value) => value < 0) ? 'must not be negative' : undefined,
);

/** 1 / spread, and 0 for a slot with no spread. */
export function reciprocals(values: Float64Array): Float64Array {
  return values.map((spread) => (spread === 0 ? 0 : 1 / spread));
}

/** What each slot is multiplied by: the reciprocal of its spread if the stage scales, and otherwise 1. */
export function factorsOf(spread: Float64Array, scales: boolean): Float64Array {
  return scales ? reciprocals(spread) : new Float64Array(spread.length).fill(1);
}

/** Maps each value of a sparse or dense vector in place. `slots` holds the slot of each. */
export type ValueMap = (values: Float64Array, slots: Int32Array) => void;

/** The slots in which the map turns a zero into something else. */
function slotsThatMoveZero(size: number, map: ValueMap): Int32Array {
  const slots = rowRange(0, size);
  const images = new Float64Array(size);
  map(images, slots);
  return slots.filter((slot) => images[slot] !== 0);
}

/** The same vectors in fresh arrays, with a zero stored wherever one of the ascending `slots` was absent. */
function storeSlots(vectors: VectorColumn, indices: Int32Array, slots: Int32Array): VectorColumn {
  const { length, size, offsets, values } = vectors;
  const builder = new VectorBuilder(length, Math.min(values.length + length * slots.length, length * size));
  for (let row = 0; row < length; row++) {
    let next = 0;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      while (next < slots.length && slots[next] < indices[at]) builder.add(slots[next++], 0);
      if (next < slots.length && slots[next] === indices[at]) next++;
      builder.add(indices[at], values[at]);
    }
    while (next < slots.length) builder.add(slots[next++], 0);
    builder.endRow(size);
  }
  return builder.finish();
}

/** Applies a map that may move zeros. Absent values stay absent in the slots where it does not. */
export function mapSlots(size: number, map: ValueMap): (vectors: VectorColumn) => VectorColumn {
  const moved = slotsThatMoveZero(size, map);
  return (vectors) => {
    const result =
      vectors.indices && moved.length > 0
        ? storeSlots(vectors, vectors.indices, moved)
        : withValues(vectors, vectors.values.slice());
    map(result.values, indicesOf(result));
    return result;
  };
}

/** A batch of sparse vectors stays small if a row gains no more values than this. */
const MAX_MOVED_WHILE_SPARSE = 64;

export function keepsSparse(size: number, map: ValueMap): boolean {
  return slotsThatMoveZero(size, map).length <= MAX_MOVED_WHILE_SPARSE;
}
