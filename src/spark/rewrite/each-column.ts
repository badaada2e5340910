// Rewrites the stages that make one output column from each input column.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { InputAdapter } from '../../stages/kit/input-adapters.ts';
import type { Params } from '../../stages/kit/params.ts';
import { asString, sqlName } from './sql-text.ts';
import type { SparkStage, SparkStageBuilder } from './stage-builder.ts';

/** One input column of a step, and its output. `position` is also the index of its state. */
export interface ColumnMapping {
  readonly input: InputAdapter;
  readonly output: string;
  readonly position: number;
}

export function columnMappingsOf({ binding }: ColumnsStep): ColumnMapping[] {
  return binding.inputs.map((input, position) => ({ input, output: binding.outputs[position], position }));
}

/** The column holds doubles but the fit saw ints or floats, so Spark would look for `3.0` where the label is `3`. */
export function hasWidenedLabels({ kind, field }: InputAdapter): boolean {
  return kind === 'label' && field.type === 'double' && field.source?.labelType !== undefined;
}

/** SQL that formats the column's values as the fit formatted its labels. */
export function labelSql(input: InputAdapter): string {
  const column = sqlName(input.sources[0]);
  if (!hasWidenedLabels(input)) return asString(column);
  if (input.field.source?.labelType === 'float') return asString(`CAST(${column} AS FLOAT)`);
  return `if(${column} % 1 = 0, ${asString(`try_cast(${column} AS BIGINT)`)}, ${asString(column)})`;
}

/** The name of a column that Spark's stage can read for this input, cast first if need be. */
export function inputOf(input: InputAdapter, builder: SparkStageBuilder): string {
  const { kind } = input;
  const [name] = input.sources;
  if (hasWidenedLabels(input)) return builder.prepare(labelSql(input));
  if (kind === 'vector') return builder.vectorInput(name);
  return kind === 'number' ? builder.numberInput(name) : builder.input(name);
}

/** The parameters with these columns in place of their own. */
export function withColumns(params: Params, inputs: string[], outputs: string[], isSingle: boolean): Params {
  const cleared = { ...params, inputCol: undefined, inputCols: undefined, outputCol: undefined, outputCols: undefined };
  if (isSingle) return { ...cleared, inputCol: inputs[0], outputCol: outputs[0] };
  return { ...cleared, inputCols: inputs, outputCols: outputs };
}

/** Sets the parameter `one` (such as `threshold`) beside `inputCol`, or `each` (`thresholds`) beside `inputCols`. */
export function perColumn(params: Params, one: string, each: string, values: unknown[]): Params {
  const isSingle = params.inputCol !== undefined;
  return { ...params, [one]: isSingle ? values[0] : undefined, [each]: isSingle ? undefined : values };
}

/** The parameters for a Spark stage that has only `inputCol`. */
export function withOneColumn(params: Params, { input, output }: ColumnMapping, builder: SparkStageBuilder): Params {
  return withColumns(params, [inputOf(input, builder)], [builder.output(output)], true);
}

/** Adds one Spark stage that reads and writes all of these columns. `columnFor` names the column to read for an input. */
export function addColumnStage(
  builder: SparkStageBuilder,
  { type, params, state }: SparkStage,
  mappings: readonly ColumnMapping[],
  columnFor = inputOf,
): void {
  const inputs = mappings.map(({ input }) => columnFor(input, builder));
  const outputs = mappings.map(({ output }) => builder.output(output));
  builder.add(type, withColumns(params, inputs, outputs, params.inputCol !== undefined), state);
}

/** An adapter's `rewrite`, where Spark's stage has `inputCols`. */
export function asMultiColumnStage(step: ColumnsStep, builder: SparkStageBuilder): void {
  addColumnStage(builder, step.record, columnMappingsOf(step));
}

/** An adapter's `rewrite`, where Spark's stage has only `inputCol`. */
export function asStagePerColumn(step: ColumnsStep, builder: SparkStageBuilder): void {
  const { type, params } = step.record;
  const states = step.record.state as unknown[] | undefined;
  for (const mapping of columnMappingsOf(step)) {
    builder.add(type, withOneColumn(params, mapping, builder), states && [states[mapping.position]]);
  }
}
