// Runs a row-by-row statement on each batch alone. Columns that it only passes through never enter DuckDB.
import { type Batch, columnOf, selectColumns, takeRows } from '../../table/batch.ts';
import { asNumbers, type Column } from '../../table/columns.ts';
import type { BatchTransformer } from '../../table/table-plan.ts';
import { asText } from '../../table/text.ts';
import type { BatchQuery } from '../compile.ts';

function assembleResult(query: BatchQuery, batch: Batch, computed: readonly Column[]): Batch {
  let passed = selectColumns(batch, query.passThrough.values());
  if (!query.keepsRows) {
    const sourceRows = asNumbers(computed[query.outputs.length]).values;
    passed = takeRows(passed, new Int32Array(sourceRows));
  }
  const columns = new Map<string, Column>();
  for (const [name, source] of query.passThrough) columns.set(name, columnOf(passed, source));
  for (const [at, { name }] of query.outputs.entries()) columns.set(name, computed[at]);
  for (const [name, { input, compute }] of query.columnCalls) {
    columns.set(name, compute(asText(columnOf(batch, input.name))));
  }
  return { ...passed, columns };
}

export async function openPerBatch(query: BatchQuery): Promise<BatchTransformer> {
  if (query.keepsRows && query.outputs.length === 0) {
    return { transform: async (batch) => assembleResult(query, batch, []), close: async () => {} };
  }
  const { QueryDatabase } = await import('./query-database.ts');
  const { evaluatorOn } = await import('./batch-evaluator.ts');
  const { CachingEvaluator } = await import('./caching-evaluator.ts');
  const database = await QueryDatabase.open(query);
  const evaluator =
    query.keepsRows && !query.mayGrow ? new CachingEvaluator(database, query) : evaluatorOn(database, query);
  /** Settles once every call so far has. It never rejects, and holds no batch. */
  let queue: Promise<void> = Promise.resolve();
  let closed: Promise<void> | undefined;
  const ignore = (): void => {};
  return {
    async transform(batch) {
      if (closed) throw new TypeError('the statement has been closed');
      const computed = queue.then(() => evaluator.evaluate(batch));
      queue = computed.then(ignore, ignore);
      return assembleResult(query, batch, await computed);
    },
    close() {
      closed ??= queue.then(() => database.close());
      return closed;
    },
  };
}
