import { UsageError } from '../../errors.ts';
import { boolean, checked, doubles, object } from '../../shapes.ts';
import { rescaledVector } from '../../table/slots.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { slotFindings } from '../kit/findings.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { given, learn } from '../kit/stage.ts';
import { slotMoments } from '../statistics/moments.ts';
import { centreAndScaleSlots, reciprocals, scaleSlots, spreads } from './slot-maps.ts';

export const standardScaler = defineVectorStage({
  name: 'StandardScaler',
  summary: 'Scale each slot to a standard deviation of 1, and optionally centre it.',
  example: {
    data: 'age,income\n25,30000\n40,52000\n58,47000',
    params: { inputCols: ['age', 'income'], withMean: true },
  },
  slotToSlot: 'independent',
  params: {
    withMean: withDefault(boolean, false, 'Subtract the mean. This makes sparse vectors dense.'),
    withStd: withDefault(boolean, true, 'Divide by the sample standard deviation. A constant slot becomes 0.'),
    mean: beyondSpark(optional(doubles, 'The mean of each slot, in place of a fit.')),
    std: beyondSpark(optional(spreads, 'The standard deviation of each slot, in place of a fit.')),
  },
  state: checked(object({ mean: doubles, std: spreads }), ({ mean, std }) => {
    return mean.length === std.length ? undefined : 'must have as many means as deviations';
  }),

  check({ mean, std, withMean, withStd }) {
    if (mean && std && mean.length !== std.length) {
      throw new UsageError(
        `mean has ${mean.length} values but std has ${std.length}`,
        'give one of each for every slot',
        ['std'],
      );
    }
    if (std && !mean && withMean)
      throw new UsageError('withMean needs mean beside std', 'give both, or neither', ['std']);
    if (mean && !std && withStd)
      throw new UsageError('withStd needs std beside mean', 'give both, or neither', ['mean']);
  },

  inputSize: (state) => state.std.length,

  schema: ({ params, input }, state) => ({
    ...rescaledVector(input, state?.std.length),
    sparse: input.sparse && !params.withMean,
    compressed: input.compressed && !params.withMean,
  }),

  fit({ params: { mean, std } }) {
    const size = (mean ?? std)?.length;
    if (size !== undefined)
      return given({ mean: mean ?? new Float64Array(size), std: std ?? new Float64Array(size).fill(1) });
    return learn(slotMoments, (moments) => ({ mean: moments.mean, std: moments.variance.map(Math.sqrt) }));
  },

  transform({ params }, { mean, std }) {
    const factors = params.withStd ? reciprocals(std) : new Float64Array(std.length).fill(1);
    return (vectors) => (params.withMean ? centreAndScaleSlots(vectors, mean, factors) : scaleSlots(vectors, factors));
  },

  findings: ({ input }, { mean, std }) => [slotFindings(input, { mean, std })],
});
