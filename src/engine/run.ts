// One recipe on one input: fits it in as few passes as it allows, and then gives the rows that come out.

import {
  denseWidth,
  firstUncachedStep,
  planPass,
  readySteps,
  stepsWithKnownInputs,
  unfittedSteps,
} from '../pipeline/pass-plan.ts';
import { type Pipeline, type StageRecord, titleOf } from '../pipeline/pipeline.ts';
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
import type { AggregateFit, FitPlan } from '../stages/kit/stage.ts';
import type { Batch } from '../table/batch.ts';
import type { Column } from '../table/columns.ts';
import { packBatch, unpackBatch } from '../table/pack.ts';
import type { Schema } from '../table/schema.ts';
import { bindToInput, errorLocatorFor } from './bind-input.ts';
import { labelColumns, type Projection, planDecoding } from './decode-plan.ts';
import type { Environment } from './environment.ts';
import type { RunInput } from './input.ts';
import { addTally, type DecodePlan, type Job, type Sink, type StepCounts } from './messages.ts';
import { BatchCache, type BatchResult, type Pass, passOverCache, passOverInput } from './pass.ts';

/** The most values of dense vectors that one batch makes. */
const MOST_DENSE_VALUES = 2 ** 22;

interface PassRequest {
  readonly activity: string;
  /** The pass goes up to this step, and must arrive there with these columns. */
  readonly end: number;
  readonly wanted: ReadonlySet<string>;
  readonly fitting?: ReadonlySet<number>;
  readonly sink: Sink;
  /** Another pass will follow, so what this one decodes is kept. */
  readonly caches?: boolean;
  /** Nothing will read what was kept after this pass, so its memory is given up on the way. */
  readonly isLast?: boolean;
  readonly eager?: boolean;
  /** The values that the sink makes of each row. */
  readonly sinkWidth?: number;
}

export type SinkOptions = Pick<PassRequest, 'sink' | 'isLast' | 'eager' | 'sinkWidth'>;

export class Run {
  /** Unknown until the input has been read. */
  rowsIn: number | undefined;
  /** By step, from the last pass that it ran in. */
  readonly counts = new Map<number, StepCounts>();
  private cache: BatchCache | undefined;
  private passes = 0;
  private readonly trained = new Set<number>();

  private constructor(
    readonly input: RunInput,
    public steps: Step[],
    private readonly locateError: ErrorLocator,
    private readonly environment: Environment,
  ) {}

  /** Checks the recipe against the input, and settles every stage that needs no data. */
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

  /** How the input would be decoded for this purpose, and for the fits that remain. */
  decodePlanFor(projection: Projection): DecodePlan {
    return planDecoding(this.input.withNested, this.steps, this.neededAt(0, projection), projection);
  }

  /** With a `purpose`, what is decoded for the fit also serves the `deliver` that follows. */
  async fit(projection?: Projection): Promise<void> {
    while (this.unfitted) {
      const ready = readySteps(this.steps, this.cache?.start ?? 0);
      if (ready.length > 0) await this.fitPass(ready, projection);
      else await this.runWholeTableStep(projection);
    }
  }

  /** The last pass, once all is fitted. */
  async *transform(projection: Projection, sinkOptions: SinkOptions): AsyncGenerator<BatchResult> {
    while (this.steps.slice(this.cache?.start ?? 0).some(needsWholeTable)) await this.runWholeTableStep(projection);
    yield* this.pass(
      { ...sinkOptions, activity: 'transforming', end: this.steps.length, wanted: projection.wanted },
      projection,
    );
  }

  /** The rows that come out, on this thread, for a command that works on them further. */
  async *batches(wanted: ReadonlySet<string>): AsyncGenerator<Batch> {
    for await (const { outcome } of this.transform({ wanted }, { sink: { kind: 'pack' } })) {
      if (outcome.packed) yield unpackBatch(outcome.packed);
    }
  }

