// Aggregates a quantile sketch for each slot of a vector column.

import {
  type BatchSummary,
  countDistinct,
  mergeWeighted,
  NO_WEIGHTED_VALUES,
  QuantileSketch,
  quantilesOf,
  summarizeBatch,
  type WeightedValues,
} from '../../math/quantiles.ts';
import { ValueCounter } from '../../math/value-counts.ts';
import { regrown, releaseBuffer } from '../../runtime/release.ts';
import type { NumberColumn, VectorColumn } from '../../table/columns.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';
import { withNaNForMissing } from './distribution.ts';
import { groupBySlot } from './slot-groups.ts';
import { type SlotLayout, slotAtPosition } from './slot-layout.ts';

/** A slot with fewer values than this, as most of a text vector's have, is not worth a sketch of its own. */
const MIN_VALUES_TO_COUNT = 64;

const SummaryKind = { Exact: 0, Compressed: 1, Unsorted: 2 } as const;

/** The values of each position in turn: summarized if it has many, and otherwise as they occurred. */
interface PartialDistributions extends WeightedValues {
  readonly layout: SlotLayout;
  readonly rows: number;
  readonly offsets: Int32Array;
  /** How many values each position stores, NaN included. */
  readonly stored: Int32Array;
  /** The `SummaryKind` of each position that has many values. */
  readonly kinds: Uint8Array;
}

export interface SlotDistributions {
  readonly size: number;
  /** The slot's quantile for each of the `fractions`; undefined if the slot has only missing values. */
  quantiles(slot: number, fractions: readonly number[]): number[] | undefined;
}

function kindOf(summary: BatchSummary): number {
  if (!summary.weights) return SummaryKind.Unsorted;
  return summary.isCompressed ? SummaryKind.Compressed : SummaryKind.Exact;
}

/** A sketch copies unsorted values, but may keep a summary, which should not hold on to the whole batch's arrays. */
function summaryOf(kind: number, values: Float64Array, weights: Float64Array): BatchSummary {
  if (kind === SummaryKind.Unsorted) return { values };
  return { values: values.slice(), weights: weights.slice(), isCompressed: kind === SummaryKind.Compressed };
}

/** The values of a batch's positions, as they are summarized in turn. */
class PartialBuilder {
  private values = new Float64Array(0);
  private weights = new Float64Array(0);
  private readonly offsets: Int32Array;
  private readonly stored: Int32Array;
  private readonly kinds: Uint8Array;
  private position = 0;

  constructor(
    private readonly layout: SlotLayout,
    private readonly relativeError: number,
  ) {
    this.offsets = new Int32Array(layout.width + 1);
    this.stored = new Int32Array(layout.width);
    this.kinds = new Uint8Array(layout.width);
  }

  /** The next position has the values from `start` up to `end`. */
  add(values: Float64Array, start: number, end: number): void {
    const { position } = this;
    let used = this.offsets[position];
    if (end - start >= MIN_VALUES_TO_COUNT) {
      const summary = summarizeBatch(values.subarray(start, end), this.relativeError);
      this.reserve(used + summary.values.length);
      this.values.set(summary.values, used);
      if (summary.weights) this.weights.set(summary.weights, used);
      this.kinds[position] = kindOf(summary);
      used += summary.values.length;
    } else {
      this.reserve(used + end - start);
      for (let at = start; at < end; at++) {
        if (Number.isNaN(values[at])) continue;
        this.values[used] = values[at];
        this.weights[used++] = 1;
      }
    }
    this.stored[position] = end - start;
    this.offsets[++this.position] = used;
  }

  finish(rows: number): PartialDistributions {
    const { layout, offsets, stored, kinds } = this;
    const used = offsets[layout.width];
    const counted = { values: this.values.slice(0, used), weights: this.weights.slice(0, used) };
    releaseBuffer(this.values);
    releaseBuffer(this.weights);
    return { layout, rows, offsets, stored, kinds, ...counted };
  }

  private reserve(count: number): void {
    this.values = regrown(this.values, count);
    this.weights = regrown(this.weights, count);
  }
}

function partialDistributions(vectors: VectorColumn, relativeError: number): PartialDistributions {
  const { layout, offsets, values } = groupBySlot(vectors);
  const builder = new PartialBuilder(layout, relativeError);
  for (let position = 0; position < layout.width; position++)
    builder.add(values, offsets[position], offsets[position + 1]);
  return builder.finish(vectors.length);
}

