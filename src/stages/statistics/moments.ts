// Aggregates the mean and variance of each slot of a vector column.

import { denseMoments, moments } from '../../runtime/kernels/columns.ts';
import { momentsOfBlock } from '../../runtime/kernels/number-blocks.ts';
import { momentsOfColumns } from '../../runtime/kernels/number-columns.ts';
import type { NumberBlock } from '../../table/blocks.ts';
import { type NumberColumn, nullsIfAny, type VectorColumn } from '../../table/columns.ts';
import { requireDenseFits } from '../../table/vectors.ts';
import type { Owned } from '../../typed-arrays.ts';
import type { Aggregator } from '../kit/stage.ts';
import { layOutSlots, type SlotLayout, slotAtPosition } from './slot-layout.ts';

/** For each slot: how many values, their mean, and the sum of their squared distances from it. */
interface Moments {
  readonly counts: Owned<Float64Array>;
  readonly means: Owned<Float64Array>;
  readonly squares: Owned<Float64Array>;
}

/** The moments of the stored values alone. Absent zeros are added at the end. */
interface PartialMoments {
  /** For each position of the layout: the count, the mean and the sum of squared deviations. */
  readonly triples: Float64Array;
  readonly layout: SlotLayout;
  readonly rows: number;
  /** Only number columns have missing values, and they have no absent zeros. */
  readonly hasMissing: boolean;
}

export interface SlotMoments {
  readonly mean: Owned<Float64Array>;
  /** The sample variance: 0 for fewer than two values. */
  readonly variance: Owned<Float64Array>;
  /** The values that were not missing. */
  readonly counts: Owned<Float64Array>;
}

function emptyMoments(width: number): Moments {
  return { counts: new Float64Array(width), means: new Float64Array(width), squares: new Float64Array(width) };
}

function partialMoments(vectors: VectorColumn): PartialMoments {
  const { values, missing } = vectors;
  const { indices, length, size } = vectors;
  // The kernel walks down a pair of slots at a time, which suits a short batch of wide rows.
  if (!indices && !missing && size >= length && values.length === length * size) {
    requireDenseFits(size);
    const triples = denseMoments(values, length, size);
    return { layout: { size, width: size, slots: null }, rows: length, hasMissing: false, triples };
  }
  const { layout, positions } = layOutSlots(vectors);
  const triples = moments(values, positions, missing, layout.width);
  return { layout, rows: vectors.length, hasMissing: missing !== undefined, triples };
}

function partialMomentsOfSlots(columns: readonly NumberColumn[]): PartialMoments {
  const size = columns.length;
  const rows = columns[0].length;
  const hasMissing = columns.some(({ nulls }) => nulls !== null);
  return { layout: { size, width: size, slots: null }, rows, hasMissing, triples: momentsOfColumns(columns, rows) };
}

function partialMomentsOfBlock(block: NumberBlock): PartialMoments {
  const { width, rows, nulls } = block;
  const hasMissing = nulls !== null && nullsIfAny(nulls) !== null;
  return { layout: { size: width, width, slots: null }, rows, hasMissing, triples: momentsOfBlock(block) };
}

export function meanOfFirstSlot({ triples }: PartialMoments): number {
  return triples[1];
}

/** Adds a group of values to a slot, by the formula of Chan, Golub and LeVeque. */
function addGroup(into: Moments, slot: number, count: number, mean: number, squares: number): void {
  if (count === 0) return;
  const before = into.counts[slot];
  const share = count / (before + count);
  const shift = mean - into.means[slot];
  into.counts[slot] = before + count;
  into.means[slot] += shift * share;
  into.squares[slot] += before === 0 ? squares : squares + shift * shift * before * share;
}

/** Each slot's mean and variance. An absent value is a zero; a missing one is left out. */
export const slotMoments: Aggregator<VectorColumn, PartialMoments, SlotMoments> = {
  partial: partialMoments,
  partialOfSlots: partialMomentsOfSlots,
  partialOfBlock: partialMomentsOfBlock,
  accumulator() {
    let merged = emptyMoments(0);
    let rows = 0;
    let hasMissing = false;
    return {
      add(part) {
        if (rows === 0) merged = emptyMoments(part.layout.size);
        rows += part.rows;
        hasMissing ||= part.hasMissing;
        for (let position = 0; position < part.layout.width; position++) {
          const at = 3 * position;
          addGroup(
            merged,
            slotAtPosition(part.layout, position),
            part.triples[at],
            part.triples[at + 1],
            part.triples[at + 2],
          );
        }
      },
      total() {
        const { counts, means, squares } = merged;
        const variance = new Float64Array(means.length);
        for (let slot = 0; slot < means.length; slot++) {
          if (!hasMissing) addGroup(merged, slot, rows - counts[slot], 0, 0);
          if (counts[slot] > 1) variance[slot] = squares[slot] / (counts[slot] - 1);
        }
        return { mean: means, variance, counts };
      },
    };
  },
};
