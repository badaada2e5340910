// One pipeline on one input: fits it in as few passes as it allows, and then gives the rows that come out.

import {
  firstUncachedStep,
  maxBatchRowsOf,
  planPass,
  readySteps,
  stepsWithKnownInputs,
  unfittedSteps,
} from '../pipeline/pass-plan.ts';
import type { Pipeline, StageRecord } from '../pipeline/pipeline.ts';
import type { StepCounts } from '../pipeline/plan-runner.ts';
import {
  bindSteps,
  type ColumnsStep,
  type ErrorLocator,
  inputNamesOf,
  needsWholeTable,
  type Step,
  schemaAfter,
  type TableStep,
  withStageErrors,
} from '../pipeline/steps.ts';
import { mergeLabelReports } from '../stages/kit/label-report.ts';
import { type AggregateFit, type FitPlan, totalByteCount } from '../stages/kit/stage.ts';
import type { Batch } from '../table/batch.ts';
import type { Column } from '../table/columns.ts';
import { unpackBatch } from '../table/pack.ts';
import type { Schema } from '../table/schema.ts';
import { bindToInput, errorLocatorFor } from './bind-input.ts';
import { labelColumns, type Projection, planDecoding } from './decode-plan.ts';
import type { Environment } from './environment.ts';
import { withBoundSteps } from './executor.ts';
import { FitCodeStore } from './fit-codes.ts';
import type { RunInput } from './input.ts';
import type { DecodePlan, Job } from './messages.ts';
import {
  BatchCache,
  type BatchResult,
  type PackedBatch,
  type Pass,
  passOverBatches,
  passOverCache,
  passOverInput,
} from './pass.ts';
import { DISCARD_SINK, PACK_SINK, type Sink } from './sinks.ts';

interface PassRequest<Output = unknown> {
  readonly activity: string;
  /** The pass goes up to this step, and must produce these columns. */
  readonly end: number;
  readonly wanted: ReadonlySet<string>;
  readonly fitting?: ReadonlySet<number>;
  readonly sink: Sink<Output>;
  /** Another pass will follow, so what this one decodes is cached. */
  readonly caches?: boolean;
  /** No later pass reads the cache, so its memory is freed batch by batch. */
  readonly isLast?: boolean;
  /** Takes the place of the cache's batches. */
  readonly batches?: AsyncIterable<PackedBatch>;
  /** A pause in a pipe ends a chunk early, so that its rows go out at once. */
  readonly eager?: boolean;
  /** How many values the sink makes of each row. */
  readonly sinkWidth?: number;
  /** Gives the sink data for each chunk in turn. It serves only a pass over the input that cuts no slices. */
  nextSinkInput?(): unknown;
}

export type SinkOptions<Output> = Pick<
  PassRequest<Output>,
  'sink' | 'isLast' | 'eager' | 'sinkWidth' | 'nextSinkInput'
>;

function addCounts(totals: Map<number, StepCounts>, batch: ReadonlyMap<number, StepCounts>): void {
  for (const [index, { skipped, unseen, labels = [] }] of batch) {
    const total = totals.get(index) ?? { skipped: 0, unseen: 0 };
    total.skipped += skipped;
    total.unseen += unseen;
    total.labels ??= [];
    mergeLabelReports(total.labels, labels);
    totals.set(index, total);
  }
}

export class Run {
  /** Unknown until the input has been read. */
  rowsIn: number | undefined;
  /** By step, from the last pass that it ran in. */
  readonly counts = new Map<number, StepCounts>();
  private cache: BatchCache | undefined;
  /** Set if the input is read again for each pass, in place of a cache: the number of rows before each chunk. */
  private rereadFirstRows: number[] | undefined;
  private passes = 0;
  private readonly trained = new Set<number>();

  private constructor(
    readonly input: RunInput,
    public steps: Step[],
    private readonly locateError: ErrorLocator,
    private readonly environment: Environment,
  ) {}

