// Runs one pipeline on one input. The steps are bound here as for a local run, and the Spark driver holds the table.

import { Run } from '../../engine/run.ts';
import { FeatmillError } from '../../errors.ts';
import { type Pipeline, type StageRecord, titleOf } from '../../pipeline/pipeline.ts';
import { bindSteps, type ColumnsStep, needsFit } from '../../pipeline/steps.ts';
import { type Field, findField, itemType, type Schema } from '../../table/schema.ts';
import type { FitRequest } from '../adapters/adapter.ts';
import { adapterOf } from '../adapters/table.ts';
import { Rewriter, requireRewritable, withStageContext } from '../rewrite/rewriter.ts';
import { type SparkStage, type SparkStageBuilder, sqlStage } from '../rewrite/stage-builder.ts';
import { readSavedStage } from '../saved/folder.ts';
import { recordOfSaved } from '../saved/stages.ts';
import type { Cluster } from './cluster.ts';
import type { SparkInput } from './input.ts';

export interface SparkRunRequest {
  /** The driver's name for the table. */
  readonly table: string;
  readonly source: SparkInput;
  pipelineFor(schema: Schema): Pipeline;
  /** Throws if the run is bound to fail. It is first called before anything is submitted. */
  check(run: Run): void;
  /** Adds a column of row numbers, which a join needs. */
  readonly numbersRows?: boolean;
}

/** Throws for a stage that Spark could not apply, whatever the input is. */
export function requireRunnable(records: readonly StageRecord[]): void {
  for (const record of records) withStageContext(record, () => requireRewritable(record));
}

/** The input's lists of numbers that a stage reads as vectors. */
function listsReadAsVectors({ steps, input }: Run): Field[] {
  const inputs = steps.flatMap((step) => (step.kind === 'columns' ? step.binding.inputs : []));
  const read = inputs.filter(({ kind, field }) => kind === 'vector' && field.source);
  const fields = read.map(({ field }) => findField(input.schema, field.name));
  return fields.filter((field) => field && itemType(field.type)) as Field[];
}

async function bind(request: SparkRunRequest): Promise<Run> {
  const { source } = request;
  const input = await source.open();
  const run = await Run.open(request.pipelineFor(input.schema), input, source.environment);
  const lists = listsReadAsVectors(run);
  for (const { name } of lists) source.setType(name, 'vector');
  if (lists.length > 0) return bind(request);
  source.describe(input);
  request.check(run);
  return run;
}

export class SparkRun {
  private readonly rewriter: Rewriter;
  /** How many of the steps the driver's table has been through. */
  private applied = 0;

  private constructor(
    readonly run: Run,
    private readonly request: SparkRunRequest,
    private readonly cluster: Cluster,
  ) {
    this.rewriter = new Rewriter(run.input.schema);
  }

  static async open(request: SparkRunRequest, cluster: Cluster): Promise<SparkRun> {
    const { table, source, numbersRows = false } = request;
    await bind(request);
    await source.inferFromAllRows(cluster);
    const run = await bind(request);
    await cluster.call('read', { table, source: source.describe(run.input), numbers_rows: numbersRows });
    return new SparkRun(run, request, cluster);
  }

  async apply(stages: readonly SparkStage[]): Promise<void> {
    if (stages.length === 0) return;
    await this.cluster.call('apply', { table: this.request.table, model: this.cluster.save('PipelineModel', stages) });
  }

  /** Takes the table through the steps before this one, which must be fitted. */
  async advanceTo(end: number): Promise<void> {
    const { steps } = this.run;
    await this.apply(this.rewriter.stagesFor(steps.slice(this.applied, end), steps));
    this.applied = end;
  }

  /** For the step that the table has reached. */
  newBuilder(): SparkStageBuilder {
    return this.rewriter.builderFor(this.run.steps[this.applied]);
  }

  private fitRequestFor(step: ColumnsStep): FitRequest {
    const { cluster } = this;
    const { table, source } = this.request;
    return {
      step,
      resources: source.environment,
      newBuilder: () => this.newBuilder(),
      async fitPipeline(builder) {
        const into = cluster.newFolder();
        await cluster.call('fit', { table, pipeline: cluster.save('Pipeline', builder.buildWithTempColumns()), into });
        return recordOfSaved(await readSavedStage(into), step.record.number);
      },
      query: (statement) =>
        cluster.call('query', { table, model: cluster.save('PipelineModel', [sqlStage(statement)]) }),
    };
  }

  private async stateOf(step: ColumnsStep, index: number): Promise<unknown> {
    const plan = await step.stage.fit?.(step.context);
    if (plan && 'state' in plan) return plan.state;
    const { fit, needsRowNumbers } = adapterOf(step.record.type);
    if (typeof fit !== 'function') throw new TypeError(`${step.record.type} needs data, but its adapter has no fit`);
    await this.advanceTo(index);
    if (needsRowNumbers?.(step.record.params)) {
      await this.cluster.call('number_rows', { table: this.request.table, column: this.rewriter.addRowNumbers(step) });
    }
    return fit(this.fitRequestFor(step));
  }

  async fit(): Promise<void> {
    const { run } = this;
    const explain = (error: unknown, record: StageRecord): Error => {
      return error instanceof FeatmillError ? error.at(titleOf(record)) : (error as Error);
    };
    for (let index = 0; index < run.steps.length; index++) {
      const step = run.steps[index];
      if (!needsFit(step)) continue;
      const state = await this.stateOf(step, index).catch((error) => Promise.reject(explain(error, step.record)));
      const records = run.steps.map(({ record }) => record).with(index, { ...step.record, state });
      run.steps = await bindSteps(records, run.input.schema, explain);
    }
  }
}
