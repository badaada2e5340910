// Summarizes many distinct doubles for the quantile sketch, without sorting them.
import { arena } from '../arena.ts';
import { HistogramKernel } from '../kernel-bindings.ts';
import type { SortedCounts } from './quantiles.ts';

const kernel = new HistogramKernel(arena);

/** Of the table of sampled values, and of the counts of the sort. */
const TABLE_BYTES = 2 ** 15;
const BIN_BYTES = 16;
const MAX_SAMPLES = 2048;
const MIN_STRIDE = 8;
const MAX_SHARE_OF_REPEATS = 0.08;
/** With bins this much smaller than an entry of the summary, hardly one is overfull by chance. */
const MIN_BINS_PER_ENTRY = 3;

/** A guess, from a sample. NaN does not count as a repeat. */
export function seemsMostlyDistinct(values: Float64Array): boolean {
  const samples = Math.min(MAX_SAMPLES, Math.floor(values.length / MIN_STRIDE));
  arena.beginFrame();
  const table = arena.alloc(TABLE_BYTES);
  const repeats = kernel.countRepeats(arena.addressOf(values), samples, Math.floor(values.length / samples), table);
  return repeats <= MAX_SHARE_OF_REPEATS * samples;
}

/**
 * About `capacity` of the values that are not NaN, with weights. No rank moves by more than their count over `capacity`.
 * Undefined unless more than `maxExact` are sure to be distinct, which must be several times the capacity.
 */
export function summarizeByHistogram(
  values: Float64Array,
  maxExact: number,
  capacity: number,
): SortedCounts | undefined {
  const { length } = values;
  arena.beginFrame();
  const positions = arena.alloc(4 * length);
  const binsOfValues = arena.alloc(4 * length);
  const bins = arena.alloc(BIN_BYTES * length);
  const keys = arena.alloc(values.byteLength);
  const digitCounts = arena.alloc(TABLE_BYTES);
  const out = arena.alloc(values.byteLength);
  const weights = arena.alloc(values.byteLength);
  const valuesAt = arena.addressOf(values);

  const count = kernel.findCoarseBins(valuesAt, length, positions);
  if (count <= maxExact) return undefined;
  const maxWeight = Math.floor(count / capacity) + 1;
  const binBits = Math.floor(Math.log2(maxWeight / MIN_BINS_PER_ENTRY));
  const binCount = (count >> binBits) + 1;
  if (kernel.countFinely(valuesAt, length, positions, binBits, bins, binCount, binsOfValues) <= maxExact)
    return undefined;
  if (kernel.largestBin(bins, binCount) > maxWeight) {
    kernel.sortOverfullBins(valuesAt, length, binsOfValues, maxWeight, keys, out, digitCounts);
  }
  const size = kernel.summarize(bins, binCount, maxWeight, keys, out, weights);
  return {
    values: arena.copyOut(Float64Array, out, size),
    weights: arena.copyOut(Float64Array, weights, size),
    isCompressed: true,
  };
}
