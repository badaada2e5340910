// Turns fitted steps into stages that Spark has, and that leave the same columns.
import { FeatmillError, quote, UsageError } from '../../errors.ts';
import { type StageRecord, titleOf } from '../../pipeline/pipeline.ts';
import { type ColumnsStep, inputNamesOf, needsFit, type Step } from '../../pipeline/steps.ts';
import { tokenize } from '../../sql/syntax/lexer.ts';
import { inlineFunctions, type UserFunctions } from '../../sql/user-functions.ts';
import type { Params } from '../../stages/kit/params.ts';
import { chosenSlots } from '../../stages/vectors/vector-slicer.ts';
import { type Field, namesOf, type Schema } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import { hasWidenedLabels, rewriteEachColumn } from './each-column.ts';
import { readsOneVector, vectorColumnOf, withVectorColumns } from './one-vector.ts';
import { rewriteSlotToSlot } from './slot-formulas.ts';
import { sqlName } from './sql-text.ts';
import { cannotRewrite, needsQuoting, type SparkStage, SparkStageBuilder, sqlStage } from './stage-builder.ts';

const FUNCTIONS_OUTSIDE_SQL = ['vector_to_array', 'array_to_vector'];

/** The statement has been planned by now, so it holds only what our own translator knows. */
function plainStatement({ statement, functions }: Params): string {
  const text = inlineFunctions(statement as string, functions as UserFunctions | undefined);
  const tokens = tokenize({ text, path: ['statement'] });
  const call = tokens.find((token, at) => {
    return FUNCTIONS_OUTSIDE_SQL.includes(token.text.toLowerCase()) && tokens[at + 1]?.raw === '(';
  });
  if (call) throw new UsageError(`Spark's SQL has no ${call.text}`, 'work on the columns before they are a vector');
  if (!text.includes('${')) return text;
  throw new UsageError('Spark would read "${" in the statement as a variable', 'write the $ in a string as \\u0024');
}

/** Throws for what no stages of Spark's can do. It needs neither columns nor a fit. */
export function requireRewritable(record: StageRecord): void {
  const { type, params } = record;
  if (type === 'SQLTransformer') plainStatement(params);
  if ((params.hashesPerTable as number) > 1) {
    throw cannotRewrite('hashesPerTable', 'set it to 1; lsh join --engine spark takes any number');
  }
  const { scalingVec, inputCols } = params as { scalingVec?: Float64Array; inputCols?: string[] };
  if (scalingVec && !inputCols && !scalingVec.every(Number.isFinite)) {
    throw new UsageError('Spark cannot load a scalingVec that has a NaN or an infinity', 'give finite weights');
  }
  if (type === 'MinHashLSH' && params.handleInvalid !== 'error') {
    throw cannotRewrite('handleInvalid in MinHashLSH', 'set it to "error", and leave out the empty rows');
  }
}

export function withStageContext<T>(record: StageRecord, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof FeatmillError ? error.at(titleOf(record)) : error;
  }
}

/** These know their columns by name, so no working column can stand in. RFormula trips over any in the table. */
function requireUsableColumns(step: ColumnsStep): void {
  const { type } = step.record;
  if (type !== 'RFormula' && type !== 'FeatureHasher') return;
  const awkward = (type === 'RFormula' ? namesOf(step.outputSchema) : inputNamesOf(step)).find(needsQuoting);
  if (awkward !== undefined) {
    const hint = 'rename it in the data, or with an earlier SQLTransformer';
    throw new UsageError(`Spark's ${type} cannot take a column named ${quote(awkward)}`, hint);
  }
  const widened = step.binding.inputs.find(hasWidenedLabels)?.field;
  if (widened) {
    const fitted = widened.source?.labelType;
    const message = `column ${quote(widened.name)} is a double, and Spark's ${type} would not find its ${fitted} labels`;
    throw new UsageError(message, `give --types ${widened.name}=${fitted}, or run without --engine spark`);
  }
}

/** These need the size of a vector in the column's metadata, where ours may have it from the fit. */
function needsSizes({ record: { type, params } }: Step): boolean {
  return (type === 'VectorAssembler' || type === 'RFormula') && params.handleInvalid === 'keep';
}

/** It is given the steps of one pipeline in order, all at once or a few at a time. */
export class Rewriter {
  private schema: Schema;
  /** Working columns leave their names in the names of slots. */
  private hasUsedTempColumns = false;
  /** Spark marks a target encoding as a category, which Interaction would expand. */
  private readonly encodings = new Set<string>();

