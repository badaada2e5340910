// Aggregates the count and the sum of labels for each fold and category, for TargetEncoder.
import { quote, RowError } from '../../errors.ts';
import { withCapacity } from '../../math/growable.ts';
import { ValueCounter } from '../../math/value-counts.ts';
import { sumByCategory } from '../../runtime/kernels/category-sums.ts';
import { regrown } from '../../runtime/release.ts';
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
/** A slot's numbers. A pair has occurred if its count is not 0. */
const [COUNT, SUM, SLOT_WIDTH] = [0, 1, 2];

const PREFETCHED_PAIRS = 256;
/** Takes what is loaded only to have it in the cache, so that the loads are not optimised away. */
const fetched = new Float64Array(1);

/** Keeps the pairs in order of first appearance, which is the order in which their sums are later added. */
class TargetSums {
  private size = 0;
  /** A slot for each key, so that a row costs one cache miss. */
  private direct: Float64Array = new Float64Array(0);
  /** The other pairs, and their slots. */
  private hashed = new ValueCounter();
  private hashedSlots: Float64Array = new Float64Array(0);
  /** Of the pairs so far. */
  private folds: Int32Array = new Int32Array(0);
  private categories: Int32Array = new Int32Array(0);

  constructor(private readonly foldCount: number) {}

  /** The category is a 32-bit integer, and the count is above 0. */
  add(fold: number, category: number, count: number, sum: number): void {
    const key = this.keyOf(fold, category);
    const isDirect = key < DIRECT_KEYS;
    const slot = SLOT_WIDTH * (isDirect ? key : this.hashed.add(fold, category, 1));
    if (isDirect && slot >= this.direct.length) this.direct = regrown(this.direct, slot + SLOT_WIDTH);
    if (!isDirect) this.hashedSlots = withCapacity(this.hashedSlots, slot + SLOT_WIDTH);
    const slots = isDirect ? this.direct : this.hashedSlots;
    if (slots[slot + COUNT] === 0) this.append(fold, category);
    slots[slot + COUNT] += count;
    slots[slot + SUM] += sum;
  }

  /** Loads the slots of these categories' first fold. In so short a loop the processor waits for many at once. */
  prefetch(categories: Float64Array, start: number, end: number): void {
    const { direct, foldCount } = this;
    let sum = 0;
    for (let at = start; at < end; at++) {
      const slot = SLOT_WIDTH * ((categories[at] | 0) - NULL_CATEGORY) * foldCount;
      if (slot < direct.length) sum += direct[slot];
    }
    fetched[0] = sum;
  }

  /** Leaves it empty. */
  drain(): CategoryTargets {
    const { size, folds, categories } = this;
    const counts = new Float64Array(size);
    const sums = new Float64Array(size);
    for (let at = 0; at < size; at++) {
      const key = this.keyOf(folds[at], categories[at]);
      const slots = key < DIRECT_KEYS ? this.direct : this.hashedSlots;
      const slot = SLOT_WIDTH * (key < DIRECT_KEYS ? key : this.hashed.find(folds[at], categories[at]));
      counts[at] = slots[slot + COUNT];
      sums[at] = slots[slot + SUM];
      slots[slot + COUNT] = 0;
      slots[slot + SUM] = 0;
    }
    this.hashed = new ValueCounter();
    this.size = 0;
    return { folds: folds.slice(0, size), categories: new Float64Array(categories.subarray(0, size)), counts, sums };
  }

  private keyOf(fold: number, category: number): number {
    return (category - NULL_CATEGORY) * this.foldCount + fold;
  }

  private append(fold: number, category: number): void {
    const entry = this.size++;
    if (entry === this.folds.length) {
      this.folds = withCapacity(this.folds, this.size);
      this.categories = withCapacity(this.categories, this.size);
    }
    this.folds[entry] = fold;
    this.categories[entry] = category;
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
      try {
        addRows(batchSums, column, labels, rows, options);
      } catch (error) {
        batchSums.drain();
        throw error;
      }
      return batchSums.drain();
    },
    accumulator() {
      const sums = new TargetSums(folds);
      return {
        add(part, firstRow) {
          for (let at = 0; at < part.counts.length; at++) {
            if (at % PREFETCHED_PAIRS === 0)
              sums.prefetch(part.categories, at, Math.min(part.counts.length, at + PREFETCHED_PAIRS));
            const fold = folds === 1 ? 0 : (part.folds[at] + firstRow) % folds;
            sums.add(fold, part.categories[at] | 0, part.counts[at], part.sums[at]);
          }
        },
        total: () => sums.drain(),
      };
    },
  };
}
