import { arena } from '../../runtime/arena.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { sparseVectors } from '../../table/vectors.ts';
import { tokenKernel } from './token-kernel.ts';

const DIGIT_TABLE_BYTES = 2 ** 13;

/**
 * Counts how often each slot occurs in each row, as a sparse vector; with `binary`, every count is 1.
 * `slots` holds each token's slot, or -1 to leave the token out, and is used up.
 */
export function countSlots(tokenOffsets: Int32Array, slots: Int32Array, size: number, binary: boolean): VectorColumn {
  const rows = tokenOffsets.length - 1;
  return arena.use(() => {
    const offsets = arena.copy(tokenOffsets);
    const indices = arena.put(slots);
    const counts = arena.alloc(8 * slots.length);
    const scratch = arena.alloc(16 * slots.length + 4 * rows + DIGIT_TABLE_BYTES);
    const stored = tokenKernel.countSlots(offsets, rows, indices, size, counts, scratch);
    const values = arena.borrow(Float64Array, counts, stored);
    return sparseVectors(
      size,
      arena.borrow(Int32Array, offsets, rows + 1),
      arena.borrow(Int32Array, indices, stored),
      binary ? values.fill(1) : values,
    );
  });
}