  constructor(private readonly input: Schema) {
    this.schema = input;
  }

  /** For the step that comes next. */
  builderFor({ record, outputSchema }: Step): SparkStageBuilder {
    const names = [...namesOf(this.schema), ...namesOf(outputSchema)].map((name) => name.toLowerCase());
    let stem = `featmill_${record.number}_`;
    while (names.some((name) => name.startsWith(stem))) stem += '_';
    return new SparkStageBuilder(this.schema, stem);
  }

  /** `all` are the steps of the whole pipeline, if these are only the next of them. */
  stagesFor(steps: readonly Step[], all = steps): SparkStage[] {
    const hints = steps.length > 0 && steps[0] === all[0] && all.some(needsSizes) ? this.sizeHints() : [];
    return [...hints, ...steps.flatMap((step) => withStageContext(step.record, () => this.rewrite(step)))];
  }

  /** Throws what `stagesFor` would, for steps that need not be fitted yet. */
  check(steps: readonly Step[]): void {
    for (const step of steps) {
      withStageContext(step.record, () => (needsFit(step) ? this.checkUnfitted(step) : this.rewrite(step)));
    }
  }

  /** Asks a draft for the step's columns, which is all that can go wrong without a state. */
  private checkUnfitted(step: ColumnsStep): void {
    requireUsableColumns(step);
    const builder = this.builderFor(step);
    this.schema = step.outputSchema;
    for (const { kind, field } of step.binding.inputs) {
      if (kind === 'vector' && !step.record.params.inputCols) builder.vectorInput(field.name);
    }
    for (const name of step.binding.outputs) builder.output(name);
    builder.build();
  }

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
    if (step.kind === 'table') return [sqlStage(plainStatement(step.record.params))];
    requireUsableColumns(step);
    this.fill(builder, step);
    this.hasUsedTempColumns ||= builder.usesTempColumns;
    for (const name of step.binding.outputs) {
      if (step.record.type === 'TargetEncoder') this.encodings.add(name);
      else this.encodings.delete(name);
    }
    return builder.build();
  }

  private fill(builder: SparkStageBuilder, step: ColumnsStep): void {
    const { type, params, state } = step.record;
    if (step.binding.outputAdapter) rewriteSlotToSlot(step, builder);
    else if (readsOneVector(step.stage)) this.fillVectorStage(builder, step);
    else if ('outputCols' in step.stage.params) rewriteEachColumn(step, builder);
    else if (type === 'VectorAssembler' || type === 'Interaction') this.fillCombination(builder, step);
    else {
      // These know their columns by name, or write none.
      for (const { kind, sources } of step.binding.inputs) if (kind === 'vector') builder.vectorInput(sources[0]);
      builder.add(type, params, state);
    }
  }

  private fillVectorStage(builder: SparkStageBuilder, step: ColumnsStep): void {
    const { type, state } = step.record;
    const params = withVectorColumns(step, vectorColumnOf(step, builder), builder.output(step.binding.outputs[0]));
    builder.add(
      type,
      type === 'VectorSlicer' ? this.sliceParams(params, step.context.inputs[0], builder) : params,
      state,
    );
  }

  /** Positions stand in for the names of slots, unless Spark is sure to know the same names. */
  private sliceParams(params: Params, input: Field, builder: SparkStageBuilder): Params {
    const choice = params as { indices: number[]; names: string[] };
    if (choice.names.length === 0 || input.size === undefined) return params;
    const indices = chosenSlots(choice, input);
    const named = indices.slice(choice.indices.length);
    const areSparks = named.every((slot, at) => slotAt(input, slot).sparkName === choice.names[at]);
    const mayDiffer = this.hasUsedTempColumns || builder.usesTempColumns || this.input.some(({ slots }) => slots);
    return areSparks && !mayDiffer ? params : { ...params, indices, names: [] };
  }

  private fillCombination(builder: SparkStageBuilder, { record: { type, params }, binding }: ColumnsStep): void {
    const inputCols = binding.inputs.map(({ kind, sources: [name] }) => {
      if (kind === 'vector') return builder.vectorInput(name);
      if (type === 'VectorAssembler') return builder.numberInput(name, ['string']);
      return this.encodings.has(name) ? builder.prepare(`${sqlName(name)} * 1.0D`) : builder.numberInput(name);
    });
    builder.add(type, { ...params, inputCols, outputCol: builder.output(binding.outputs[0]) });
  }
}
