// Aggregates the distribution, or the sum, of one number column.

import { QuantileSketch, summarizeBatch, type WeightedValues } from '../../math/quantiles.ts';
import { sumPresent } from '../../runtime/kernels/columns.ts';
import { asNumbers, type Column } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';

/** A fresh array of the values that are not null or `ignored`. */
function presentValues(column: Column, ignored: number): Float64Array {
  const { values, nulls } = asNumbers(column);
  if (nulls === null && Number.isNaN(ignored)) return values.slice();
  const present = new Float64Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if ((nulls !== null && nulls[row] === 1) || value === ignored) continue;
    present[count++] = value;
  }
  return present.subarray(0, count);
}

/** A quantile sketch of the values that are not null, NaN or `ignored`. It is exact if `relativeError` is 0. */
export function distribution(
  relativeError: number,
  ignored = Number.NaN,
): Aggregator<Column, WeightedValues, WeightedValues> {
  return {
    partial: (column) => summarizeBatch(presentValues(column, ignored), relativeError),
    accumulator: () => new QuantileSketch(relativeError),
  };
}

export interface Sum {
  readonly sum: number;
  readonly count: number;
}

/** The sum of the values that are not null, NaN or `ignored`. */
export function sumOfPresent(ignored: number): Aggregator<Column, Sum, Sum> {
  return {
    partial(column) {
      const { values, nulls } = asNumbers(column);
      return sumPresent(values, nulls, ignored);
    },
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
