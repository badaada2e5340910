// Maps the slots that a sparse batch uses to consecutive positions, so that a partial aggregate costs what the batch
// stores and not the vector's width.
import type { VectorColumn } from '../../table/columns.ts';
import { indicesOf, requireDenseFits } from '../../table/vectors.ts';

/** Which slots the arrays of a partial aggregate stand for. */
export interface SlotLayout {
  readonly size: number;
  /** The length of those arrays. */
  readonly width: number;
  /** The slot at each position of those arrays; null if position and slot are the same. */
  readonly slots: Int32Array | null;
}

/** Scratch space, all zero between calls. Its untouched pages take no memory. */
let positionPlusOneOfSlot = new Int32Array(0);

/** Whether there are rows, and every one is dense and has all the slots. */
export function isFullMatrix({ indices, sizes, offsets, length, size }: VectorColumn): boolean {
  return !indices && !sizes && length > 0 && offsets[length] === length * size;
}

/** The layout for a batch, and the position of each value that it stores. */
export function layOutSlots(vectors: VectorColumn): { layout: SlotLayout; positions: Int32Array } {
  const { size } = vectors;
  requireDenseFits(size);
  const indices = indicesOf(vectors);
  if (size <= 4 * indices.length) return { layout: { size, width: size, slots: null }, positions: indices };
  if (positionPlusOneOfSlot.length < size) positionPlusOneOfSlot = new Int32Array(size);
  const slots = new Int32Array(indices.length);
  const positions = new Int32Array(indices.length);
  let width = 0;
  for (let at = 0; at < indices.length; at++) {
    const slot = indices[at];
    if (positionPlusOneOfSlot[slot] === 0) {
      slots[width++] = slot;
      positionPlusOneOfSlot[slot] = width;
    }
    positions[at] = positionPlusOneOfSlot[slot] - 1;
  }
  for (let position = 0; position < width; position++) positionPlusOneOfSlot[slots[position]] = 0;
  return { layout: { size, width, slots: slots.slice(0, width) }, positions };
}

export function slotAtPosition({ slots }: SlotLayout, position: number): number {
  return slots ? slots[position] : position;
}
