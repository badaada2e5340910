// Sorts and counts doubles, and thins the result, for the quantile sketch.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { QuantilesKernel } from '../kernel-bindings.ts';

const kernel = new QuantilesKernel(arena);
const DIGIT_COUNT_BYTES = 2 ** 15;

export interface SortedCounts {
  readonly values: Owned<Float64Array>;
  readonly weights: Owned<Float64Array>;
  /** Some values were merged into larger ones. */
  readonly isCompressed: boolean;
}

function copiedOut(valuesAt: number, weightsAt: number, count: number, isCompressed: boolean): SortedCounts {
  const values = arena.copyOut(Float64Array, valuesAt, count);
  return { values, weights: arena.copyOut(Float64Array, weightsAt, count), isCompressed };
}

/** The distinct values that are not NaN, and their counts. More than `maxExact` are compressed to `capacity`. */
export function sortAndCount(values: Float64Array, maxExact: number, capacity: number): SortedCounts {
  arena.beginFrame();
  const out = arena.alloc(values.byteLength);
  const weights = arena.alloc(values.byteLength);
  const digitCounts = arena.alloc(DIGIT_COUNT_BYTES);
  const count = kernel.sortAsKeys(arena.addressOf(values), values.length, out, weights, digitCounts);
  const isCompressed = kernel.hasMoreDistinct(out, count, maxExact);
  const skipped = isCompressed ? Math.floor(count / capacity) : 0;
  return copiedOut(out, weights, kernel.weighKeys(out, count, skipped, weights), isCompressed);
}

/** As `sortAndCount` with no compression, for entries that each stand for their count of values. */
export function sortCounted(entries: Float64Array, counts: Float64Array): SortedCounts {
  const { length, byteLength } = entries;
  arena.beginFrame();
  const out = arena.alloc(byteLength);
  const weights = arena.alloc(byteLength);
  const entriesAt = arena.addressOf(entries);
  const sorted = kernel.sortAsKeys(entriesAt, length, out, weights, arena.alloc(DIGIT_COUNT_BYTES));
  const distinct = kernel.weighKeys(out, sorted, 0, weights);
  kernel.addCounts(entriesAt, arena.addressOf(counts), length, out, weights, distinct);
  return copiedOut(out, weights, distinct, false);
}

/** Keeps about `capacity` values, the extremes among them. No rank moves by more than total / capacity. */
export function compressCounts(values: Float64Array, weights: Float64Array, capacity: number): SortedCounts {
  arena.beginFrame();
  const valuesAt = arena.copyIn(values);
  const weightsAt = arena.copyIn(weights);
  return copiedOut(valuesAt, weightsAt, kernel.compress(valuesAt, weightsAt, values.length, capacity), true);
}

type Counts = Readonly<Record<'values' | 'weights', Float64Array>>;

/** Merges two lists of distinct ascending values. More than `capacity` are compressed to that. */
export function mergeCounts(a: Counts, b: Counts, capacity: number): SortedCounts {
  arena.beginFrame();
  const out = arena.alloc(a.values.byteLength + b.values.byteLength);
  const weights = arena.alloc(a.values.byteLength + b.values.byteLength);
  const left = [arena.addressOf(a.values), arena.addressOf(a.weights), a.values.length] as const;
  const right = [arena.addressOf(b.values), arena.addressOf(b.weights), b.values.length] as const;
  const distinct = kernel.merge(...left, ...right, out, weights);
  if (distinct <= capacity) return copiedOut(out, weights, distinct, false);
  return copiedOut(out, weights, kernel.compress(out, weights, distinct, capacity), true);
}
