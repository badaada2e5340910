import type { VectorColumn } from '../../table/columns.ts';
import type { Statistic } from '../kit/stage.ts';
import { layOutSlots, type SlotLayout, slotOfPlace } from './slot-layout.ts';

/** For each slot: how many values, their mean, and the sum of their squared distances from it. */
interface Moments {
  readonly counts: Float64Array;
  readonly means: Float64Array;
  readonly squares: Float64Array;
}

/** The moments of the stored values alone. Absent zeros are added at the end. */
interface MomentsPart extends Moments {
  readonly layout: SlotLayout;
  readonly rows: number;
  /** Only number columns have missing values, and they have no absent zeros. */
  readonly hasMissing: boolean;
}

export interface SlotMoments {
  readonly mean: Float64Array;
  /** The sample variance: 0 for fewer than two values. */
  readonly variance: Float64Array;
}

function emptyMoments(width: number): Moments {
  return { counts: new Float64Array(width), means: new Float64Array(width), squares: new Float64Array(width) };
}

function measureMoments(vectors: VectorColumn): MomentsPart {
  const { values, missing } = vectors;
  const { layout, places } = layOutSlots(vectors);
  const { counts, means, squares } = emptyMoments(layout.width);
  // Summing distances from a slot's first value keeps a constant slot's mean exact, and so its variance zero.
  const firsts = new Float64Array(layout.width);
  for (let at = 0; at < places.length; at++) {
    if (missing !== undefined && missing[at] === 1) continue;
    const place = places[at];
    if (counts[place]++ === 0) firsts[place] = values[at];
    means[place] += values[at] - firsts[place];
  }
  for (let place = 0; place < layout.width; place++) {
    if (counts[place] > 0) means[place] = firsts[place] + means[place] / counts[place];
  }
  for (let at = 0; at < places.length; at++) {
    if (missing !== undefined && missing[at] === 1) continue;
    const distance = values[at] - means[places[at]];
    squares[places[at]] += distance * distance;
  }
  return { layout, rows: vectors.length, hasMissing: missing !== undefined, counts, means, squares };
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
export const slotMoments: Statistic<VectorColumn, MomentsPart, SlotMoments> = {
  measure: measureMoments,
  merger() {
    let merged = emptyMoments(0);
    let rows = 0;
    let hasMissing = false;
    return {
      add(part) {
        if (rows === 0) merged = emptyMoments(part.layout.size);
        rows += part.rows;
        hasMissing ||= part.hasMissing;
        for (let place = 0; place < part.layout.width; place++) {
          addGroup(merged, slotOfPlace(part.layout, place), part.counts[place], part.means[place], part.squares[place]);
        }
      },
      total() {
        const { counts, means, squares } = merged;
        const variance = new Float64Array(means.length);
        for (let slot = 0; slot < means.length; slot++) {
          if (!hasMissing) addGroup(merged, slot, rows - counts[slot], 0, 0);
          if (counts[slot] > 1) variance[slot] = squares[slot] / (counts[slot] - 1);
        }
        return { mean: means, variance };
      },
    };
  },
};
