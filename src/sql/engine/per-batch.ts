// A statement that needs one row at a time runs on each batch alone.

import { RowError } from '../../errors.ts';
import { type Batch, columnOf, selectColumns, takeRows } from '../../table/batch.ts';
import { asNumbers, type Column } from '../../table/columns.ts';
import { canBeSliced, ResultTooLargeError } from '../../table/result-size.ts';
import type { DataType } from '../../table/schema.ts';
import { rowRange } from '../../table/take.ts';
import type { BatchQuery } from '../plan.ts';
import { SAMPLE_ROWS, withSizeLimit } from './size-limit.ts';

/** With `maxRows`, the result is cut off there. */
export type Evaluate = (batch: Batch, maxRows?: number) => Promise<Column[]>;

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

async function evaluatorInDuckDb(query: BatchQuery): Promise<Evaluate> {
  const [{ BadValueError, QueryDatabase }, { readColumns }] = await Promise.all([
    import('./query-database.ts'),
    import('./read-column.ts'),
  ]);
  const types: DataType[] = query.outputs.map(({ type }) => type);
  if (!query.keepsRows) types.push('long');
  const database = await QueryDatabase.open(query);

  const attempt = async (batch: Batch, maxRows?: number): Promise<Column[] | Error> => {
    await database.run('BEGIN');
    try {
      database.append(batch, 0);
      const sql = maxRows === undefined ? query.sql : `FROM (${query.sql}) LIMIT ${maxRows}`;
      return readColumns(await database.chunksOf(sql), types);
    } catch (error) {
      if (error instanceof BadValueError) return error;
      throw error;
    } finally {
      await database.run('ROLLBACK');
    }
  };
  return async (batch, maxRows) => {
    const result = await attempt(batch, maxRows);
    if (Array.isArray(result)) return result;
    // The search for the row runs with no limit, so it waits until the batch is short enough.
    if (maxRows !== undefined && batch.length > SAMPLE_ROWS && canBeSliced(batch))
      throw new ResultTooLargeError(SAMPLE_ROWS);
    const row = await firstBadRow(batch, async (part) => (await attempt(part)) instanceof BadValueError);
    const alone = await attempt(takeRows(batch, rowRange(row, row + 1)));
    throw alone instanceof BadValueError ? new RowError(row, alone.message, alone.hint) : result;
  };
}

/** A connection runs one query at a time. */
function inTurn(compute: Evaluate): Evaluate {
  let last: Promise<unknown> = Promise.resolve();
  return (batch) => {
    const next = (): Promise<Column[]> => compute(batch);
    const result = last.then(next, next);
    last = result;
    return result;
  };
}

export async function openPerBatch(query: BatchQuery): Promise<(batch: Batch) => Promise<Batch>> {
  const onlyCopies = query.keepsRows && query.outputs.length === 0;
  const compute: Evaluate = onlyCopies ? async () => [] : inTurn(withSizeLimit(query, await evaluatorInDuckDb(query)));
  return async (batch) => {
    const computed = await compute(batch);
    let copied = selectColumns(batch, query.passThrough.values());
    if (!query.keepsRows) {
      const sourceRows = asNumbers(computed[query.outputs.length]).values;
      copied = takeRows(copied, new Int32Array(sourceRows));
    }
    const columns = new Map<string, Column>();
    for (const [name, source] of query.passThrough) columns.set(name, columnOf(copied, source));
    for (const [at, { name }] of query.outputs.entries()) columns.set(name, computed[at]);
    return { ...copied, columns };
  };
}
