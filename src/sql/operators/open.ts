// Runs an operator with the queries before and after it.
import { DataError, RowError } from '../../errors.ts';
import { MIN_SQL_MEMORY } from '../../limits.ts';
import type { BlockStore, Resources } from '../../runtime/resources.ts';
import { type Batch, makeBatch } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { RowQueue } from '../../table/row-queue.ts';
import type { BatchTransformer, TableOperator } from '../../table/table-plan.ts';
import type { BatchQuery } from '../compile.ts';
import { openPerBatch } from '../engine/per-batch.ts';
import { inResultBatches } from '../engine/result-batches.ts';
import { ExactnessGuard } from './exactness.ts';
import { HashAggregate } from './hash-aggregate.ts';
import type { OperatorPlan, WindowPlan } from './plan.ts';
import { WindowOperator } from './window-operator.ts';

function byPartitioning(windows: readonly WindowPlan[]): WindowPlan[][] {
  const groups = new Map<string, WindowPlan[]>();
  for (const window of windows) {
    const identity = JSON.stringify(window.partition);
    groups.set(identity, [...(groups.get(identity) ?? []), window]);
  }
  return [...groups.values()];
}

/** A statement of the whole table names no line in its errors, as a row of its result need not be one of the input. */
async function transformed(query: BatchTransformer, batch: Batch): Promise<Batch> {
  try {
    return await query.transform(batch);
  } catch (error) {
    throw error instanceof RowError ? new DataError(error.message, error.hint) : error;
  }
}

class RunningOperator implements TableOperator {
  private readonly operators: readonly (HashAggregate | WindowOperator)[];
  private readonly guard: ExactnessGuard;
  private readonly stores: BlockStore[] = [];
  private readonly queries = new Map<BatchQuery, BatchTransformer>();

  constructor(
    private readonly plan: OperatorPlan,
    private readonly resources: Resources,
  ) {
    const { operator } = plan;
    const createStore = (): BlockStore => {
      const store = resources.createStore();
      this.stores.push(store);
      return store;
    };
    this.guard = new ExactnessGuard(operator);
    this.operators =
      'windows' in operator
        ? byPartitioning(operator.windows).map(
            (windows) => new WindowOperator(windows, { createStore, signal: resources.signal }),
          )
        : [new HashAggregate(operator)];
  }

  get keyColumns(): string[] {
    const { argumentQuery, operator } = this.plan;
    const keys =
      'windows' in operator ? operator.windows.flatMap(({ partition }) => partition) : [...operator.keys.values()];
    const functions = 'windows' in operator ? [] : [...operator.functions.values()];
    const counted = functions.flatMap((called) => (called.kind === 'count distinct' ? called.argument : []));
    return [...keys.map(({ name }) => name), ...counted].flatMap((name) => argumentQuery.passThrough.get(name) ?? []);
  }

  async add(batch: Batch): Promise<boolean> {
    const args = await this.run(this.plan.argumentQuery, batch);
    if (!this.guard.admits(args)) return false;
    for (const operator of args.length > 0 ? this.operators : []) operator.add(args);
    const byteCount = this.operators.reduce((sum, operator) => sum + operator.byteCount, 0);
    return byteCount <= Math.max(MIN_SQL_MEMORY, this.resources.memoryBytes);
  }

  async *finish(table: Iterable<Batch>): AsyncGenerator<Batch> {
    const { operator, resultQuery, outputs } = this.plan;
    const results = 'windows' in operator ? this.withWindows(table, operator.passedQuery) : this.groups();
    if ('eachBatch' in resultQuery) {
      yield* inResultBatches(this.runOnEach(resultQuery.eachBatch, results), outputs);
      return;
    }
    const { runWholeTable } = await import('../engine/whole-table.ts');
    const job = { query: resultQuery.wholeTable, input: results, maxThreads: this.resources.threads };
    yield* runWholeTable(job, this.resources);
  }

  async close(): Promise<void> {
    for (const store of this.stores.splice(0)) store.close();
    for (const query of this.queries.values()) await query.close();
  }

  private async run(query: BatchQuery, batch: Batch): Promise<Batch> {
    const opened = this.queries.get(query) ?? (await openPerBatch(query));
    this.queries.set(query, opened);
    return transformed(opened, batch);
  }

  private async *runOnEach(query: BatchQuery, batches: AsyncIterable<Batch> | Iterable<Batch>): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      const result = await this.run(query, batch);
      if (result.length > 0) yield result;
    }
  }

  private async *groups(): AsyncGenerator<Batch> {
    yield* (this.operators[0] as HashAggregate).results();
  }

  private async *withWindows(table: Iterable<Batch>, passedQuery: BatchQuery): AsyncGenerator<Batch> {
    const windows: [RowQueue, Iterator<Batch>][] = [];
    for (const operator of this.operators as WindowOperator[]) {
      for (const batches of await operator.results()) windows.push([new RowQueue(), batches]);
    }
    for await (const { length, columns: passed } of this.runOnEach(passedQuery, table)) {
      const columns: [string, Column][] = [...passed];
      for (const [queue, batches] of windows) {
        queue.fill(length, batches);
        columns.push(...queue.take(length).columns);
      }
      yield makeBatch(length, columns);
    }
  }
}

export function openOperator(plan: OperatorPlan, resources: Resources): TableOperator {
  return new RunningOperator(plan, resources);
}
