// Cuts a batch that would outgrow the memory into slices, each of which is then a task of its own.
import { type Batch, takeRows } from '../table/batch.ts';
import { packBatch } from '../table/pack.ts';
import { rowRange } from '../table/take.ts';

/** On an outcome with slices, and on the tasks made of them. */
export interface SliceStart {
  /** The slices are decoded input, and have yet to take the job's `keptRoute`. */
  readonly isBeforeCachePlan?: boolean;
}

export function sliced(batch: Batch, mostRows: number): Uint8Array[] {
  const slices: Uint8Array[] = [];
  const size = Math.ceil(batch.length / Math.ceil(batch.length / mostRows));
  for (let start = 0; start < batch.length; start += size) {
    slices.push(packBatch(takeRows(batch, rowRange(start, Math.min(batch.length, start + size)))));
  }
  return slices;
}