  close(): void {
    this.cache?.store.close();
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

  private async fitPass(ready: number[], projection: Projection | undefined): Promise<void> {
    const fits = [];
    for (const index of ready) {
      const plan = (await this.planFit(index)) as AggregateFit<Column[], unknown>;
      fits.push({
        index,
        plan,
        record: this.steps[index].record,
        merger: plan.aggregator.accumulator(this.environment),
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
      sink: { kind: 'none' },
      caches,
      isLast: !caches,
    };
    for await (const { outcome, origin } of this.pass(request, projection)) {
      for (const { index, record, merger } of fits) {
        if (!outcome.partials.has(index)) continue;
        await withStageErrors(record, this.locateError, () => merger.add(outcome.partials.get(index), origin.firstRow));
      }
    }
    // No pass follows, and a fit that goes on to train has use for the workers' memory.
    if (!caches) this.environment.pool.close();
    const states = new Map<number, unknown>();
    for (const { index, plan, record, merger } of fits) {
      const learned = await withStageErrors(record, this.locateError, () =>
        plan.finish(merger.total(), this.environment),
      );
      states.set(index, learned);
      this.trained.add(index);
    }
    await this.setStates(states);
    await this.applyFixedStates();
  }

  /** Runs the next step that needs the whole table. Its result is what later passes read. */
  private async runWholeTableStep(projection: Projection | undefined): Promise<void> {
    const index = this.steps.findIndex((step, at) => at >= (this.cache?.start ?? 0) && needsWholeTable(step));
    const { plan, record } = this.steps[index] as TableStep;
    if (!('wholeTable' in plan.run)) return;
    const wanted = this.neededAt(index + 1, projection);
    // The step has the whole budget, so the tables on either side of it wait on disk unless they are small.
    const incoming = this.environment.createSmallStore();
    const request: PassRequest = {
      activity: 'gathering',
      end: index,
      wanted: new Set(plan.reads(wanted)),
      sink: { kind: 'pack' },
    };
    for await (const { outcome } of this.pass(request, projection)) {
      if (outcome.packed) incoming.add(outcome.packed);
    }
    this.close();
    this.environment.pool.close();
    async function* batches(): AsyncGenerator<Batch> {
      for (let at = 0; at < incoming.count; at++) yield unpackBatch(incoming.get(at));
      incoming.close();
    }
    const result = plan.run.wholeTable(batches(), wanted, this.environment);
    const cache = new BatchCache(index + 1, this.environment.createSmallStore());
    await withStageErrors(record, this.locateError, async () => {
      let firstRow = 0;
      for await (const batch of result) {
        const block = packBatch({ ...batch, origins: null, lines: null });
        cache.add(block, { line: 0, firstRow, inputBytes: block.length });
        firstRow += batch.length;
      }
    });
    this.cache = cache;
  }

  private jobFor(plan: PassRequest, projection: Projection | undefined, cachedUpTo: number | undefined): Job {
    const { steps, trained } = this;
    const input = this.input.withNested;
    const start = this.cache?.start ?? cachedUpTo ?? 0;
    const route = planPass(steps, [start, plan.end], plan.wanted, plan.fitting);
    const cachedColumns = cachedUpTo === undefined ? undefined : this.neededAt(start, projection);
    const cachePlan = cachedColumns && planPass(steps, [0, start], cachedColumns);
    const needs = (cachePlan ?? route).inputColumns;
    const widths = route.steps.filter((move) => !move.isFitting).map((move) => denseWidth(steps[move.index]));
    const width = widths.reduce((widest, other) => Math.max(widest, other), plan.sinkWidth ?? 0);
    return {
      schema: input.schema,
      records: steps.slice(0, plan.end).map(({ record }) => record),
      decoding: this.cache ? undefined : planDecoding(input, steps, needs, projection ?? { wanted: new Set() }),
      cachePlan,
      dictionaryEncoded:
        cachedColumns && labelColumns(steps, start, schemaAfter(steps.slice(0, start), input.schema), cachedColumns),
      plan: route,
      sink: plan.sink,
      trained,
      maxBatchRows: Math.ceil(MOST_DENSE_VALUES / width),
    };
  }

  private async *pass(plan: PassRequest, projection: Projection | undefined): AsyncGenerator<BatchResult> {
    const { input, environment, steps, cache } = this;
    const newCache =
      plan.caches && !cache ? new BatchCache(firstUncachedStep(steps, 0), environment.createStore()) : undefined;
    const job = this.jobFor(plan, projection, newCache?.start);
    const readerOf = (column: string): string | undefined => {
      const step = steps.find((candidate) => inputNamesOf(candidate).includes(column));
      return step && titleOf(step.record);
    };
    const pass: Pass = { job, input, pool: environment.pool, readerOf };
    const progress = {
      pass: ++this.passes,
      activity: plan.activity,
      isStreaming: plan.eager,
      done: 0,
      total: cache ? cache.inputBytes : input.source.totalBytes,
    };
    const counts = new Map<number, StepCounts>();
    let rowsIn = 0;
    this.cache = cache ?? newCache;
    const { isLast = false, eager = false } = plan;
    for await (const result of cache ? passOverCache(cache, isLast, pass) : passOverInput(eager, pass)) {
      const { outcome, origin } = result;
      if (outcome.cached) newCache?.add(outcome.cached, origin);
      for (const [index, tally] of outcome.counts) {
        const total = counts.get(index) ?? { skipped: 0, unseen: 0 };
        addTally(total, tally);
        counts.set(index, total);
      }
      rowsIn += outcome.rowsIn;
      progress.done += origin.inputBytes;
      environment.listener.progress(progress);
      yield result;
    }
    if (!cache) this.rowsIn = rowsIn;
    for (const [index, tally] of counts) this.counts.set(index, tally);
  }
}
