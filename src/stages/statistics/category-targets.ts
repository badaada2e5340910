// Aggregates the count and the sum of labels for each fold and category, for TargetEncoder.
import { quote, RowError } from '../../errors.ts';
import { withCapacity } from '../../math/growable.ts';
import { ValueCounter } from '../../math/value-counts.ts';
import { sumByCategory } from '../../runtime/kernels/category-sums.ts';
import { isNull, type NumberColumn } from '../../table/columns.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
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

/** A pair whose key is below this is found by the key alone, as all are whose categories come from an indexer. */
const DIRECT_KEYS = 2 ** 23;

/** Keeps the pairs in order of first appearance, which is the order in which their sums are later added. */
class TargetSums {
  private size = 0;
  /** By key: the pair's entry plus one, or 0. */
  private directEntries: Int32Array = new Int32Array(0);
  /** The other pairs, and the entry of each. */
  private hashed = new ValueCounter();
  private hashedEntries: number[] = [];
  private folds: Int32Array = new Int32Array(0);
  private categories: Float64Array = new Float64Array(0);
  private counts: Float64Array = new Float64Array(0);
  private sums: Float64Array = new Float64Array(0);

  constructor(private readonly foldCount: number) {}

  /** The category is a 32-bit integer. */
  add(fold: number, category: number, count: number, sum: number): void {
    const key = this.keyOf(fold, category);
    const known = key < this.directEntries.length ? this.directEntries[key] - 1 : -1;
    const entry = known >= 0 ? known : this.findOrInsert(key, fold, category);
    this.counts[entry] += count;
    this.sums[entry] += sum;
  }

  total(): CategoryTargets {
    const { size, folds, categories, counts, sums } = this;
    return {
      folds: folds.slice(0, size),
      categories: categories.slice(0, size),
      counts: counts.slice(0, size),
      sums: sums.slice(0, size),
    };
  }

  clear(): void {
    for (let entry = 0; entry < this.size; entry++) {
      const key = this.keyOf(this.folds[entry], this.categories[entry]);
      if (key < DIRECT_KEYS) this.directEntries[key] = 0;
    }
    this.hashed = new ValueCounter();
    this.hashedEntries = [];
    this.size = 0;
  }

  private keyOf(fold: number, category: number): number {
    return (category - NULL_CATEGORY) * this.foldCount + fold;
  }

  private findOrInsert(key: number, fold: number, category: number): number {
    if (key >= DIRECT_KEYS) {
      const position = this.hashed.add(fold, category, 1);
      this.hashedEntries[position] ??= this.insert(fold, category);
      return this.hashedEntries[position];
    }
    this.directEntries = withCapacity(this.directEntries, key + 1);
    this.directEntries[key] = this.size + 1;
    return this.insert(fold, category);
  }

  private insert(fold: number, category: number): number {
    const entry = this.size++;
    if (entry === this.folds.length) {
      this.folds = withCapacity(this.folds, this.size);
      this.categories = withCapacity(this.categories, this.size);
      this.counts = withCapacity(this.counts, this.size);
      this.sums = withCapacity(this.sums, this.size);
    }
    this.folds[entry] = fold;
    this.categories[entry] = category;
    this.counts[entry] = 0;
    this.sums[entry] = 0;
    return entry;
  }
}

export interface TargetOptions {
  readonly name: string;
  readonly labelName: string;
  readonly isBinary: boolean;
  /** Row i of the input is in fold i mod `folds`. */
  readonly folds: number;
}

function addRows(
  sums: TargetSums,
  column: NumberColumn,
  labels: NumberColumn,
  rows: BatchRows,
  options: TargetOptions,
): void {
  const { name, labelName, isBinary, folds } = options;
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
    sums.add(rows.originOf(row) % folds, isNull(column, row) ? NULL_CATEGORY : value | 0, 1, target);
  }
}

/** Rows whose label is null or NaN are left out. */
export function categoryTargets(options: TargetOptions): Aggregator<NumberColumn, CategoryTargets, CategoryTargets> {
  const { folds } = options;
  const batchSums = new TargetSums(folds);
  return {
    partial(column, rows, label) {
      const labels = label as NumberColumn;
      const isPlain = folds === 1 && !column.nulls && !labels.nulls;
      const summed = isPlain && sumByCategory(column.values, labels.values, options.isBinary);
      if (summed) return { ...summed, folds: new Int32Array(summed.counts.length) };
      batchSums.clear();
      addRows(batchSums, column, labels, rows, options);
      return batchSums.total();
    },
    accumulator() {
      const sums = new TargetSums(folds);
      return {
        add(part, firstRow) {
          for (let at = 0; at < part.counts.length; at++) {
            const fold = folds === 1 ? 0 : (part.folds[at] + firstRow) % folds;
            sums.add(fold, part.categories[at] | 0, part.counts[at], part.sums[at]);
          }
        },
        total: () => sums.total(),
      };
    },
  };
}
