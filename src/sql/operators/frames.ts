// Finds the frame of each row of sorted partitions.

import type { SortedPartitions } from '../../runtime/kernels/sort-partitions.ts';
import { gather } from '../../table/take.ts';
import type { NumericFrame } from '../translate/operator-calls.ts';

/** By position: where its frame starts and ends. Neither ever falls, and an empty frame ends where it starts. */
export interface Frames {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** 0 for the start of a frame, and 1 for its end, which is one past its last row. */
type Side = 0 | 1;

/** For each position, the start or the end of the range that it is in. */
export function boundsOfRanges(offsets: Int32Array, side: Side): Int32Array {
  const bounds = new Int32Array(offsets[offsets.length - 1]);
  for (let range = 0; range < offsets.length - 1; range++) {
    const bound = offsets[range + side];
    for (let at = offsets[range]; at < offsets[range + 1]; at++) bounds[at] = bound;
  }
  return bounds;
}

function rowBounds({ rows, offsets }: SortedPartitions, distance: number, side: Side): Int32Array {
  const bounds = new Int32Array(rows.length);
  for (let partition = 0; partition < offsets.length - 1; partition++) {
    const first = offsets[partition];
    const end = offsets[partition + 1];
    for (let at = first; at < end; at++) bounds[at] = Math.max(first, Math.min(end, at + distance + side));
  }
  return bounds;
}

/** The key of a null is infinite, so its frame is the other nulls. */
function rangeBounds(keys: Float64Array, offsets: Int32Array, distance: number, side: Side): Int32Array {
  const bounds = new Int32Array(keys.length);
  for (let partition = 0; partition < offsets.length - 1; partition++) {
    const end = offsets[partition + 1];
    let bound = offsets[partition];
    for (let at = bound; at < end; at++) {
      const limit = keys[at] + distance;
      while (bound < end && (keys[bound] < limit || (side === 1 && keys[bound] === limit))) bound++;
      bounds[at] = bound;
    }
  }
  return bounds;
}

function boundsOf(sorted: SortedPartitions, unit: NumericFrame['unit'], distance: number, side: Side): Int32Array {
  if (!Number.isFinite(distance)) return boundsOfRanges(sorted.offsets, side);
  if (unit === 'ROWS') return rowBounds(sorted, distance, side);
  if (distance === 0) return boundsOfRanges(sorted.peerOffsets, side);
  return rangeBounds(sorted.firstKey as Float64Array, sorted.offsets, distance, side);
}

export function framesOf(sorted: SortedPartitions, { unit, start, end }: NumericFrame): Frames {
  const starts = boundsOf(sorted, unit, start, 0);
  const ends = boundsOf(sorted, unit, end, 1);
  for (let at = 0; at < ends.length; at++) ends[at] = Math.max(starts[at], ends[at]);
  return { starts, ends };
}

/** The same frames as ranges of the rows that are not skipped. */
export function framesAmongKept({ starts, ends }: Frames, skipped: Uint8Array): Frames {
  const keptBefore = new Int32Array(skipped.length + 1);
  for (let at = 0; at < skipped.length; at++) keptBefore[at + 1] = keptBefore[at] + 1 - skipped[at];
  return { starts: gather(keptBefore, starts), ends: gather(keptBefore, ends) };
}
