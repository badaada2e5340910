// Aggregates over the frame of each row. Doubles are added from the frame's first row on, as in Spark.
import type { AggregateValues } from '../../runtime/kernels/group-states.ts';
import { unmarkedRows } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { gather } from '../../table/take.ts';
import { type Frames, framesAmongKept } from './frames.ts';
import { type AggregateFunction, isVariance } from './functions.ts';
import { aggregateColumn, finishMeans, finishVariances, isAbove } from './numbers.ts';

/** Spark adds every sliding frame anew. For a longer one that takes too long, and partial sums are kept. */
const MAX_ROWS_ADDED_ANEW = 256;

function lengthsOf({ starts, ends }: Frames): Float64Array {
  const lengths = new Float64Array(starts.length);
  for (let at = 0; at < starts.length; at++) lengths[at] = ends[at] - starts[at];
  return lengths;
}

/** A long sliding frame is the sum of its rows before a pivot, kept for each start, and of those from the pivot on. */
function sumsOf(values: Float64Array, { starts, ends }: Frames): Float64Array {
  const sums = new Float64Array(starts.length);
  let sumsToPivot: Float64Array | undefined;
  let pivot = 0;
  let added = 0;
  let sumFromPivot = 0;
  for (let at = 0; at < starts.length; at++) {
    const start = starts[at];
    const end = ends[at];
    const isLong = end - start > MAX_ROWS_ADDED_ANEW;
    if (start > pivot || (start < pivot && !isLong)) {
      // A frame that shares no row with the last one is added from its start in any case.
      const keepsPartialSums = isLong && start < added;
      pivot = keepsPartialSums ? end : start;
      added = pivot;
      sumFromPivot = 0;
      if (keepsPartialSums) sumsToPivot = fillSumsToPivot(values, start, pivot, sumsToPivot);
    }
    for (; added < end; added++) sumFromPivot += values[added];
    sums[at] = start < pivot ? (sumsToPivot as Float64Array)[start] + sumFromPivot : sumFromPivot;
  }
  return sums;
}

function fillSumsToPivot(
  values: Float64Array,
  start: number,
  pivot: number,
  sums: Float64Array = new Float64Array(values.length),
): Float64Array {
  let sum = 0;
  for (let at = pivot - 1; at >= start; at--) {
    sum += values[at];
    sums[at] = sum;
  }
  return sums;
}

/** The sums of squared deviations, by Welford's update in Spark's form. */
function squaresOf(values: Float64Array, { starts, ends }: Frames): Float64Array {
  const results = new Float64Array(starts.length);
  let first = 0;
  let added = 0;
  let mean = 0;
  let squares = 0;
  for (let at = 0; at < starts.length; at++) {
    if (starts[at] !== first) {
      first = starts[at];
      added = first;
      mean = 0;
      squares = 0;
    }
    for (; added < ends[at]; added++) {
      const deviation = values[added] - mean;
      const step = deviation / (added - first + 1);
      mean += step;
      squares += deviation * (deviation - step);
    }
    results[at] = squares;
  }
  return results;
}

/** A monotonic queue holds the positions that could still be the best of a frame. Of equal values the first wins. */
function extremesOf(values: Float64Array, { starts, ends }: Frames, isMax: boolean): Float64Array {
  const results = new Float64Array(starts.length);
  const queue = new Int32Array(values.length);
  let head = 0;
  let tail = 0;
  let added = 0;
  for (let at = 0; at < starts.length; at++) {
    while (head < tail && queue[head] < starts[at]) head++;
    for (added = Math.max(added, starts[at]); added < ends[at]; added++) {
      const value = values[added];
      for (; tail > head; tail--) {
        const last = values[queue[tail - 1]];
        if (!(isMax ? isAbove(value, last) : isAbove(last, value))) break;
      }
      queue[tail++] = added;
    }
    if (head < tail) results[at] = values[queue[head]];
  }
  return results;
}

/** The input and the result are by position. */
export function aggregateFrames(
  called: AggregateFunction,
  { values: all, skipped }: AggregateValues,
  allRows: Frames,
): Column {
  const { name } = called;
  // Leaving the skipped values out first spares each loop a test.
  const values = skipped && name !== 'count' ? gather(all, unmarkedRows(skipped)) : all;
  const frames = skipped ? framesAmongKept(allRows, skipped) : allRows;
  const counts = lengthsOf(frames);
  let results = counts;
  if (name === 'sum') results = sumsOf(values, frames);
  if (name === 'avg') results = finishMeans(sumsOf(values, frames), counts);
  if (name === 'min' || name === 'max') results = extremesOf(values, frames, name === 'max');
  if (isVariance(name)) results = finishVariances(name, squaresOf(values, frames), counts);
  return aggregateColumn(called, results, counts);
}
