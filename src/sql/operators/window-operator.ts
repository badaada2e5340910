// Computes the functions of one window for all rows, and gives the results in the order of the rows.
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import { sortPartitions } from '../../runtime/kernels/sort-partitions.ts';
import type { BlockStore, Resources } from '../../runtime/resources.ts';
import { type Batch, columnOf, makeBatch, selectColumns, takeColumns } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { packArrays, unpackArrays } from '../../table/pack.ts';
import type { OperatorFunction } from './functions.ts';
import { GroupAggregates } from './group-aggregates.ts';
import { GroupIds } from './group-ids.ts';
import type { FramedFunction, WindowPlan } from './plan.ts';
import { BUCKET_BITS, type PartitionedRows, RowBuckets } from './row-buckets.ts';
import { sortKeysOf } from './sort-keys.ts';
import { computeWindowFunction } from './window-functions.ts';

/** What sorting a row and finding its frame take, and what each result takes, beside three copies of the arguments. */
const WORKING_BYTES_PER_ROW = 48;
const BYTES_PER_RESULT = 16;

interface WindowMethod {
  readonly byteCount: number;
  add(batch: Batch, ids: Int32Array, partitionCount: number): void;
  results(partitionCount: number): Promise<Iterator<Batch>>;
}

/** Aggregates of whole partitions in no order need no sort, and so work for a partition of any size. */
class PartitionAggregates implements WindowMethod {
  private readonly aggregates: GroupAggregates;

  constructor(
    { functions }: WindowPlan,
    private readonly idStore: BlockStore,
  ) {
    this.aggregates = new GroupAggregates(new Map(Array.from(functions, ([id, { called }]) => [id, called])), 'Spark');
  }

  get byteCount(): number {
    return this.aggregates.byteCount;
  }

  add(batch: Batch, ids: Int32Array, partitionCount: number): void {
    this.aggregates.add(batch, ids, partitionCount);
    this.idStore.add(packArrays({ ids }));
  }

  async results(partitionCount: number): Promise<Iterator<Batch>> {
    return this.lookUp(makeBatch(partitionCount, this.aggregates.results(0, partitionCount)));
  }

  private *lookUp(partitions: Batch): Generator<Batch> {
    for (let at = 0; at < this.idStore.count; at++) {
      yield takeColumns(partitions, unpackArrays<{ ids: Int32Array }>(this.idStore.take(at)).ids);
    }
  }
}

function argumentsOf(called: OperatorFunction): string[] {
  const names = [
    'argument' in called ? called.argument : undefined,
    'fallback' in called ? called.fallback : undefined,
  ];
  return names.filter((name) => name !== undefined);
}

class SortedWindow implements WindowMethod {
  private readonly buckets: RowBuckets;
  private readonly argumentNames: readonly string[];

  constructor(
    private readonly plan: WindowPlan,
    store: BlockStore,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.buckets = new RowBuckets(store);
    this.argumentNames = [...plan.functions.values()].flatMap(({ called }) => argumentsOf(called));
  }

  get byteCount(): number {
    const { rows, bytes } = this.buckets.largest;
    return 3 * bytes + rows * (WORKING_BYTES_PER_ROW + BYTES_PER_RESULT * this.plan.functions.size);
  }

  add(batch: Batch, ids: Int32Array): void {
    this.buckets.add(selectColumns(batch, [...this.argumentNames, ...this.plan.orderBy.map(({ name }) => name)]), ids);
  }

  async results(partitionCount: number): Promise<Iterator<Batch>> {
    await this.buckets.computeEach(async (rows) => {
      await yieldToEventLoop();
      this.signal?.throwIfAborted();
      return this.compute(rows, partitionCount);
    });
    return this.buckets.results();
  }

  private compute({ batch, ids }: PartitionedRows, partitionCount: number): Batch {
    const keys = this.plan.orderBy.flatMap((key) => sortKeysOf(columnOf(batch, key.name), key));
    const sorted = sortPartitions(ids, BUCKET_BITS, (partitionCount >> BUCKET_BITS) + 1, keys);
    const args = takeColumns(selectColumns(batch, this.argumentNames), sorted.rows);
    const results = Array.from(this.plan.functions, ([id, framed]): [string, Column] => {
      return [id, computeWindowFunction(framed, args, sorted)];
    });
    return takeColumns(makeBatch(batch.length, results), sorted.positions);
  }
}

function isOfWholePartition({ called, frame }: FramedFunction): boolean {
  return called.kind === 'aggregate' && !Number.isFinite(frame.start) && !Number.isFinite(frame.end);
}

export class WindowOperator {
  private readonly ids: GroupIds;
  private readonly methods: readonly WindowMethod[];

  /** The windows have the same partitions. `createStore` gives stores that the caller closes. */
  constructor(
    private readonly windows: readonly WindowPlan[],
    resources: Pick<Resources, 'createStore' | 'signal'>,
  ) {
    this.ids = new GroupIds(windows[0].partition.map(({ type }) => type));
    this.methods = windows.map((plan) => {
      const needsSort = plan.orderBy.length > 0 || ![...plan.functions.values()].every(isOfWholePartition);
      const store = resources.createStore();
      return needsSort ? new SortedWindow(plan, store, resources.signal) : new PartitionAggregates(plan, store);
    });
  }

  /** The most memory that it needs for the rows so far, apart from its stores. */
  get byteCount(): number {
    return this.methods.reduce((sum, { byteCount }) => sum + byteCount, this.ids.byteCount);
  }

  /** The batch has the keys and the arguments. */
  add(batch: Batch): void {
    const keys = this.windows[0].partition.map(({ name }) => columnOf(batch, name));
    const { entries } = this.ids.add(keys, batch.length);
    for (const method of this.methods) method.add(batch, entries, this.ids.size);
  }

  /** For each window, the batches of its results. Their lengths are their own. */
  async results(): Promise<Iterator<Batch>[]> {
    const results: Iterator<Batch>[] = [];
    for (const method of this.methods) results.push(await method.results(this.ids.size));
    return results;
  }
}
