// Aggregates the count and the sum of labels for each fold and category, for TargetEncoder.
import { quote, RowError } from '../../errors.ts';
import { withCapacity } from '../../math/growable.ts';
import { ValueCounter } from '../../math/value-counts.ts';
import { isNull, type NumberColumn } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';

/** What stands for a null among the categories, as in Spark's saved models. */
export const NULL_CATEGORY = -1;

/** For each pair of a fold and a category that occurs: how many rows have it, and the sum of their labels. */
export interface CategoryTargets {
  readonly folds: Int32Array;
  readonly categories: Float64Array;
  readonly counts: Float64Array;
  readonly sums: Float64Array;
}

class TargetSums {
  private readonly counter = new ValueCounter();
  private sums = new Float64Array(16);

  add(fold: number, category: number, count: number, sum: number): void {
    const entry = this.counter.add(fold, category, count);
    if (entry === this.sums.length) this.sums = withCapacity(this.sums, entry + 1);
    this.sums[entry] += sum;
  }

  total(): CategoryTargets {
    const { slots, values, counts } = this.counter.entries();
    return { folds: slots, categories: values, counts, sums: this.sums.slice(0, counts.length) };
  }
}

interface Options {
  readonly name: string;
  readonly labelName: string;
  readonly isBinary: boolean;
  /** Row i of the input is in fold i mod `folds`. */
  readonly folds: number;
}

/** Rows whose label is null or NaN are left out. */
export function categoryTargets(options: Options): Aggregator<NumberColumn, CategoryTargets, CategoryTargets> {
  const { name, labelName, isBinary, folds } = options;
  return {
    partial(column, rows, label) {
      const labels = label as NumberColumn;
      const sums = new TargetSums();
      for (let row = 0; row < column.length; row++) {
        const target = labels.values[row];
        if (isNull(labels, row) || Number.isNaN(target)) continue;
        if (isBinary && target !== 0 && target !== 1) {
          const message = `column ${quote(labelName)} has ${target}, but a binary label is 0 or 1`;
          throw new RowError(row, message, 'set targetType to "continuous"');
        }
        const value = column.values[row];
        if (!isNull(column, row) && !(value >= 0 && value === (value | 0))) {
          const message = `column ${quote(name)} has ${value}, which is not the index of a category`;
          throw new RowError(row, message, 'put the column through StringIndexer first');
        }
        sums.add(rows.originOf(row) % folds, isNull(column, row) ? NULL_CATEGORY : value, 1, target);
      }
      return sums.total();
    },
    accumulator() {
      const sums = new TargetSums();
      return {
        add(part, firstRow) {
          for (let at = 0; at < part.counts.length; at++) {
            sums.add((part.folds[at] + firstRow) % folds, part.categories[at], part.counts[at], part.sums[at]);
          }
        },
        total: () => sums.total(),
      };
    },
  };
}
