// One recipe on one input, with the table held by the driver. The steps are bound here, as for a local run.

import { Run } from '../../engine/run.ts';
import { FeatmillError } from '../../errors.ts';
import { type Pipeline, type StageRecord, titleOf } from '../../pipeline/pipeline.ts';
import { bindSteps, needsFit, type Step } from '../../pipeline/steps.ts';
import { type Field, findField, itemType, type Schema } from '../../table/schema.ts';
import { Rewriter, requireRewritable, withStageContext } from '../rewrite/rewriter.ts';
import { cannotRewrite, type SparkStage, type SparkStageBuilder } from '../rewrite/stage-builder.ts';
import type { Cluster } from './cluster.ts';
import { fitOnSpark } from './fits.ts';
import type { SparkInput } from './input.ts';

export interface SparkRunRequest {
  /** The driver's name for the table. */
  readonly table: string;
  readonly source: SparkInput;
  pipelineFor(schema: Schema): Pipeline;
  /** Throws if the run could not end well. It is first called before anything is submitted. */
  check(run: Run): void;
  /** The rows get the numbers that a join needs. */
  readonly numbersRows?: boolean;
}

/** Throws for a stage that Spark could not apply, whatever the input is. */
export function requireRunnable(records: readonly StageRecord[]): void {
  for (const record of records) {
    withStageContext(record, () => {
      requireRewritable(record);
      // A fitted model holds the encoding of all rows, but the rows of the fit are owed that of their fold.
      const usesFolds = record.params.folds !== undefined && record.state === undefined;
      if (usesFolds) throw cannotRewrite('folds', 'leave it out, or run without --engine spark');
    });
  }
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

  private async stateOf(step: Step & { kind: 'columns' }, index: number): Promise<unknown> {
    const plan = await step.stage.fit?.(step.context);
    if (plan && 'state' in plan) return plan.state;
    await this.advanceTo(index);
    const { table, source } = this.request;
    const newBuilder = (): SparkStageBuilder => this.newBuilder();
    return fitOnSpark({ step, cluster: this.cluster, table, resources: source.environment, newBuilder });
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
