// A part of a per-slot statistic should cost what the batch stores, not the vector's width.
import type { VectorColumn } from '../../table/columns.ts';
import { indicesOf, requireDenseFits } from '../../table/vectors.ts';

/** Which slots the arrays of a part stand for. */
export interface SlotLayout {
  readonly size: number;
  /** The length of the part's arrays. */
  readonly width: number;
  /** The slot of each place in those arrays; null if place and slot are the same. */
  readonly slots: Int32Array | null;
}

/** Scratch space, all zero between calls. Its untouched pages take no memory. */
let positionPlusOneOfSlot = new Int32Array(0);

/** The layout for a batch, and the place of each value that it stores. */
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