  /** Binds the pipeline to the input, and sets the state of every stage that needs no data for it. */
  static async open(pipeline: Pipeline, input: RunInput, environment: Environment): Promise<Run> {
    const run = new Run(input, await bindToInput(pipeline, input), errorLocatorFor(pipeline), environment);
    await run.applyFixedStates();
    return run;
  }

  /** The columns that come out. Before the fit, a vector's size and slots may be unknown. */
  get schema(): Schema {
    return schemaAfter(this.steps, this.input.withNested.schema);
  }

  /** The first stage that has yet to be fitted. */
  get unfitted(): StageRecord | undefined {
    return this.steps[unfittedSteps(this.steps)[0]]?.record;
  }

  /** How the input would be decoded for this projection, and for the fits that remain. */
  decodePlanFor(projection: Projection): DecodePlan {
    return planDecoding(this.input.withNested, this.steps, this.neededAt(0, projection), projection);
  }

  /** With a `projection`, the fit caches the columns that the `transform` after it needs. */
  async fit(projection?: Projection): Promise<void> {
    while (this.unfitted) {
      const ready = readySteps(this.steps, this.cache?.start ?? 0);
      if (ready.length > 0) await this.fitPass(ready, projection);
      else await this.runWholeTableStep(projection);
    }
  }

  /** The last pass, once all is fitted. */
  async *transform<Output>(
    projection: Projection,
    sinkOptions: SinkOptions<Output>,
  ): AsyncGenerator<BatchResult<Output>> {
    // With no pass to follow, the last such step's result needs no cache, and workers take it while it is computed.
    while (this.wholeTableSteps.length > (sinkOptions.isLast ? 1 : 0)) await this.runWholeTableStep(projection);
    const batches = this.wholeTableSteps.length > 0 ? await this.openWholeTableStep(projection, false) : undefined;
    try {
      const request = { activity: 'transforming', end: this.steps.length, wanted: projection.wanted, batches };
      yield* this.pass({ ...sinkOptions, ...request }, projection);
    } finally {
      await batches?.return(undefined);
    }
  }

  /** The rows that come out, on this thread, for a command that works on them further. */
  async *batches(wanted: ReadonlySet<string>): AsyncGenerator<Batch> {
    for await (const { result } of this.transform({ wanted }, { sink: PACK_SINK })) {
      if (result.output) yield unpackBatch(result.output);
    }
  }

  close(): void {
    this.cache?.close();
  }

  /** The columns that must exist before a step, for all that is still to come. */
  private neededAt(start: number, projection: Projection | undefined): ReadonlySet<string> {
    const unfitted = unfittedSteps(this.steps);
    const end = projection ? this.steps.length : (unfitted.at(-1) ?? -1) + 1;
    return planPass(this.steps, [start, end], projection?.wanted ?? [], new Set(unfitted)).inputColumns;
  }

  private async setStates(states: ReadonlyMap<number, unknown>): Promise<void> {
    const records = this.steps.map(({ record }, index) =>
      states.has(index) ? { ...record, state: states.get(index) } : record,
    );
    this.steps = await bindSteps(records, this.input.withNested.schema, this.locateError);
  }

  private planFit(index: number): Promise<FitPlan<Column[], unknown> | undefined> {
    const { stage, context, record } = this.steps[index] as ColumnsStep;
    return withStageErrors(record, this.locateError, () => stage.fit?.(context));
  }

  private async applyFixedStates(): Promise<void> {
    const states = new Map<number, unknown>();
    for (const index of stepsWithKnownInputs(this.steps)) {
      const plan = await this.planFit(index);
      if (plan && 'state' in plan) states.set(index, plan.state);
    }
    if (states.size === 0) return;
    await this.setStates(states);
    await this.applyFixedStates();
  }

