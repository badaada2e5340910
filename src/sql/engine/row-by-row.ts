// A statement that needs one row at a time runs on each batch alone.

import { RowError } from '../../errors.ts';
import { type Batch, columnOf, selectColumns, takeRows } from '../../table/batch.ts';
import { asNumbers, type Column } from '../../table/columns.ts';
import { canBeSliced, ResultTooLargeError } from '../../table/result-size.ts';
import type { DataType } from '../../table/schema.ts';
import { rowRange } from '../../table/take.ts';
import type { RowJob } from '../plan.ts';
import { bounded, SAMPLE_ROWS } from './bounded.ts';

/** With `mostRows`, the result is cut off there. */
export type Compute = (batch: Batch, mostRows?: number) => Promise<Column[]>;

/** Halves the batch until one row is left that fails. */
async function firstBadRow(batch: Batch, fails: (part: Batch) => Promise<boolean>): Promise<number> {
  let [start, end] = [0, batch.length];
  while (end - start > 1) {
    const middle = (start + end) >> 1;
    if (await fails(takeRows(batch, rowRange(start, middle)))) end = middle;
    else start = middle;
  }
  return start;
}

async function computeInDuckDb(job: RowJob): Promise<Compute> {
  const [{ BadValue, JobDatabase }, { readColumns }] = await Promise.all([
    import('./job-database.ts'),
    import('./read-column.ts'),
  ]);
  const types: DataType[] = job.outputs.map(({ type }) => type);
  if (!job.keepsRows) types.push('long');
  const database = await JobDatabase.open(job);

  const attempt = async (batch: Batch, mostRows?: number): Promise<Column[] | Error> => {
    await database.query('BEGIN');
    try {
      database.append(batch, 0);
      const sql = mostRows === undefined ? job.sql : `FROM (${job.sql}) LIMIT ${mostRows}`;
      return readColumns(await database.chunksOf(sql), types);
    } catch (error) {
      if (error instanceof BadValue) return error;
      throw error;
    } finally {
      await database.query('ROLLBACK');
    }
  };
  return async (batch, mostRows) => {
    const result = await attempt(batch, mostRows);
    if (Array.isArray(result)) return result;
    // The search for the row runs with no limit, so it waits until the batch is short enough.
    if (mostRows !== undefined && batch.length > SAMPLE_ROWS && canBeSliced(batch))
      throw new ResultTooLargeError(SAMPLE_ROWS);
    const row = await firstBadRow(batch, async (part) => (await attempt(part)) instanceof BadValue);
    const alone = await attempt(takeRows(batch, rowRange(row, row + 1)));
    throw alone instanceof BadValue ? new RowError(row, alone.message, alone.hint) : result;
  };
}

/** A connection runs one query at a time. */
function inTurn(compute: Compute): Compute {
  let last: Promise<unknown> = Promise.resolve();
  return (batch) => {
    const next = (): Promise<Column[]> => compute(batch);
    const result = last.then(next, next);
    last = result;
    return result;
  };
}

export async function rowByRow(job: RowJob): Promise<(batch: Batch) => Promise<Batch>> {
  const onlyCopies = job.keepsRows && job.outputs.length === 0;
  const compute: Compute = onlyCopies ? async () => [] : inTurn(bounded(job, await computeInDuckDb(job)));
  return async (batch) => {
    const computed = await compute(batch);
    let copied = selectColumns(batch, job.copies.values());
    if (!job.keepsRows) {
      const sourceRows = asNumbers(computed[job.outputs.length]).values;
      copied = takeRows(copied, new Int32Array(sourceRows));
    }
    const columns = new Map<string, Column>();
    for (const [name, source] of job.copies) columns.set(name, columnOf(copied, source));
    for (const [at, { name }] of job.outputs.entries()) columns.set(name, computed[at]);
    return { ...copied, columns };
  };
}
