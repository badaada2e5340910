import { boolean, checked, doubles, object } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { rescaledVector } from '../../table/slots.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { beyondSpark, optional, withDefault } from '../kit/params.ts';
import { fitByAggregate, fixedState } from '../kit/stage.ts';
import { slotFindings } from '../kit/summary-tables.ts';
import { type SlotMoments, slotMoments } from '../statistics/moments.ts';
import { storedForScaling } from '../vectors/spark-storage.ts';
import { ALL_MISSING, LEAVE_OUT, warnOfSlots } from './fit-warnings.ts';
import { centreAndScaleSlots, factorsOf, scaleBlock, scaleColumns, scaleSlots, spreads } from './slot-maps.ts';

function problemOf({ counts, mean, variance }: SlotMoments, slot: number): string | undefined {
  if (counts[slot] === 0) return `${ALL_MISSING}, so StandardScaler learns no scale for it; ${LEAVE_OUT}`;
  if (Number.isFinite(mean[slot]) && Number.isFinite(variance[slot])) return undefined;
  const fix = 'replace such values first, as with Imputer';
  return `holds NaN, infinite or huge values, so its mean or standard deviation is not finite; ${fix}`;
}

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

  fit(context) {
    const { mean, std } = context.params;
    const size = (mean ?? std)?.length;
    if (size !== undefined)
      return fixedState({ mean: mean ?? new Float64Array(size), std: std ?? new Float64Array(size).fill(1) });
    return fitByAggregate(slotMoments, (moments, resources) => {
      warnOfSlots(context, resources, moments.mean.length, (slot) => problemOf(moments, slot));
      return { mean: moments.mean, std: moments.variance.map(Math.sqrt) };
    });
  },

  transform({ params, input }, { mean, std }) {
    const factors = factorsOf(std, params.withStd);
    return (vectors) =>
      params.withMean
        ? centreAndScaleSlots(vectors, mean, factors)
        : scaleSlots(storedForScaling(vectors, input, factors), factors);
  },

  transformSlots: ({ params }, { mean, std }) =>
    scaleColumns(factorsOf(std, params.withStd), params.withMean ? mean : undefined),
  transformBlock: ({ params }, { mean, std }) =>
    scaleBlock(factorsOf(std, params.withStd), params.withMean ? mean : undefined),

  summaryTables: ({ input }, { mean, std }) => [slotFindings(input, { mean, std })],
});
