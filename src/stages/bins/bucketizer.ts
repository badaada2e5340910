import { list } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { type ColumnContext, defineColumnStage } from '../kit/define-column.ts';
import { optional, type ParamsOf } from '../kit/params.ts';
import { valueForColumn } from '../kit/per-column.ts';
import { bucketField, bucketize, handleNaN, increasingSplits } from './buckets.ts';

const PARAMS = {
  splits: optional(
    increasingSplits,
    'The bounds of the buckets. A bucket holds its lower bound, and the last one both.',
  ),
  splitsArray: optional(list(increasingSplits), 'The splits of each of inputCols.'),
  handleInvalid: handleNaN,
};

function splitsOf(context: ColumnContext<ParamsOf<typeof PARAMS>>): number[] {
  const splits = valueForColumn(context, 'splits', 'splitsArray');
  if (splits) return splits;
  throw new UsageError('splits is missing', 'give splits, or let QuantileDiscretizer find them');
}

export const bucketizer = defineColumnStage({
  name: 'Bucketizer',
  summary: 'Number the bucket that each value falls in, given the bounds of the buckets.',
  example: {
    data: 'age\n9\n18\n70',
    params: { inputCol: 'age', outputCol: 'age_group', splits: [0, 18, 65, 'Infinity'] },
  },
  accepts: ['number'],
  params: PARAMS,
  schema: (context) => bucketField(splitsOf(context)),
  transform: (context) => bucketize(splitsOf(context), context.params.handleInvalid, context.input.name),
});
