// Evaluates a query's computed columns for one batch in DuckDB, and finds the row that a failure is due to.
import { RowError } from '../../errors.ts';
import { type Batch, takeRows } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { canBeSliced, ResultTooLargeError } from '../../table/result-size.ts';
import type { DataType } from '../../table/schema.ts';
import { rowRange } from '../../table/take.ts';
import type { BatchQuery } from '../compile.ts';
import { withTime } from '../translate/clock.ts';
import { BadValueError, chunksOf, type QueryDatabase } from './query-database.ts';
import { readColumns } from './read-column.ts';
import { singleRowRunner } from './single-row.ts';
import { type Evaluate, SAMPLE_ROWS, withSizeLimit } from './size-limit.ts';

export interface BatchEvaluator {
  /** Calls must not overlap, since a connection runs one query at a time. */
  evaluate(batch: Batch): Promise<Column[]>;
}

/** Bisects the batch until one row is left that fails. */
async function firstBadRow(batch: Batch, fails: (part: Batch) => Promise<boolean>): Promise<number> {
  let [start, end] = [0, batch.length];
  while (end - start > 1) {
    const middle = (start + end) >> 1;
    if (await fails(takeRows(batch, rowRange(start, middle)))) end = middle;
    else start = middle;
  }
  return start;
}

/** `query` is the database's own, or one that was narrowed from it. */
export function evaluatorOn(database: QueryDatabase, query: BatchQuery): BatchEvaluator {
  const types: DataType[] = query.outputs.map(({ type }) => type);
  if (!query.keepsRows) types.push('long');
  const runSingleRow = singleRowRunner(query, database);

  const throughInputTable: Evaluate = async (batch, maxRows) => {
    // The rollback empties the input table again.
    await database.run('BEGIN');
    try {
      database.append(batch, 0, query);
      const sql = maxRows === undefined ? query.sql : `FROM (${query.sql}) LIMIT ${maxRows}`;
      return readColumns(chunksOf(await database.run(withTime(sql))), types);
    } finally {
      await database.run('ROLLBACK');
    }
  };

  const attempt = (batch: Batch, maxRows?: number): Promise<Column[] | BadValueError> =>
    throughInputTable(batch, maxRows).catch((error: unknown) => {
      if (error instanceof BadValueError) return error;
      throw error;
    });

  const evaluate: Evaluate = async (batch, maxRows) => {
    if (batch.length === 1 && runSingleRow) {
      // A row that fails is run again below, so that its error is the same as in any larger batch.
      const single = await runSingleRow(batch).catch(() => undefined);
      if (single) return readColumns(chunksOf(single), types);
    }
    const result = await attempt(batch, maxRows);
    if (Array.isArray(result)) return result;
    // The search for the row runs with no limit, so the batch is first sliced until it is short.
    if (maxRows !== undefined && batch.length > SAMPLE_ROWS && canBeSliced(batch)) {
      throw new ResultTooLargeError(SAMPLE_ROWS);
    }
    const row = await firstBadRow(batch, async (part) => (await attempt(part)) instanceof BadValueError);
    const alone = await attempt(takeRows(batch, rowRange(row, row + 1)));
    throw alone instanceof BadValueError ? new RowError(row, alone.message, alone.hint) : result;
  };
  return { evaluate: withSizeLimit(query, evaluate) };
}
