import { boolean, checked, double, doubles, object } from '../../codecs.ts';
import { DataError, UsageError } from '../../errors.ts';
import { rescaledVector } from '../../table/slots.ts';
import { withValues } from '../../table/vectors.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { slotFindings } from '../kit/summary-tables.ts';
import { slotDistributions } from '../statistics/slot-distributions.ts';
import { isFullMatrix } from '../statistics/slot-layout.ts';
import { ALL_MISSING, LEAVE_OUT, REPLACE_INFINITY, warnOfSlots } from './fit-warnings.ts';
import {
  centreAndScaleSlots,
  factorsOf,
  keepsSparse,
  mapSlots,
  scaleBlock,
  scaleColumns,
  scaleSlots,
  spreads,
  type ValueMap,
} from './slot-maps.ts';

const innerFraction = checked(double({ above: 0, max: 1 }), (value) => (value < 1 ? undefined : 'must be below 1'));

function centring({ median, range }: { median: Float64Array; range: Float64Array }, withScaling: boolean): ValueMap {
  const factors = factorsOf(range, withScaling);
  return (values, slots) => {
    for (let at = 0; at < values.length; at++) values[at] = (values[at] - median[slots[at]]) * factors[slots[at]];
  };
}

export const robustScaler = defineVectorStage({
  name: 'RobustScaler',
  summary: 'Scale each slot by the range between two quantiles, so that outliers do not set the scale.',
  example: {
    data: 'price\n10\n12\n14\n16\n900',
    params: { inputCol: 'price', outputCol: 'price_scaled', withCentering: true },
  },
  slotToSlot: 'independent',
  params: {
    lower: withDefault(innerFraction, 0.25, 'The quantile at which the range starts.'),
    upper: withDefault(innerFraction, 0.75, 'The quantile at which the range ends.'),
    withCentering: withDefault(boolean, false, 'Subtract the median.'),
    withScaling: withDefault(boolean, true, 'Divide by the range. A slot with no range becomes 0.'),
    relativeError: withDefault(double({ min: 0, max: 1 }), 0.001, "How far a quantile's rank may be off; 0 is exact."),
  },
  state: checked(object({ range: spreads, median: doubles }), ({ range, median }) => {
    return range.length === median.length ? undefined : 'must have as many ranges as medians';
  }),

  check({ lower, upper }) {
    if (lower >= upper)
      throw new UsageError(
        `lower is ${lower}, which is not below upper, ${upper}`,
        'give a smaller lower, or a larger upper',
        ['lower'],
      );
  },

  inputSize: (state) => state.range.length,

  schema({ params, input }, state) {
    const field = rescaledVector(input, state?.range.length);
    if (!params.withCentering) return field;
    const sparse = input.sparse && state && keepsSparse(state.range.length, centring(state, params.withScaling));
    return { ...field, sparse, compressed: false };
  },

  fit: ({ params, describeSlot }) =>
    fitByAggregate(slotDistributions(params.relativeError), ({ size, quantiles }, resources) => {
      const range = new Float64Array(size);
      const median = new Float64Array(size);
      for (let slot = 0; slot < size; slot++) {
        const found = quantiles(slot, [params.lower, 0.5, params.upper]);
        if (!found) throw new DataError(`${describeSlot(slot)} ${ALL_MISSING}`, LEAVE_OUT);
        const [low, middle, high] = found;
        range[slot] = high - low;
        median[slot] = middle;
      }
      warnOfSlots({ describeSlot }, resources, size, (slot) => {
        if (Number.isFinite(range[slot]) && Number.isFinite(median[slot])) return undefined;
        return `holds so many infinite values that its quantiles are infinite; ${REPLACE_INFINITY}`;
      });
      return { range, median };
    }),

  transform({ params }, state) {
    const factors = factorsOf(state.range, params.withScaling);
    if (!params.withCentering) return (vectors) => scaleSlots(vectors, factors);
    const centreSparse = mapSlots(state.range.length, centring(state, params.withScaling));
    return (vectors) => {
      if (!isFullMatrix(vectors)) return centreSparse(vectors);
      return withValues(vectors, centreAndScaleSlots(vectors, state.median, factors).values);
    };
  },

  transformSlots: ({ params }, { median, range }) =>
    scaleColumns(factorsOf(range, params.withScaling), params.withCentering ? median : undefined),
  transformBlock: ({ params }, { median, range }) =>
    scaleBlock(factorsOf(range, params.withScaling), params.withCentering ? median : undefined),

  summaryTables: ({ input }, { median, range }) => [slotFindings(input, { median, range })],
});
