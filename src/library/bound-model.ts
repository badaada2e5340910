// A model's stages bound to one input schema, ready to transform batches that have it.
import { Environment } from '../engine/environment.ts';
import { chooseColumns, type OutputColumns, planOutputColumns } from '../engine/output/columns.ts';
import { withoutUnnamedNested } from '../engine/output/selection.ts';
import { DataError, type FeatmillError, UsageError } from '../errors.ts';
import { maxBatchRowsOf, type PassPlan, planPass } from '../pipeline/pass-plan.ts';
import type { StageRecord } from '../pipeline/pipeline.ts';
import { type MutableBatch, mutableCopy, PlanRunner } from '../pipeline/plan-runner.ts';
import type { OutputSettings } from '../pipeline/spec/settings.ts';
import { bindSteps, locateInStage, needsWholeTable, schemaAfter } from '../pipeline/steps.ts';
import type { Resources } from '../runtime/resources.ts';
import { DEFAULT_MEMORY_BYTES } from '../runtime/system-limits.ts';
import { type Batch, takeRows } from '../table/batch.ts';
import { ResultTooLargeError } from '../table/result-size.ts';
import { namesOf, type Schema } from '../table/schema.ts';
import { rowRange } from '../table/take.ts';

const NO_CONTEXT = {};

async function withResources<T>(work: (resources: Resources) => Promise<T>): Promise<T> {
  const environment = new Environment(1, DEFAULT_MEMORY_BYTES, { notify() {}, progress() {} }, {});
  try {
    return await work(environment);
  } finally {
    await environment.close();
  }
}

/** A model was checked when it was loaded, so if it does not suit the rows, the rows are at fault. */
function asDataError(error: FeatmillError, record: StageRecord): FeatmillError {
  const { message, hint, column, stage } = locateInStage(error, record);
  return error instanceof UsageError ? Object.assign(new DataError(message, hint), { column, stage }) : error;
}

function slice(batch: Batch, start: number, end: number): MutableBatch {
  return mutableCopy(takeRows(batch, rowRange(start, Math.min(end, batch.length))));
}

export class BoundModel {
  private constructor(
    readonly plan: PassPlan,
    readonly output: OutputColumns,
    private readonly runner: PlanRunner,
    private readonly maxBatchRows: number,
  ) {}

  static async bind(records: readonly StageRecord[], input: Schema, given: OutputSettings): Promise<BoundModel> {
    const steps = await bindSteps(records, input, asDataError);
    const schema = schemaAfter(steps, input);
    const { settings } = withoutUnnamedNested({ format: 'jsonl', settings: given, isGzipped: false }, schema);
    const plan = planPass(steps, [0, steps.length], namesOf(chooseColumns(schema, 'jsonl', settings)));
    const output = planOutputColumns(schema, 'jsonl', settings);
    const maxBatchRows = steps.some(needsWholeTable) ? Number.POSITIVE_INFINITY : maxBatchRowsOf(steps, plan);
    const runner = await PlanRunner.open(steps, plan, { trained: new Set(), maxBatchRows, withResources });
    return new BoundModel(plan, output, runner, maxBatchRows);
  }

  /** Whether `transformSync` can take this many rows. */
  isSyncFor(rows: number): boolean {
    return !this.runner.isAsync && rows <= this.maxBatchRows;
  }

  transformSync(batch: MutableBatch): Batch {
    return this.runner.runSync(batch, NO_CONTEXT);
  }

  /** Works in slices where the whole result would take too much memory. */
  async *transform(batch: Batch, maxRows = this.maxBatchRows): AsyncGenerator<Batch> {
    if (batch.length > maxRows) {
      for (let start = 0; start < batch.length; start += maxRows)
        yield* this.transform(slice(batch, start, start + maxRows));
      return;
    }
    let result: Batch;
    try {
      result = await this.runner.run(mutableCopy(batch), NO_CONTEXT);
    } catch (error) {
      if (!(error instanceof ResultTooLargeError)) throw error;
      return yield* this.transform(batch, Math.max(1, Math.floor(batch.length / Math.max(2, error.excess))));
    }
    yield result;
  }

  close(): Promise<void> {
    return this.runner.close();
  }
}
