// How a stage whose result may be far larger than its batch asks for a shorter batch.
import { type Batch, originOf } from './batch.ts';

/** The engine starts the batch again in slices. The sizes depend on the data alone, so the threads change nothing. */
export class ResultTooLargeError extends Error {
  /** `excess` is about how many times too large the result is. */
  constructor(readonly excess: number) {
    super('the result of one batch is too large');
  }
}

/** Slices are of input rows, so a batch that an earlier stage generated from a single row cannot be sliced. */
export function canBeSliced(batch: Batch): boolean {
  return batch.length > 1 && originOf(batch, 0) !== originOf(batch, batch.length - 1);
}
