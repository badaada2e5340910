// How a stage whose result may be far larger than its input asks for a smaller batch.
import { type Batch, originOf } from './batch.ts';

/** The engine then retries the batch in slices. Their sizes depend on the data alone, not on the number of threads. */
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