  /**
   * Whether the fits of this pass get their labels in the order in which a later pass will give them to the transforms.
   * That order depends on how a column is encoded, which the cache and SQL may change.
   */
  private seesCachedLabels({ end, wanted, fitting }: PassRequest): boolean {
    const start = this.cache?.start ?? firstUncachedStep(this.steps, 0);
    const earlier = planPass(this.steps, [start, end], wanted, fitting).steps.filter(({ isFitting }) => !isFitting);
    return earlier.every(({ index }) => this.cache !== undefined && this.steps[index].kind === 'columns');
  }

  private async fitPass(ready: number[], projection: Projection | undefined): Promise<void> {
    const fits = [];
    for (const index of ready) {
      const plan = (await this.planFit(index)) as AggregateFit<Column[], unknown>;
      fits.push({
        index,
        plan,
        record: this.steps[index].record,
        accumulator: plan.aggregator.accumulator(this.environment),
      });
    }
    const isLast = ready.length === unfittedSteps(this.steps).length;
    const end = Math.max(...ready) + 1;
    const caches = projection !== undefined || !isLast;
    const request: PassRequest = {
      activity: 'fitting',
      end,
      wanted: new Set(),
      fitting: new Set(ready),
      sink: DISCARD_SINK,
      caches,
      isLast: !caches,
    };
    const keepsCodes = caches && this.seesCachedLabels(request);
    for await (const { result, origin } of this.pass(request, projection)) {
      for (const { index, record, accumulator } of fits) {
        if (!result.partials.has(index)) continue;
        await withStageErrors(record, this.locateError, () =>
          accumulator.add(result.partials.get(index), origin.firstRow),
        );
        if (keepsCodes) this.cache?.fitCodes?.add(origin, index, accumulator);
      }
      this.environment.setBytesInFit(totalByteCount(fits.map(({ accumulator }) => accumulator)));
    }
    this.environment.setBytesInFit(0);
    // No pass follows, and a fit that goes on to train has use for the workers' memory.
    if (!caches) this.environment.pool.stopWorkers();
    const states = new Map<number, unknown>();
    for (const { index, plan, record, accumulator } of fits) {
      const learned = await withStageErrors(record, this.locateError, () =>
        plan.finish(accumulator.total(), this.environment),
      );
      states.set(index, learned);
      this.trained.add(index);
    }
    await this.setStates(states);
    await this.applyFixedStates();
  }

  private get wholeTableSteps(): number[] {
    return [...this.steps.keys()].filter((at) => at >= (this.cache?.start ?? 0) && needsWholeTable(this.steps[at]));
  }

  /** Gives the next step that needs the whole table its input. Its result is computed as it is read. */
  private async openWholeTableStep(
    projection: Projection | undefined,
    isCached: boolean,
  ): Promise<AsyncGenerator<PackedBatch>> {
    const { steps, input, environment } = this;
    const [index] = this.wholeTableSteps;
    const { plan, record } = steps[index] as TableStep;
    const wanted = this.neededAt(index + 1, projection);
    const request = { activity: 'gathering', end: index, wanted: new Set(plan.reads(wanted)) };
    const { openWholeTable } = await import('./whole-table-step.ts');
    const result = await openWholeTable({
      index,
      plan,
      schema: schemaAfter(steps.slice(0, index), input.withNested.schema),
      wanted,
      input,
      environment,
      isCached,
      pass: (sink) => this.pass({ ...request, sink }, projection),
      useCache: (cache) => {
        this.close();
        this.cache = cache;
      },
      withErrors: (work) => withStageErrors(record, this.locateError, work),
    });
    // The step has the whole budget, so its result waits on disk unless it is small.
    this.cache = new BatchCache(index + 1, environment.createSmallStore());
    return result;
  }

  /** Runs the next step that needs the whole table. Its result is what later passes read. */
  private async runWholeTableStep(projection: Projection | undefined): Promise<void> {
    const result = await this.openWholeTableStep(projection, true);
    const cache = this.cache as BatchCache;
    for await (const [block, origin] of result) cache.add(block, origin);
    this.environment.pool.expect(cache.inputBytes);
  }

