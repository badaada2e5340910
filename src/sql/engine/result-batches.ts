// Where the result of a whole-table statement is cut into batches. That decides a Parquet file's row groups and the order
// of later sums, so it must not depend on how the result was computed.
import type { Batch } from '../../table/batch.ts';
import { RowQueue } from '../../table/row-queue.ts';
import { type Field, isScalar } from '../../table/schema.ts';

/** A batch grows by this many rows at a time. */
export const ROWS_PER_STEP = 2048;
const CELLS_PER_BATCH = 2 ** 19;
/** A second limit on a result batch, since a count of values says little about long strings and lists. */
const BYTES_PER_BATCH = 2 ** 24;
/** A guess at how many values a list or a vector holds. */
const CELLS_PER_LIST = 32;
/** Keeps a batch of few columns, or of none, from growing long. */
const CELLS_PER_EMPTY_ROW = 4;

/** Returns a function that says whether a batch is complete, by its rows and the bytes of its text and lists. */
export function batchLimitFor(outputs: readonly Field[]): (rows: number, bytes: number) => boolean {
  const cellsPerRow = outputs.reduce(
    (cells, { type }) => cells + (isScalar(type) ? 1 : CELLS_PER_LIST),
    CELLS_PER_EMPTY_ROW,
  );
  return (rows, bytes) => rows * cellsPerRow >= CELLS_PER_BATCH || bytes >= BYTES_PER_BATCH;
}

/** Cuts batches of single values anew. */
export async function* inResultBatches(
  batches: AsyncIterable<Batch>,
  outputs: readonly Field[],
): AsyncGenerator<Batch> {
  const isComplete = batchLimitFor(outputs);
  const queue = new RowQueue();
  let rows = 0;
  let bytes = 0;
  for await (const batch of batches) {
    queue.add(batch);
    while (queue.length >= rows + ROWS_PER_STEP) {
      bytes += queue.textByteCount(rows, rows + ROWS_PER_STEP);
      rows += ROWS_PER_STEP;
      if (!isComplete(rows, bytes)) continue;
      yield queue.take(rows);
      rows = 0;
      bytes = 0;
    }
  }
  if (queue.length > 0) yield queue.take(queue.length);
}
