import { double, int, list, object } from '../../codecs.ts';
import { DataError, quote } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { quantilesOf, type WeightedValues } from '../../math/quantiles.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { optional, withDefault } from '../kit/params.ts';
import { valueForColumn } from '../kit/per-column.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { distribution } from '../statistics/distribution.ts';
import { bucketField, bucketize, bucketLabels, handleNaN, increasingSplits } from './buckets.ts';

const bucketCount = int({ min: 2, max: LIMITS.denseSlots });

function splitsAtQuantiles(tally: WeightedValues, buckets: number): number[] {
  const fractions = Array.from({ length: buckets - 1 }, (_, at) => (at + 1) / buckets);
  const inner = tally.values.length > 0 ? quantilesOf(tally, fractions) : [];
  return [...new Set([Number.NEGATIVE_INFINITY, ...inner, Number.POSITIVE_INFINITY])];
}

export const quantileDiscretizer = defineColumnStage({
  name: 'QuantileDiscretizer',
  summary: 'Number the bucket that each value falls in, with bounds that fill the buckets evenly.',
  example: {
    data: 'hour\n2\n5\n8\n18\n19',
    params: { inputCol: 'hour', outputCol: 'part_of_day', numBuckets: 3 },
  },
  accepts: ['number'],
  params: {
    numBuckets: optional(bucketCount, 'How many buckets; fewer if quantiles coincide. The default is 2.'),
    numBucketsArray: optional(list(bucketCount), 'A number of buckets for each of inputCols.'),
    relativeError: withDefault(double({ min: 0, max: 1 }), 0.001, "How far a bound's rank may be off; 0 is exact."),
    handleInvalid: handleNaN,
  },
  state: object({ splits: increasingSplits }),

  schema(context, state) {
    // Refuses counts that do not match the columns before any data is read.
    valueForColumn(context, 'numBuckets', 'numBucketsArray');
    return state ? bucketField(state.splits) : { type: 'double', awaitsFit: true };
  },

  fit: (context) =>
    fitByAggregate(distribution(context.params.relativeError), (tally, resources) => {
      const buckets = valueForColumn(context, 'numBuckets', 'numBucketsArray') ?? 2;
      const splits = splitsAtQuantiles(tally, buckets);
      const column = `column ${quote(context.input.name)}`;
      if (splits.length < 3) throw new DataError(`${column} has no finite quantile to split at`, 'leave it out');
      if (tally.values.some((value) => !Number.isFinite(value))) {
        resources.warn(`${column} holds infinite values, which count toward its quantiles`);
      }
      if (splits.length <= buckets) {
        resources.warn(`${column} gets ${splits.length - 1} buckets, not ${buckets}, as some quantiles are equal`);
      }
      return { splits };
    }),

  transform: ({ params, input }, { splits }) => bucketize(splits, params.handleInvalid, input.name),

  summaryTables: ({ input }, { splits }) => [
    { title: input.name, columns: ['bucket', 'bounds'], rows: [...bucketLabels(splits).entries()] },
  ],
});
