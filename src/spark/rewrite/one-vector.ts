// Rewrites the stages that read one vector, which featmill also lets a list of number columns stand for.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { Params } from '../../stages/kit/params.ts';
import { asDouble, sqlDouble, sqlName } from './sql-text.ts';
import { cannotRewrite, type SparkStageBuilder } from './stage-builder.ts';

/** The column that holds the input vector. Number columns are first assembled, with this `handleInvalid`. */
export function vectorColumnOf(
  { record, binding }: ColumnsStep,
  builder: SparkStageBuilder,
  handleInvalid = 'error',
): string {
  const { sources } = binding.inputs[0];
  if (!record.params.inputCols) return builder.vectorInput(sources[0]);
  const inputCols = sources.map((name) => builder.numberInput(name, ['string']));
  const outputCol = builder.tempColumn();
  builder.add('VectorAssembler', { inputCols, outputCol, handleInvalid });
  return outputCol;
}

/** The step's parameters with these columns in place of its own. */
export function withVectorColumns({ record, stage }: ColumnsStep, input: string, outputCol: string): Params {
  const inputParam = 'featuresCol' in stage.params ? 'featuresCol' : 'inputCol';
  return { ...record.params, [inputParam]: input, outputCol };
}

/** An adapter's `rewrite`, where Spark's stage reads a vector and writes one column. */
export function asVectorStage(step: ColumnsStep, builder: SparkStageBuilder): void {
  const { type, state } = step.record;
  if (step.binding.outputAdapter) throw cannotRewrite(`${type} on number columns`, 'assemble them into a vector first');
  const input = vectorColumnOf(step, builder);
  builder.add(type, withVectorColumns(step, input, builder.output(step.binding.outputs[0])), state);
}

/**
 * An adapter's `rewrite`, for a stage that gives number columns back for number columns. No Spark stage takes a
 * vector apart, so `toSql` then gives an expression for each output, from an expression for each input as a double.
 */
export function asVectorStageOrSql<S extends ColumnsStep>(
  toSql: (columns: string[], record: S['record'], builder: SparkStageBuilder) => string[],
): (step: S, builder: SparkStageBuilder) => void {
  return (step, builder) => {
    const { inputs, outputs, outputAdapter } = step.binding;
    if (!outputAdapter) {
      asVectorStage(step, builder);
      return;
    }
    const columns = inputs[0].sources.map((name) => asDouble(sqlName(name)));
    const expressions = toSql(columns, step.record, builder);
    for (const [slot, name] of outputs.entries()) builder.compute(name, expressions[slot]);
  };
}

/** `(column - centre) * factor` for each column. Either part may be left out. */
export function scaledSql(columns: string[], factors?: Float64Array, centres?: Float64Array): string[] {
  return columns.map((column, slot) => {
    const centred = centres ? `(${column} - ${sqlDouble(centres[slot])})` : column;
    return factors ? `${centred} * ${sqlDouble(factors[slot])}` : centred;
  });
}