  private jobFor(request: PassRequest, projection: Projection | undefined, newCache: BatchCache | undefined): Job {
    const { steps, trained } = this;
    const input = this.input.withNested;
    const start = this.cache?.start ?? newCache?.start ?? 0;
    const plan = planPass(steps, [start, request.end], request.wanted, request.fitting);
    const cachedColumns = newCache && this.neededAt(start, projection);
    const cachePlan = cachedColumns && planPass(steps, [0, start], cachedColumns);
    const needs = (cachePlan ?? plan).inputColumns;
    return {
      schema: input.schema,
      records: steps.slice(0, request.end).map(({ record }) => record),
      decodePlan: this.cache ? undefined : planDecoding(input, steps, needs, projection ?? { wanted: new Set() }),
      cachePlan,
      cacheFile: (this.cache ?? newCache)?.store.file.shared,
      dictionaryEncoded:
        cachedColumns && labelColumns(steps, start, schemaAfter(steps.slice(0, start), input.schema), cachedColumns),
      plan,
      sink: request.sink,
      trained,
      maxBatchRows: maxBatchRowsOf(steps, plan, request.sinkWidth),
    };
  }

  /** Only where a cache would hold the columns just as they are decoded, so that the result is the same either way. */
  private prefersRereading(projection: Projection | undefined): boolean {
    const { steps, input } = this;
    if (!input.source.isWorthRereading || firstUncachedStep(steps, 0) > 0) return false;
    const names = this.neededAt(0, projection);
    const encodesLabels = labelColumns(steps, 0, input.withNested.schema, names).length > 0;
    return !encodesLabels && input.source.isWorthRereading(names, this.environment.memoryBytes);
  }

  private async *pass<Output>(
    request: PassRequest<Output>,
    projection: Projection | undefined,
  ): AsyncGenerator<BatchResult<Output>> {
    const { input, environment, steps, cache } = this;
    const needsCache = request.caches && !cache && !this.rereadFirstRows;
    if (needsCache && this.prefersRereading(projection)) this.rereadFirstRows = [];
    const newCache =
      needsCache && !this.rereadFirstRows
        ? new BatchCache(
            firstUncachedStep(steps, 0),
            environment.createStore(),
            new FitCodeStore(environment.createStore()),
          )
        : undefined;
    const job = withBoundSteps(this.jobFor(request, projection, newCache), steps.slice(0, request.end));
    const readerOf = (column: string): StageRecord | undefined =>
      steps.find((step) => inputNamesOf(step).includes(column))?.record;
    const pass: Pass = { job, input, pool: environment.pool, readerOf, nextSinkInput: request.nextSinkInput };
    const progress = {
      pass: ++this.passes,
      activity: request.activity,
      isStreaming: request.eager,
      done: 0,
      total: request.batches ? undefined : (cache?.inputBytes ?? input.source.totalBytes),
    };
    const counts = new Map<number, StepCounts>();
    let rowsIn = 0;
    this.cache = cache ?? newCache;
    const { isLast = false, eager = false, batches } = request;
    let results = batches && passOverBatches(batches, pass);
    results ??= cache ? passOverCache(cache, isLast, pass) : passOverInput(eager, this.rereadFirstRows ?? [], pass);
    try {
      for await (const { result, origin } of results) {
        environment.signal?.throwIfAborted();
        if (result.cached) newCache?.add(result.cached, origin, progress.total);
        addCounts(counts, result.counts);
        rowsIn += result.rowsIn;
        progress.done += origin.inputBytes;
        environment.listener.progress(progress);
        yield { result, origin } as BatchResult<Output>;
      }
    } finally {
      await environment.pool.endPass();
    }
    if (!cache) this.rowsIn = rowsIn;
    for (const [index, total] of counts) this.counts.set(index, total);
  }
}
