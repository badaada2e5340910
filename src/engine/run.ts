// One recipe on one input: fits it in as few passes as it allows, and then gives the rows that come out.

import {
  denseWidth,
  firstStepNotKept,
  planRoute,
  readySteps,
  stepsWithKnownInputs,
  unfittedSteps,
} from '../pipeline/pass-plan.ts';
import { type Recipe, type StageRecord, titleOf } from '../pipeline/pipeline.ts';
import {
  bindSteps,
  type ColumnsStep,
  type Explain,
  explaining,
  needsWholeTable,
  readsOf,
  type Step,
  schemaAfter,
  type TableStep,
} from '../pipeline/steps.ts';
import type { FitPlan, Learning } from '../stages/kit/stage.ts';
import type { Batch } from '../table/batch.ts';
import type { Column } from '../table/columns.ts';
import { packBatch, unpackBatch } from '../table/pack.ts';
import type { Schema } from '../table/schema.ts';
import { bindToInput, explainerFor } from './bind-input.ts';
import { labelColumns, type Purpose, planDecoding } from './decode-plan.ts';
import type { Environment } from './environment.ts';
import type { Input } from './input.ts';
import { addTally, type Decoding, type Job, type Sink, type Tally } from './messages.ts';
import { Kept, type Pass, passOverInput, passOverKept, type Result } from './pass.ts';

/** The most values of dense vectors that one batch makes. */
const MOST_DENSE_VALUES = 2 ** 22;

interface PassPlan {
  readonly activity: string;
  /** The pass goes up to this step, and must arrive there with these columns. */
  readonly end: number;
  readonly wanted: ReadonlySet<string>;
  readonly measured?: ReadonlySet<number>;
  readonly sink: Sink;
  /** Another pass will follow, so what this one decodes is kept. */
  readonly keeps?: boolean;
  /** Nothing will read what was kept after this pass, so its memory is given up on the way. */
  readonly isLast?: boolean;
  readonly eager?: boolean;
  /** The values that the sink makes of each row. */
  readonly sinkWidth?: number;
}

export type Delivery = Pick<PassPlan, 'sink' | 'isLast' | 'eager' | 'sinkWidth'>;

export class Run {
  /** Unknown until the input has been read. */
  rowsIn: number | undefined;
  /** By step, from the last pass that it ran in. */
  readonly tallies = new Map<number, Tally>();
  private kept: Kept | undefined;
  private passes = 0;
  private readonly trained = new Set<number>();

  private constructor(
    readonly input: Input,
    public steps: Step[],
    private readonly explain: Explain,
    private readonly environment: Environment,
  ) {}

