// The Spark adapters of the stages that assemble, slice and expand vectors.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { Params } from '../../stages/kit/params.ts';
import { chosenSlots } from '../../stages/vectors/vector-slicer.ts';
import type { Field } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import { asIs } from '../rewrite/named-columns.ts';
import { asVectorStage, vectorColumnOf, withVectorColumns } from '../rewrite/one-vector.ts';
import { sqlName } from '../rewrite/sql-text.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import type { Adapters } from './adapter.ts';

/** Replaces the names of slots by their indices, unless Spark is sure to know the slots by the same names. */
function sliceParams(params: Params, input: Field, builder: SparkStageBuilder): Params {
  const choice = params as { indices: number[]; names: string[] };
  if (choice.names.length === 0 || input.size === undefined) return params;
  const indices = chosenSlots(choice, input);
  const named = indices.slice(choice.indices.length);
  const areSparkNames = named.every((slot, at) => slotAt(input, slot).sparkName === choice.names[at]);
  return areSparkNames && !builder.slotNamesMayDiffer ? params : { ...params, indices, names: [] };
}

/** For a stage that makes one vector of several columns. `numberInput` names the column to read for a number. */
function addCombiningStage(
  { record, binding }: ColumnsStep,
  builder: SparkStageBuilder,
  numberInput: (name: string) => string,
): void {
  const inputCols = binding.inputs.map(({ kind, sources: [name] }) =>
    kind === 'vector' ? builder.vectorInput(name) : numberInput(name),
  );
  builder.add(record.type, { ...record.params, inputCols, outputCol: builder.output(binding.outputs[0]) });
}

export const VECTOR_ADAPTERS = {
  VectorAssembler: {
    rewrite: (step, builder) => addCombiningStage(step, builder, (name) => builder.numberInput(name, ['string'])),
    needsVectorSizes: ({ handleInvalid }) => handleInvalid === 'keep',
  },
  Interaction: {
    rewrite(step, builder) {
      // Spark would one-hot encode a column that it has marked as categorical. Arithmetic drops the mark.
      addCombiningStage(step, builder, (name) =>
        builder.isMarkedCategorical(name) ? builder.prepare(`${sqlName(name)} * 1.0D`) : builder.numberInput(name),
      );
    },
  },
  VectorSlicer: {
    rewrite(step, builder) {
      const params = withVectorColumns(step, vectorColumnOf(step, builder), builder.output(step.binding.outputs[0]));
      builder.add('VectorSlicer', sliceParams(params, step.context.inputs[0], builder));
    },
  },
  PolynomialExpansion: { rewrite: asVectorStage },
  DCT: { rewrite: asVectorStage },
  VectorSizeHint: { rewrite: asIs },
} satisfies Adapters;
