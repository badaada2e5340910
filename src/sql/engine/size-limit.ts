// Keeps the result of one batch within the memory, for a statement such as `SELECT explode(sequence(1, 2000))`.
import { RowError } from '../../errors.ts';
import { type Batch, selectColumns, takeRows } from '../../table/batch.ts';
import { byteSize, rowByteSizes } from '../../table/byte-size.ts';
import { asNumbers, type Column } from '../../table/columns.ts';
import { canBeSliced, ResultTooLargeError } from '../../table/result-size.ts';
import type { BatchQuery } from '../compile.ts';

/** Gives a batch's computed columns. With `maxRows`, the result is cut off there. */
export type Evaluate = (batch: Batch, maxRows?: number) => Promise<Column[]>;

const MAX_RESULT_BYTES = 2 ** 24;
/** The overhead of each result row: the index of its input row, which is held in several forms. */
const BYTES_PER_ROW = 24;
const MAX_RESULT_ROWS = Math.floor(MAX_RESULT_BYTES / BYTES_PER_ROW);
/** Slices aim at half the limit, so that few of them must be cut again. */
const MARGIN = 2;
export const SAMPLE_ROWS = 16;

/** The size of the result, including the pass-through columns, which are repeated for each generated row. */
function resultBytes(query: BatchQuery, batch: Batch, computed: readonly Column[]): number {
  let bytes = 0;
  for (const column of computed.slice(0, query.outputs.length)) bytes += byteSize(column, 0, column.length);
  if (query.keepsRows) return bytes;
  const copiedBytes = rowByteSizes(selectColumns(batch, query.passThrough.values()));
  const sourceRows = asNumbers(computed[query.outputs.length]).values;
  for (let row = 0; row < sourceRows.length; row++) bytes += BYTES_PER_ROW + copiedBytes[sourceRows[row]];
  return bytes;
}

/** DuckDB makes the lists of 2,048 rows at once, which no LIMIT stops, so a few rows are tried first. */
async function estimatedBytes(query: BatchQuery, batch: Batch, compute: Evaluate): Promise<number> {
  const rows = new Int32Array(SAMPLE_ROWS).map((_, at) => (at * batch.length) / SAMPLE_ROWS);
  const sample = takeRows(batch, rows);
  try {
    return (resultBytes(query, sample, await compute(sample, MAX_RESULT_ROWS)) * batch.length) / SAMPLE_ROWS;
  } catch (error) {
    // The whole batch will name the first bad row, which the sample may lack.
    if (error instanceof RowError) return 0;
    throw error;
  }
}

export function withSizeLimit(query: BatchQuery, compute: Evaluate): Evaluate {
  if (!query.mayGrow) return compute;
  return async (batch) => {
    if (!canBeSliced(batch)) return compute(batch);
    const estimate = batch.length > SAMPLE_ROWS ? await estimatedBytes(query, batch, compute) : 0;
    if (estimate > MAX_RESULT_BYTES) throw new ResultTooLargeError((MARGIN * estimate) / MAX_RESULT_BYTES);
    // A result that is cut off has more than MOST_ROWS rows, and so is always too large.
    const computed = await compute(batch, query.keepsRows ? undefined : MAX_RESULT_ROWS + 1);
    const bytes = resultBytes(query, batch, computed);
    if (bytes > MAX_RESULT_BYTES) throw new ResultTooLargeError((MARGIN * bytes) / MAX_RESULT_BYTES);
    return computed;
  };
}
