// Aggregates some quantiles of the finite values of one number column.
import { type BatchSummary, QuantileSketch, quantilesOf, summarizeBatch } from '../../math/quantiles.ts';
import { isNull, type NumberColumn } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';

/** A sketch may merge the smallest value into a larger one, so the range is kept beside it. */
interface SketchedRange {
  readonly summary: BatchSummary;
  readonly min: number;
  readonly max: number;
}

function sketchedRange(column: NumberColumn, relativeError: number): SketchedRange {
  const finite = new Float64Array(column.length);
  let count = 0;
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let row = 0; row < column.length; row++) {
    const value = column.values[row];
    if (isNull(column, row) || !Number.isFinite(value)) continue;
    finite[count++] = value;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { summary: summarizeBatch(finite.subarray(0, count), relativeError), min, max };
}

/** The total has a value for each of the ascending `fractions`, exact at 0 and 1. It is empty if no value is finite. */
export function finiteQuantiles(
  fractions: readonly number[],
  relativeError: number,
): Aggregator<NumberColumn, SketchedRange, number[]> {
  return {
    partial: (column) => sketchedRange(column, relativeError),
    accumulator() {
      const sketch = new QuantileSketch(relativeError);
      let min = Number.POSITIVE_INFINITY;
      let max = Number.NEGATIVE_INFINITY;
      return {
        add(part) {
          sketch.add(part.summary);
          min = Math.min(min, part.min);
          max = Math.max(max, part.max);
        },
        total() {
          if (min > max) return [];
          const quantiles = quantilesOf(sketch.total(), fractions);
          // Adding 0 turns -0 into 0.
          if (fractions[0] === 0) quantiles[0] = min + 0;
          if (fractions.at(-1) === 1) quantiles[quantiles.length - 1] = max + 0;
          return quantiles;
        },
      };
    },
  };
}
