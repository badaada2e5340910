// The Spark adapters of the stages that put numbers in bins.
import type { ColumnsStep } from '../../pipeline/steps.ts';
import type { Params } from '../../stages/kit/params.ts';
import { addColumnStage, columnMappingsOf, perColumn } from '../rewrite/each-column.ts';
import type { SparkStageBuilder } from '../rewrite/stage-builder.ts';
import type { Adapters } from './adapter.ts';
import { fitColumns } from './fit.ts';

/** `splits` has the bounds of each input column. */
function addBucketizer(step: ColumnsStep, builder: SparkStageBuilder, splits: number[][]): void {
  const params = perColumn(step.record.params, 'splits', 'splitsArray', splits);
  addColumnStage(builder, { type: 'Bucketizer', params }, columnMappingsOf(step));
}

export const BIN_ADAPTERS = {
  Binarizer: {
    rewrite(step, builder) {
      const mappings = columnMappingsOf(step);
      const { threshold = 0, thresholds = mappings.map(() => threshold) } = step.record.params;
      const params = perColumn(step.record.params, 'threshold', 'thresholds', thresholds);
      addColumnStage(builder, { type: 'Binarizer', params }, mappings);
    },
  },
  Bucketizer: {
    rewrite(step, builder) {
      const { splits, splitsArray } = step.record.params;
      addBucketizer(step, builder, splits ? step.binding.inputs.map(() => splits) : (splitsArray as number[][]));
    },
  },
  // Spark's fit returns a Bucketizer, which has the splits as parameters.
  QuantileDiscretizer: {
    layout: 'inlined',
    async fit(request) {
      const mappings = columnMappingsOf(request.step);
      const { numBuckets = 2, numBucketsArray = mappings.map(() => numBuckets) } = request.step.record.params;
      const withCounts = (params: Params): Params =>
        perColumn(params, 'numBuckets', 'numBucketsArray', numBucketsArray);
      const bucketizer = await fitColumns(request, mappings, withCounts);
      const { splits, splitsArray = [splits] } = bucketizer.params as { splits: number[]; splitsArray?: number[][] };
      return splitsArray.map((bounds) => ({ splits: bounds }));
    },
    rewrite(step, builder) {
      const splits = step.record.state.map((column) => column.splits);
      addBucketizer(step, builder, splits);
    },
  },
} satisfies Adapters;
