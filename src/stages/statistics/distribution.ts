// Aggregates the distribution, or the sum, of one number column.

import { type BatchSummary, QuantileSketch, summarizeBatch, type WeightedValues } from '../../math/quantiles.ts';
import { fillMissing, sumPresent } from '../../runtime/kernels/columns.ts';
import { sumsOfBlock } from '../../runtime/kernels/number-blocks.ts';
import { asNumbers, type Column } from '../../table/columns.ts';
import type { Aggregator, BlockAggregator } from '../kit/stage.ts';

/** The column's values, with NaN for each that is null or `ignored`. */
export function withNaNForMissing(column: Column, ignored: number): Float64Array {
  const { values, nulls } = asNumbers(column);
  return nulls === null && Number.isNaN(ignored) ? values : fillMissing(values, nulls, ignored, Number.NaN);
}

/** A quantile sketch of the values that are not null, NaN or `ignored`. It is exact if `relativeError` is 0. */
export function distribution(
  relativeError: number,
  ignored = Number.NaN,
): Aggregator<Column, BatchSummary, WeightedValues> {
  return {
    partial: (column) => summarizeBatch(withNaNForMissing(column, ignored), relativeError),
    accumulator: () => new QuantileSketch(relativeError),
  };
}

export interface Sum {
  readonly sum: number;
  readonly count: number;
}

/** The sum of the values that are not null, NaN or `ignored`. */
export function sumOfPresent(ignored: number): BlockAggregator<Sum, Sum> {
  return {
    partial(column) {
      const { values, nulls } = asNumbers(column);
      return sumPresent(values, nulls, ignored);
    },
    numbersOfBlock: (block) => sumsOfBlock(block, ignored),
    partOfColumn: (numbers, column) => ({ sum: numbers[2 * column], count: numbers[2 * column + 1] }),
    accumulator() {
      const total = { sum: 0, count: 0 };
      return {
        add(part) {
          total.sum += part.sum;
          total.count += part.count;
        },
        total: () => total,
      };
    },
  };
}
