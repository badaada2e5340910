// Rewrites fitted steps as stages that Spark has, which give the same columns. Each stage's adapter says how.
import { FeatmillError, UsageError } from '../../errors.ts';
import { type StageRecord, titleOf } from '../../pipeline/pipeline.ts';
import { type ColumnsStep, needsFit, type Step } from '../../pipeline/steps.ts';
import { namesOf, type Schema } from '../../table/schema.ts';
import { adapterOf } from '../adapters/table.ts';
import { needOfSpark4, type SparkVersion } from './spark-versions.ts';
import { type SparkStage, SparkStageBuilder } from './stage-builder.ts';

/** Throws for parameters that Spark cannot follow. It needs neither columns nor a fit. */
export function requireRewritable({ type, params }: StageRecord): void {
  adapterOf(type).checkParams?.(params);
}

export function withStageContext<T>(record: StageRecord, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof FeatmillError ? error.at(titleOf(record)) : error;
  }
}

function needsVectorSizes({ record }: Step): boolean {
  return adapterOf(record.type).needsVectorSizes?.(record.params) ?? false;
}

/** It is given the steps of one pipeline in order, all at once or a few at a time. */
export class Rewriter {
  private schema: Schema;
  /** Spark does not know the input's slot names, and names slots after any temporary columns. */
  private slotNamesMayDiffer: boolean;
  private readonly markedCategorical = new Set<string>();
  private rowNumbers: string | undefined;

  constructor(
    private readonly input: Schema,
    private readonly sparkVersion: SparkVersion = '4',
  ) {
    this.schema = input;
    this.slotNamesMayDiffer = input.some(({ slots }) => slots);
  }

  private tempPrefixFor({ record, outputSchema }: Step): string {
    const names = [...namesOf(this.schema), ...namesOf(outputSchema)].map((name) => name.toLowerCase());
    let tempPrefix = `featmill_${record.number}_`;
    while (names.some((name) => name.startsWith(tempPrefix))) tempPrefix += '_';
    return tempPrefix;
  }

  /** Names the column of row numbers that the caller adds for the step that comes next. That step drops it again. */
  addRowNumbers(step: Step): string {
    this.rowNumbers = `${this.tempPrefixFor(step)}row`;
    return this.rowNumbers;
  }

  /** For the step that comes next. */
  builderFor(step: Step): SparkStageBuilder {
    const { schema, slotNamesMayDiffer, markedCategorical, sparkVersion, rowNumbers } = this;
    const { outputSchema } = step;
    const table = { schema, outputSchema, slotNamesMayDiffer, markedCategorical, sparkVersion, rowNumbers };
    return new SparkStageBuilder(table, this.tempPrefixFor(step));
  }

  /** `all` are the steps of the whole pipeline, if these are only the next of them. */
  stagesFor(steps: readonly Step[], all = steps): SparkStage[] {
    const hints = steps.length > 0 && steps[0] === all[0] && all.some(needsVectorSizes) ? this.sizeHints() : [];
    return [...hints, ...steps.flatMap((step) => withStageContext(step.record, () => this.rewrite(step)))];
  }

  /** Throws what `stagesFor` would, for steps that need not be fitted yet. */
  check(steps: readonly Step[]): void {
    for (const step of steps) {
      withStageContext(step.record, () => (needsFit(step) ? this.checkUnfitted(step) : this.rewrite(step)));
    }
  }

  /** Without a state, only the step's input and output columns can be checked. */
  private checkUnfitted(step: ColumnsStep): void {
    adapterOf(step.record.type).checkColumns?.(step);
    const builder = this.builderFor(step);
    this.schema = step.outputSchema;
    for (const { kind, field } of step.binding.inputs) {
      if (kind === 'vector' && !step.record.params.inputCols) builder.vectorInput(field.name);
    }
    for (const name of step.binding.outputs) builder.output(name);
    builder.build();
  }

  /** Gives Spark the sizes of the input vectors, which the model knows from its fit. */
  private sizeHints(): SparkStage[] {
    const sized = this.input.filter(({ type, size }) => type === 'vector' && size !== undefined);
    return sized.map(({ name, size }) => {
      return { type: 'VectorSizeHint', params: { inputCol: name, size, handleInvalid: 'optimistic' } };
    });
  }

  private rewrite(step: Step): SparkStage[] {
    requireRewritable(step.record);
    const builder = this.builderFor(step);
    this.schema = step.outputSchema;
    this.rowNumbers = undefined;
    const adapter = adapterOf(step.record.type);
    if (step.kind === 'columns') adapter.checkColumns?.(step);
    adapter.rewrite(step, builder);
    this.slotNamesMayDiffer = builder.slotNamesMayDiffer;
    for (const name of step.kind === 'columns' ? step.binding.outputs : []) {
      if (adapter.marksOutputsCategorical) this.markedCategorical.add(name);
      else this.markedCategorical.delete(name);
    }
    const stages = builder.build();
    const lacking = this.sparkVersion === '3.5' && stages.map(needOfSpark4).find(Boolean);
    if (lacking) throw new UsageError(`Spark 3.5 does not have ${lacking}`, 'do without it, or export for Spark 4');
    return stages;
  }
}
