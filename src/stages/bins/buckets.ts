// The transform that Bucketizer and QuantileDiscretizer share: a binary search of the splits.

import { checked, double, list } from '../../codecs.ts';
import { quote, RowError } from '../../errors.ts';
import { countUpTo } from '../../math/binary-search.ts';
import { findBuckets } from '../../runtime/kernels/buckets.ts';
import { type NumberColumn, numberColumn } from '../../table/columns.ts';
import { javaDoubleText } from '../../table/labels.ts';
import type { FieldInfo } from '../../table/schema.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import { handleInvalid, type InvalidMode } from '../kit/params.ts';

const MIN_ROWS_FOR_KERNEL = 64;

export const increasingSplits = checked(list(double(), 3), (splits) => {
  const rises = splits.every((split, at) => at === 0 || split > splits[at - 1]);
  return rises ? undefined : 'must rise from each value to the next';
});

export const handleNaN = handleInvalid(
  'For a NaN: stop, drop the row, or put it in an extra bucket. A null stays null, except that `skip` drops it.',
);

export function bucketLabels(splits: readonly number[]): string[] {
  return splits.slice(1).map((end, bucket) => `${javaDoubleText(splits[bucket])}, ${javaDoubleText(end)}`);
}

/** As in Spark, the extra bucket of `keep` is not among the categories. */
export function bucketField(splits: readonly number[]): FieldInfo {
  return { type: 'double', categories: { count: splits.length - 1, labels: bucketLabels(splits), ordinal: true } };
}

/** The index of the last split that is not above the value, or -1. */
function lastSplitReached(splits: Float64Array, value: number): number {
  const last = countUpTo(splits, value) - 1;
  // Java orders -0 before 0.
  const isJustBelow = value === 0 && Object.is(value, -0) && Object.is(splits[last], 0);
  return isJustBelow ? last - 1 : last;
}

export function bucketize(
  splits: readonly number[],
  mode: InvalidMode,
  name: string,
): (column: NumberColumn, rows: BatchRows) => NumberColumn {
  const bounds = Float64Array.from(splits);
  const bucketCount = bounds.length - 1;
  const end = bounds[bucketCount];
  const outside = (row: number, value: number): RowError => {
    const shown = Object.is(value, -0) ? '-0.0' : value;
    const message = `column ${quote(name)} has ${shown}, outside the splits from ${bounds[0]} to ${end}`;
    return new RowError(row, message, 'start the splits with -Infinity and end them with Infinity');
  };
  return ({ values, nulls }, rows) => {
    const suitsKernel = values.length >= Math.max(MIN_ROWS_FOR_KERNEL, bounds.length) && !(nulls && mode === 'skip');
    const found = suitsKernel && findBuckets(values, nulls, bounds);
    if (found) return numberColumn(found, nulls);
    const buckets = new Float64Array(values.length);
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (nulls !== null && nulls[row] === 1) {
        if (mode === 'skip') rows.skip(row);
      } else if (Number.isNaN(value)) {
        if (mode === 'error') {
          throw new RowError(row, `column ${quote(name)} is NaN`, 'set handleInvalid to "keep" or "skip" to go on');
        }
        if (mode === 'skip') rows.skip(row);
        buckets[row] = bucketCount;
      } else {
        const bucket = value === end ? bucketCount - 1 : lastSplitReached(bounds, value);
        const isOutside = bucket < 0 || bucket === bucketCount;
        if (isOutside && !rows.skipped?.[row]) throw outside(row, value);
        buckets[row] = bucket;
      }
    }
    return numberColumn(buckets, nulls);
  };
}
