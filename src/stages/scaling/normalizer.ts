import { double } from '../../codecs.ts';
import { pow } from '../../math/pow.ts';
import { rescaledVector } from '../../table/slots.ts';
import { withValues } from '../../table/vectors.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';

type Norm = (values: Float64Array, start: number, end: number) => number;

const sumOfMagnitudes: Norm = (values, start, end) => {
  let sum = 0;
  for (let at = start; at < end; at++) sum += Math.abs(values[at]);
  return sum;
};

const euclideanLength: Norm = (values, start, end) => {
  let sum = 0;
  for (let at = start; at < end; at++) sum += values[at] * values[at];
  return Math.sqrt(sum);
};

/** The largest absolute value. As in Spark, a NaN is ignored. */
const largestMagnitude: Norm = (values, start, end) => {
  let largest = 0;
  for (let at = start; at < end; at++) {
    if (Math.abs(values[at]) > largest) largest = Math.abs(values[at]);
  }
  return largest;
};

function normOf(p: number): Norm {
  if (p === 1) return sumOfMagnitudes;
  if (p === 2) return euclideanLength;
  if (p === Number.POSITIVE_INFINITY) return largestMagnitude;
  return (values, start, end) => {
    let sum = 0;
    for (let at = start; at < end; at++) sum += pow(Math.abs(values[at]), p);
    return pow(sum, 1 / p);
  };
}

export const normalizer = defineVectorStage({
  name: 'Normalizer',
  summary: 'Scale each row to a length of 1. A row of zeros stays as it is.',
  example: {
    data: 'point\n"[3.0,4.0]"\n"[0.0,-2.0]"',
    params: { inputCol: 'point', outputCol: 'direction' },
  },
  slotToSlot: 'dependent',
  params: {
    p: withDefault(double({ min: 1 }), 2, 'Which norm measures the length. Infinity takes the largest magnitude.'),
  },
  schema: ({ input }) => rescaledVector(input),

  transform({ params }) {
    const norm = normOf(params.p);
    return (vectors) => {
      const { values, offsets } = vectors;
      const scaled = new Float64Array(values.length);
      for (let row = 0; row < vectors.length; row++) {
        const end = offsets[row + 1];
        const length = norm(values, offsets[row], end);
        const divisor = length === 0 ? 1 : length;
        for (let at = offsets[row]; at < end; at++) scaled[at] = values[at] / divisor;
      }
      return withValues(vectors, scaled);
    };
  },
});
