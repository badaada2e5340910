import { double, list } from '../../codecs.ts';
import { type NumberColumn, numberColumn, type VectorColumn } from '../../table/columns.ts';
import { BINARY, rescaledVector } from '../../table/slots.ts';
import { toDense, withValues } from '../../table/vectors.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { refuseNullVectors } from '../kit/define-vector.ts';
import { optional } from '../kit/params.ts';
import { valueForColumn } from '../kit/per-column.ts';

function flagsAbove(values: Float64Array, threshold: number): Float64Array {
  const flags = new Float64Array(values.length);
  for (let at = 0; at < values.length; at++) flags[at] = values[at] > threshold ? 1 : 0;
  return flags;
}

function binarizeNumbers({ values, nulls }: NumberColumn, threshold: number): NumberColumn {
  const flags = flagsAbove(values, threshold);
  if (nulls) {
    for (let row = 0; row < flags.length; row++) flags[row] *= 1 - nulls[row];
  }
  return numberColumn(flags);
}

function binarizeVectors(vectors: VectorColumn, threshold: number): VectorColumn {
  if (!(threshold < 0)) return withValues(vectors, flagsAbove(vectors.values, threshold));
  // The absent zeros are above a negative threshold. In Spark, so is a NaN in a vector.
  const flags = toDense(vectors);
  const { values } = flags;
  for (let at = 0; at < values.length; at++) values[at] = values[at] <= threshold ? 0 : 1;
  return flags;
}

export const binarizer = defineColumnStage({
  name: 'Binarizer',
  summary: 'Write 1 for each number or slot above a threshold, and 0 for any other, also a null or a NaN.',
  example: {
    data: 'score\n0.2\n0.5\n0.8',
    params: { inputCol: 'score', outputCol: 'passed', threshold: 0.5 },
  },
  accepts: ['number', 'vector'],
  params: {
    threshold: optional(double(), 'The greatest value that gives 0. The default is 0.'),
    thresholds: optional(list(double()), 'A threshold for each of inputCols.'),
  },

  schema(context) {
    const { input } = context;
    const threshold = valueForColumn(context, 'threshold', 'thresholds') ?? 0;
    if (input.type !== 'vector') return { type: 'double', categories: BINARY };
    return { ...rescaledVector(input), sparse: input.sparse && !(threshold < 0) };
  },

  transform(context) {
    const threshold = valueForColumn(context, 'threshold', 'thresholds') ?? 0;
    return (column) => {
      if (column.kind === 'number') return binarizeNumbers(column, threshold);
      refuseNullVectors(column, context.input.name);
      return binarizeVectors(column, threshold);
    };
  },
});