  /** Checks the recipe against the input, and settles every stage that needs no data. */
  static async open(recipe: Recipe, input: Input, environment: Environment): Promise<Run> {
    const run = new Run(input, await bindToInput(recipe, input), explainerFor(recipe), environment);
    await run.settleGivenStates();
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
  decodingFor(purpose: Purpose): Decoding {
    return planDecoding(this.input.withNested, this.steps, this.neededAt(0, purpose), purpose);
  }

  /** With a `purpose`, what is decoded for the fit also serves the `deliver` that follows. */
  async fit(purpose?: Purpose): Promise<void> {
    while (this.unfitted) {
      const ready = readySteps(this.steps, this.kept?.start ?? 0);
      if (ready.length > 0) await this.fitPass(ready, purpose);
      else await this.remakeTable(purpose);
    }
  }

  /** The last pass, once all is fitted. */
  async *deliver(purpose: Purpose, delivery: Delivery): AsyncGenerator<Result> {
    while (this.steps.slice(this.kept?.start ?? 0).some(needsWholeTable)) await this.remakeTable(purpose);
    yield* this.pass(
      { ...delivery, activity: 'transforming', end: this.steps.length, wanted: purpose.wanted },
      purpose,
    );
  }

  /** The rows that come out, on this thread, for a command that works on them further. */
  async *batches(wanted: ReadonlySet<string>): AsyncGenerator<Batch> {
    for await (const { outcome } of this.deliver({ wanted }, { sink: { kind: 'pack' } })) {
      if (outcome.packed) yield unpackBatch(outcome.packed);
    }
  }

  close(): void {
    this.kept?.store.close();
  }

  /** The columns that must exist before a step, for all that is still to come. */
  private neededAt(start: number, purpose: Purpose | undefined): ReadonlySet<string> {
    const unfitted = unfittedSteps(this.steps);
    const end = purpose ? this.steps.length : (unfitted.at(-1) ?? -1) + 1;
    return planRoute(this.steps, [start, end], purpose?.wanted ?? [], new Set(unfitted)).needs;
  }

  private async setStates(states: ReadonlyMap<number, unknown>): Promise<void> {
    const records = this.steps.map(({ record }, index) =>
      states.has(index) ? { ...record, state: states.get(index) } : record,
    );
    this.steps = await bindSteps(records, this.input.withNested.schema, this.explain);
  }

  private planFit(index: number): Promise<FitPlan<Column[], unknown> | undefined> {
    const { stage, context, record } = this.steps[index] as ColumnsStep;
    return explaining(record, this.explain, () => stage.fit?.(context));
  }

  private async settleGivenStates(): Promise<void> {
    const states = new Map<number, unknown>();
    for (const index of stepsWithKnownInputs(this.steps)) {
      const plan = await this.planFit(index);
      if (plan && 'state' in plan) states.set(index, plan.state);
    }
    if (states.size === 0) return;
    await this.setStates(states);
    await this.settleGivenStates();
  }

  private async fitPass(ready: number[], purpose: Purpose | undefined): Promise<void> {
    const fits = [];
    for (const index of ready) {
      const plan = (await this.planFit(index)) as Learning<Column[], unknown>;
      fits.push({ index, plan, record: this.steps[index].record, merger: plan.statistic.merger(this.environment) });
    }
    const isLast = ready.length === unfittedSteps(this.steps).length;
    const end = Math.max(...ready) + 1;
    const keeps = purpose !== undefined || !isLast;
    const passPlan: PassPlan = {
      activity: 'fitting',
      end,
      wanted: new Set(),
      measured: new Set(ready),
      sink: { kind: 'none' },
      keeps,
      isLast: !keeps,
    };
    for await (const { outcome, origin } of this.pass(passPlan, purpose)) {
      for (const { index, record, merger } of fits) {
        if (!outcome.parts.has(index)) continue;
        await explaining(record, this.explain, () => merger.add(outcome.parts.get(index), origin.firstRow));
      }
    }
    // No pass follows, and a fit that goes on to train has use for the workers' memory.
    if (!keeps) this.environment.pool.close();
    const states = new Map<number, unknown>();
    for (const { index, plan, record, merger } of fits) {
      const learned = await explaining(record, this.explain, () => plan.finish(merger.total(), this.environment));
      states.set(index, learned);
      this.trained.add(index);
    }
    await this.setStates(states);
    await this.settleGivenStates();
  }

  /** Runs the next step that needs the whole table. Its result is what later passes read. */
  private async remakeTable(purpose: Purpose | undefined): Promise<void> {
    const index = this.steps.findIndex((step, at) => at >= (this.kept?.start ?? 0) && needsWholeTable(step));
    const { plan, record } = this.steps[index] as TableStep;
    if (!('wholeTable' in plan.run)) return;
    const wanted = this.neededAt(index + 1, purpose);
    // The step has the whole budget, so the tables on either side of it wait on disk unless they are small.
    const incoming = this.environment.createSmallStore();
    const passPlan: PassPlan = {
      activity: 'gathering',
      end: index,
      wanted: new Set(plan.reads(wanted)),
      sink: { kind: 'pack' },
    };
    for await (const { outcome } of this.pass(passPlan, purpose)) {
      if (outcome.packed) incoming.add(outcome.packed);
    }
    this.close();
    this.environment.pool.close();
    async function* batches(): AsyncGenerator<Batch> {
      for (let at = 0; at < incoming.count; at++) yield unpackBatch(incoming.get(at));
      incoming.close();
    }
    const remade = plan.run.wholeTable(batches(), wanted, this.environment);
    const kept = new Kept(index + 1, this.environment.createSmallStore());
    await explaining(record, this.explain, async () => {
      let firstRow = 0;
      for await (const batch of remade) {
        const block = packBatch({ ...batch, origins: null, lines: null });
        kept.add(block, { line: 0, firstRow, weight: block.length });
        firstRow += batch.length;
      }
    });
    this.kept = kept;
  }

  private jobFor(plan: PassPlan, purpose: Purpose | undefined, keptUpTo: number | undefined): Job {
    const { steps, trained } = this;
    const input = this.input.withNested;
    const start = this.kept?.start ?? keptUpTo ?? 0;
    const route = planRoute(steps, [start, plan.end], plan.wanted, plan.measured);
    const keptColumns = keptUpTo === undefined ? undefined : this.neededAt(start, purpose);
    const keptRoute = keptColumns && planRoute(steps, [0, start], keptColumns);
    const needs = (keptRoute ?? route).needs;
    const widths = route.moves.filter((move) => !move.measures).map((move) => denseWidth(steps[move.step]));
    const width = widths.reduce((widest, other) => Math.max(widest, other), plan.sinkWidth ?? 0);
    return {
      schema: input.schema,
      records: steps.slice(0, plan.end).map(({ record }) => record),
      decoding: this.kept ? undefined : planDecoding(input, steps, needs, purpose ?? { wanted: new Set() }),
      keptRoute,
      keptAsCodes:
        keptColumns && labelColumns(steps, start, schemaAfter(steps.slice(0, start), input.schema), keptColumns),
      route,
      sink: plan.sink,
      trained,
      mostRows: Math.ceil(MOST_DENSE_VALUES / width),
    };
  }

  private async *pass(plan: PassPlan, purpose: Purpose | undefined): AsyncGenerator<Result> {
    const { input, environment, steps, kept } = this;
    const keeping = plan.keeps && !kept ? new Kept(firstStepNotKept(steps, 0), environment.createStore()) : undefined;
    const job = this.jobFor(plan, purpose, keeping?.start);
    const readerOf = (column: string): string | undefined => {
      const step = steps.find((candidate) => readsOf(candidate).includes(column));
      return step && titleOf(step.record);
    };
    const pass: Pass = { job, input, pool: environment.pool, readerOf };
    const progress = {
      pass: ++this.passes,
      activity: plan.activity,
      isStreaming: plan.eager,
      done: 0,
      total: kept ? kept.weight : input.source.weight,
    };
    const tallies = new Map<number, Tally>();
    let rowsIn = 0;
    this.kept = kept ?? keeping;
    const { isLast = false, eager = false } = plan;
    for await (const result of kept ? passOverKept(kept, isLast, pass) : passOverInput(eager, pass)) {
      const { outcome, origin } = result;
      if (outcome.kept) keeping?.add(outcome.kept, origin);
      for (const [index, tally] of outcome.tallies) {
        const total = tallies.get(index) ?? { skipped: 0, unseen: 0 };
        addTally(total, tally);
        tallies.set(index, total);
      }
      rowsIn += outcome.rowsIn;
      progress.done += origin.weight;
      environment.listener.progress(progress);
      yield result;
    }
    if (!kept) this.rowsIn = rowsIn;
    for (const [index, tally] of tallies) this.tallies.set(index, tally);
  }
}
