// Runs a step that needs the whole table: by its operator where that can do it, and otherwise on the gathered table.
import { removeFileNow } from '../formats/io/scratch.ts';
import type { Batch } from '../table/batch.ts';
import { packBatch } from '../table/pack.ts';
import { requireField, type Schema } from '../table/schema.ts';
import type { TablePlan, WholeTableRun } from '../table/table-plan.ts';
import type { Environment } from './environment.ts';
import { feedOperator, type Outcome } from './feed-operator.ts';
import { batchesIn, gatherTable } from './gather-table.ts';
import type { RunInput } from './input.ts';
import { BatchCache, type PackedBatch } from './pass.ts';
import type { PassInto } from './passed-columns.ts';
import { validPackOptions, validPackSink } from './valid-pack.ts';

export interface WholeTableRequest {
  /** The step's position. */
  readonly index: number;
  readonly plan: TablePlan;
  /** The columns before the step. */
  readonly schema: Schema;
  /** The step's outputs that are used. */
  readonly wanted: ReadonlySet<string>;
  readonly input: RunInput;
  readonly environment: Environment;
  readonly pass: PassInto;
  /** The result is going to be cached, and so should be small. */
  readonly isCached: boolean;
  /** Closes the cache that `pass` has read so far, and makes it read this one. */
  useCache(cache: BatchCache | undefined): void;
  /** Names the step in the errors of the work. */
  withErrors<T>(work: () => Promise<T>): Promise<T>;
}

/** `cleanUp` is called when the table ends, fails or is abandoned. */
async function* packed(
  table: AsyncIterable<Batch>,
  { environment, withErrors, isCached }: WholeTableRequest,
  cleanUp: () => void | Promise<void>,
): AsyncGenerator<PackedBatch> {
  const batches = table[Symbol.asyncIterator]();
  const next = (): Promise<IteratorResult<Batch>> => withErrors(() => batches.next());
  try {
    let firstRow = 0;
    for (let item = await next(); !item.done; item = await next()) {
      environment.signal?.throwIfAborted();
      const block = packBatch({ ...item.value, origins: null, lines: null }, isCached);
      yield [block, { line: 0, firstRow, inputBytes: block.length }];
      firstRow += item.value.length;
    }
  } finally {
    await batches.return?.();
    await cleanUp();
  }
}

/** Undefined if the step has no operator, or that gives up. */
async function byOperator(
  request: WholeTableRequest,
  run: WholeTableRun,
): Promise<AsyncGenerator<PackedBatch> | undefined> {
  const { index, plan, schema, wanted, input, environment, withErrors } = request;
  const operator = await run.operatorFor(wanted)?.(environment);
  if (!operator) return undefined;
  const fields = plan.reads(wanted).map((name) => requireField(schema, name));
  const options = { ...validPackOptions(fields, input.format === 'parquet'), encoded: operator.keyColumns };
  const results = request.pass(validPackSink(options));
  const cache = new BatchCache(index, environment.createSmallStore());
  const canBeReread = input.files.every((file) => file.size !== undefined);
  let outcome: Outcome = 'neither';
  try {
    outcome = await feedOperator(results, cache, (batch) => withErrors(() => operator.add(batch)), canBeReread);
  } finally {
    if (outcome !== 'operator') await operator.close();
    if (outcome === 'neither') cache.close();
  }
  if (outcome === 'cache') request.useCache(cache);
  if (outcome !== 'operator') return undefined;
  request.useCache(undefined);
  return packed(operator.finish(batchesIn(cache.store)), request, () => {
    cache.close();
    return operator.close();
  });
}

/** Reads all of the step's input, and closes the cache that it came from. */
export async function openWholeTable(request: WholeTableRequest): Promise<AsyncGenerator<PackedBatch>> {
  const { plan, wanted, environment } = request;
  const run = plan.run as WholeTableRun;
  const result = await byOperator(request, run);
  if (result) return result;
  const { table, passed } = await gatherTable({ ...request, run }, request.pass, environment);
  request.useCache(undefined);
  environment.pool.stopWorkers();
  return packed(run.wholeTable(table, wanted, environment, passed), request, () => {
    if ('path' in table) removeFileNow(table.path);
  });
}
