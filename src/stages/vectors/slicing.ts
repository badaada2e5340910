// Keeps some slots of a vector: the work of VectorSlicer and of the selectors.

import { distinctList, int } from '../../codecs.ts';
import { quote, RowError } from '../../errors.ts';
import { sortRange } from '../../math/sort.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Field, FieldInfo, Slot } from '../../table/schema.ts';
import { slotAt, slotTitle } from '../../table/slots.ts';
import { denseVectors, sizeAt, sparseVectors } from '../../table/vectors.ts';

export const distinctSlots = distinctList(int({ min: 0 }));

/** A slot with no name is named after its position in the input, which would otherwise be lost. */
export function slicedField(input: Field, slots: readonly number[]): FieldInfo {
  const at = (index: number): Slot => {
    const isInInput = slots[index] < (input.size ?? Number.POSITIVE_INFINITY);
    return isInInput ? { ...slotAt(input, slots[index]), name: slotTitle(input, slots[index]) } : {};
  };
  return { type: 'vector', size: slots.length, slots: { at }, sparse: input.sparse, awaitsFit: input.awaitsFit };
}

function sliceDense({ length, offsets, values }: VectorColumn, slots: Int32Array): VectorColumn {
  const sliced = new Float64Array(length * slots.length);
  let to = 0;
  for (let row = 0; row < length; row++) {
    const start = offsets[row];
    for (let position = 0; position < slots.length; position++) sliced[to++] = values[start + slots[position]];
  }
  return denseVectors(length, slots.length, sliced);
}

/** `positionPlusOne` maps a slot to its position in the result, with 0 for a slot that is left out. */
function sliceSparse(
  vectors: VectorColumn,
  indices: Int32Array,
  positionPlusOne: Int32Array,
  size: number,
): VectorColumn {
  const { length, offsets, values } = vectors;
  const slicedOffsets = new Int32Array(length + 1);
  const positions = new Int32Array(Math.min(values.length, length * size));
  const sliced = new Float64Array(positions.length);
  const valueAtPosition = new Float64Array(size);
  let stored = 0;
  for (let row = 0; row < length; row++) {
    const start = stored;
    for (let at = offsets[row]; at < offsets[row + 1] && indices[at] < positionPlusOne.length; at++) {
      const position = positionPlusOne[indices[at]] - 1;
      if (position < 0) continue;
      positions[stored++] = position;
      valueAtPosition[position] = values[at];
    }
    sortRange(positions, start, stored);
    for (let at = start; at < stored; at++) sliced[at] = valueAtPosition[positions[at]];
    slicedOffsets[row + 1] = stored;
  }
  return sparseVectors(size, slicedOffsets, positions, sliced);
}

/** Gives the distinct `slots` of each row, in the order given. */
export function sliceSlots(slots: readonly number[], name: string): (vectors: VectorColumn) => VectorColumn {
  const wanted = Int32Array.from(slots);
  const highest = wanted.reduce((most, slot) => Math.max(most, slot), -1);
  const positionPlusOne = new Int32Array(highest + 1);
  for (const [position, slot] of wanted.entries()) positionPlusOne[slot] = position + 1;
  return (vectors) => {
    for (let row = 0; row < vectors.length; row++) {
      if (sizeAt(vectors, row) > highest) continue;
      const message = `column ${quote(name)} has a vector of size ${sizeAt(vectors, row)}, which has no slot ${highest}`;
      throw new RowError(row, message, 'slots are counted from 0');
    }
    const { indices } = vectors;
    return indices ? sliceSparse(vectors, indices, positionPlusOne, wanted.length) : sliceDense(vectors, wanted);
  };
}
