// Term counts as sparse vectors, for HashingTF and CountVectorizer.
import { countSlotsByRow } from '../../runtime/kernels/tokens.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { sparseVectors } from '../../table/vectors.ts';

/**
 * Counts how often each slot occurs in each row; with `binary`, every count is 1. `slots` has each token's slot, or -1
 * to leave the token out, and may be overwritten.
 */
export function countSlots(tokenOffsets: Int32Array, slots: Int32Array, size: number, binary: boolean): VectorColumn {
  const { offsets, indices, counts } = countSlotsByRow(tokenOffsets, slots, size);
  return sparseVectors(size, offsets, indices, binary ? counts.fill(1) : counts);
}
