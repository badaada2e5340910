// The stages that read one vector, which ours may make of number columns.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { Stage } from '../../stages/kit/stage.ts';
import type { SparkStageBuilder } from './stage-builder.ts';

export function readsOneVector(stage: Stage): boolean {
  return stage.params.inputCols?.beyondSpark === true;
}

/** The column that holds the stage's vector. `handleInvalid` says what a null among number columns does. */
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
