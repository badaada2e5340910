// Groups a batch's stored values by slot (CSR to CSC), for statistics that need each slot's values together.

import { denseRowsToColumns } from '../../runtime/kernels/transpose.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { isFullMatrix, layOutSlots, type SlotLayout } from './slot-layout.ts';

/** Position p of the layout has the values from `offsets[p]` up to `offsets[p + 1]`, in row order. */
export interface SlotGroups {
  readonly layout: SlotLayout;
  readonly offsets: Int32Array;
  readonly values: Float64Array;
}

function transposed({ size, length, values }: VectorColumn): SlotGroups {
  const offsets = new Int32Array(size + 1).map((_, slot) => slot * length);
  const columns = denseRowsToColumns(values.subarray(0, size * length), size, length);
  return { layout: { size, width: size, slots: null }, offsets, values: columns };
}

/** The stored values by slot, in fresh arrays that last for the batch. A missing value becomes NaN. */
export function groupBySlot(vectors: VectorColumn): SlotGroups {
  if (isFullMatrix(vectors) && !vectors.missing) return transposed(vectors);
  const { layout, positions } = layOutSlots(vectors);
  const offsets = new Int32Array(layout.width + 1);
  for (let at = 0; at < positions.length; at++) offsets[positions[at] + 1]++;
  for (let position = 0; position < layout.width; position++) offsets[position + 1] += offsets[position];

  const { values: stored, missing } = vectors;
  const cursors = offsets.slice(0, layout.width);
  const values = new Float64Array(positions.length);
  for (let at = 0; at < positions.length; at++) {
    values[cursors[positions[at]]++] = missing !== undefined && missing[at] === 1 ? Number.NaN : stored[at];
  }
  return { layout, offsets, values };
}
