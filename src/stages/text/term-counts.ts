import type { VectorColumn } from '../../table/columns.ts';
import { sparseVectors } from '../../table/vectors.ts';
import { tokenKernel } from './token-kernel.ts';

const DIGIT_TABLE_BYTES = 2 ** 13;

/**
 * Counts how often each slot occurs in each row, as a sparse vector; with `binary`, every count is 1.
 * `slots` holds each token's slot, or -1 to leave the token out.
 */
export function countSlots(tokenOffsets: Int32Array, slots: Int32Array, size: number, binary: boolean): VectorColumn {
  const rows = tokenOffsets.length - 1;
  const kernel = tokenKernel();
  const [offsets, indices, counts] = [kernel.put(tokenOffsets), kernel.put(slots), kernel.room(4 * slots.length)];
  const scratch = kernel.room(16 * slots.length + 4 * rows + DIGIT_TABLE_BYTES);
  const stored = kernel.exports.countSlots(offsets, rows, indices, size, counts, scratch);
  const values = binary ? new Float64Array(stored).fill(1) : new Float64Array(kernel.view(Int32Array, counts, stored));
  return sparseVectors(
    size,
    kernel.take(Int32Array, offsets, rows + 1),
    kernel.take(Int32Array, indices, stored),
    values,
  );
}
