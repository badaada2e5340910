import { sortRange } from '../../math/sort.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { sparseVectors } from '../../table/vectors.ts';

/**
 * Counts how often each slot occurs in each row, as a sparse vector; with `binary`, every count is 1.
 * `slots` holds each token's slot, or -1 to leave the token out, and is used up.
 */
export function countSlots(tokenOffsets: Int32Array, slots: Int32Array, size: number, binary: boolean): VectorColumn {
  const offsets = new Int32Array(tokenOffsets.length);
  const counts = new Float64Array(slots.length);
  let stored = 0;
  for (let row = 0; row + 1 < tokenOffsets.length; row++) {
    const end = tokenOffsets[row + 1];
    sortRange(slots, tokenOffsets[row], end);
    let previous = -1;
    for (let at = tokenOffsets[row]; at < end; at++) {
      const slot = slots[at];
      if (slot !== previous) {
        slots[stored] = slot;
        counts[stored++] = 1;
        previous = slot;
      } else if (!binary && slot >= 0) {
        counts[stored - 1]++;
      }
    }
    offsets[row + 1] = stored;
  }
  return sparseVectors(size, offsets, slots, counts);
}
