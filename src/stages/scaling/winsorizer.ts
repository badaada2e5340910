import { checked, double, object } from '../../codecs.ts';
import { DataError, quote, UsageError } from '../../errors.ts';
import { numberColumn } from '../../table/columns.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { finiteQuantiles } from '../statistics/finite-quantiles.ts';

const share = double({ min: 0, max: 1 });

export const winsorizer = defineColumnStage({
  name: 'Winsorizer',
  summary: 'Clip each number to the range between two learned quantiles. Missing values stay missing.',
  beyondSpark: true,
  example: {
    data: 'price\n10.0\n12.0\n11.0\n9.0\n900.0',
    params: { inputCol: 'price', outputCol: 'clipped', lower: 0.2, upper: 0.8 },
  },
  accepts: ['number'],
  params: {
    lower: withDefault(share, 0.01, 'The quantile of the lower bound. Only finite values count.'),
    upper: withDefault(share, 0.99, 'The quantile of the upper bound.'),
    relativeError: withDefault(share, 0.001, "How far a quantile's rank may be off; 0 is exact."),
  },
  state: checked(object({ min: double(), max: double() }), ({ min, max }) => {
    return min <= max ? undefined : 'must have a min that is at most its max';
  }),

  check({ lower, upper }) {
    if (lower < upper) return;
    throw new UsageError(`lower is ${lower}, which is not below upper, ${upper}`, 'try 0.01 and 0.99', ['lower']);
  },

  schema: () => ({ type: 'double' }),

  fit: ({ params: { lower, upper, relativeError }, input }) =>
    fitByAggregate(finiteQuantiles([lower, upper], relativeError), (bounds) => {
      if (bounds.length === 0) throw new DataError(`column ${quote(input.name)} has no finite values`, 'leave it out');
      return { min: bounds[0], max: bounds[1] };
    }),

  transform(_, { min, max }) {
    return ({ values, nulls }) => {
      const clipped = new Float64Array(values.length);
      for (let row = 0; row < values.length; row++) clipped[row] = Math.min(Math.max(values[row], min), max);
      return numberColumn(clipped, nulls);
    };
  },

  summaryTables: ({ input }, { min, max }) => [{ columns: ['column', 'min', 'max'], rows: [[input.name, min, max]] }],
});
