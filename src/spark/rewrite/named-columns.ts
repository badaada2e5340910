// Rewrites the stages whose results depend on their columns' names, so that no temporary column can stand in.
import { quote, UsageError } from '../../errors.ts';
import type { ColumnsStep } from '../../pipeline/steps.ts';
import { hasWidenedLabels } from './each-column.ts';
import { needsQuoting, type SparkStageBuilder } from './stage-builder.ts';

/** An adapter's `rewrite` that leaves the parameters and the columns unchanged. */
export function asIs({ record, binding }: ColumnsStep, builder: SparkStageBuilder): void {
  // This throws for a list, which Spark would not take for a vector.
  for (const { kind, sources } of binding.inputs) if (kind === 'vector') builder.vectorInput(sources[0]);
  builder.add(record.type, record.params, record.state);
}

/** Throws if Spark's stage could not take one of `names`, or one of the step's inputs, without a rename or a cast. */
export function requirePlainColumns(step: ColumnsStep, names: readonly string[]): void {
  const { type } = step.record;
  const quoted = names.find(needsQuoting);
  if (quoted !== undefined) {
    const hint = 'rename it in the data, or with an earlier SQLTransformer';
    throw new UsageError(`Spark's ${type} cannot take a column named ${quote(quoted)}`, hint);
  }
  const widened = step.binding.inputs.find(hasWidenedLabels)?.field;
  if (widened) {
    const fitted = widened.source?.labelType;
    const message = `column ${quote(widened.name)} is a double, and Spark's ${type} would not find its ${fitted} labels`;
    throw new UsageError(message, `give --types ${widened.name}=${fitted}, or run without --engine spark`);
  }
}