function partialDistributionsOfSlots(columns: readonly NumberColumn[], relativeError: number): PartialDistributions {
  const builder = new PartialBuilder({ size: columns.length, width: columns.length, slots: null }, relativeError);
  for (const column of columns) builder.add(withNaNForMissing(column, Number.NaN), 0, column.length);
  return builder.finish(columns[0].length);
}

class DistributionsAccumulator implements Accumulator<PartialDistributions, SlotDistributions> {
  private readonly sketches = new Map<number, QuantileSketch>();
  /** One shared table for the slots with few values. A slot moves on to a sketch once it has too many distinct ones. */
  private readonly rareValues = new ValueCounter();
  private rareCounts = new Int32Array(0);
  private stored = new Float64Array(0);
  private rows = 0;

  constructor(private readonly relativeError: number) {}

  add({ layout, rows, offsets, stored, kinds, values, weights }: PartialDistributions): void {
    if (this.rows === 0) {
      this.stored = new Float64Array(layout.size);
      this.rareCounts = new Int32Array(layout.size);
    }
    this.rows += rows;
    const { rareValues, rareCounts } = this;
    for (let position = 0; position < layout.width; position++) {
      const slot = slotAtPosition(layout, position);
      const start = offsets[position];
      const end = offsets[position + 1];
      this.stored[slot] += stored[position];
      if (start === end) continue;
      if (stored[position] >= MIN_VALUES_TO_COUNT) {
        this.sketchOf(slot).add(summaryOf(kinds[position], values.subarray(start, end), weights.subarray(start, end)));
      } else if (rareCounts[slot] >= MIN_VALUES_TO_COUNT) {
        this.sketchOf(slot).add(countDistinct(values.slice(start, end)));
      } else {
        const sizeBefore = rareValues.size;
        for (let at = start; at < end; at++) rareValues.add(slot, values[at], 1);
        rareCounts[slot] += rareValues.size - sizeBefore;
      }
    }
  }

  private sketchOf(slot: number): QuantileSketch {
    const sketch = this.sketches.get(slot) ?? new QuantileSketch(this.relativeError);
    this.sketches.set(slot, sketch);
    return sketch;
  }

  /** Returns a function from a slot to its values in `rareValues`, sorted. */
  private rareValuesBySlot(): (slot: number) => WeightedValues {
    const { slots, values, counts } = this.rareValues.entries();
    const lastEntry = new Int32Array(this.stored.length).fill(-1);
    const entryBefore = new Int32Array(slots.length);
    for (let entry = 0; entry < slots.length; entry++) {
      entryBefore[entry] = lastEntry[slots[entry]];
      lastEntry[slots[entry]] = entry;
    }
    return (slot) => {
      const entries: number[] = [];
      for (let entry = lastEntry[slot]; entry >= 0; entry = entryBefore[entry]) entries.push(entry);
      entries.sort((a, b) => values[a] - values[b]);
      return {
        values: Float64Array.from(entries, (entry) => values[entry]),
        weights: Float64Array.from(entries, (entry) => counts[entry]),
      };
    };
  }

  total(): SlotDistributions {
    const { stored, rows, sketches } = this;
    const rareValuesOf = this.rareValuesBySlot();
    return {
      size: stored.length,
      quantiles(slot, fractions) {
        const zeros = rows - stored[slot];
        const fallsOnZero = (fraction: number): boolean => stored[slot] < Math.min(fraction, 1 - fraction) * zeros - 1;
        if (fractions.every(fallsOnZero)) return fractions.map(() => 0);
        let summary = mergeWeighted(sketches.get(slot)?.total() ?? NO_WEIGHTED_VALUES, rareValuesOf(slot));
        if (zeros > 0)
          summary = mergeWeighted(summary, { values: Float64Array.of(0), weights: Float64Array.of(zeros) });
        return summary.values.length > 0 ? quantilesOf(summary, fractions) : undefined;
      },
    };
  }
}

/** How each slot's values are distributed. An absent value is a zero; NaN and missing ones are left out. */
export function slotDistributions(
  relativeError: number,
): Aggregator<VectorColumn, PartialDistributions, SlotDistributions> {
  return {
    partial: (vectors) => partialDistributions(vectors, relativeError),
    partialOfSlots: (columns) => partialDistributionsOfSlots(columns, relativeError),
    accumulator: () => new DistributionsAccumulator(relativeError),
  };
}
