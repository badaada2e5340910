import { EMPTY_TALLY, mergeTallies, QuantileSketch, type Tally, tallyValues } from '../../math/quantiles.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Statistic } from '../kit/stage.ts';
import { groupBySlot } from './slot-groups.ts';
import { type SlotLayout, slotOfPlace } from './slot-layout.ts';

/** The tallies of all places, one after another: thousands of small arrays would be slow to send between threads. */
interface TalliesPart extends Tally {
  readonly layout: SlotLayout;
  readonly rows: number;
  readonly offsets: Int32Array;
  /** How many values each place stores, NaN among them. */
  readonly stored: Int32Array;
}

export interface SlotDistributions {
  readonly size: number;
  tallyOf(slot: number): Tally;
}

/** Moves the numbers to the front, and gives those. */
function dropNaN(values: Float64Array): Float64Array {
  let count = 0;
  for (let at = 0; at < values.length; at++) {
    if (!Number.isNaN(values[at])) values[count++] = values[at];
  }
  return values.subarray(0, count);
}

function tallySlots(vectors: VectorColumn): TalliesPart {
  const groups = groupBySlot(vectors);
  const { layout, values } = groups;
  const weights = new Float64Array(values.length);
  const offsets = new Int32Array(layout.width + 1);
  const stored = new Int32Array(layout.width);
  let used = 0;
  for (let place = 0; place < layout.width; place++) {
    const group = values.subarray(groups.offsets[place], groups.offsets[place + 1]);
    const tally = tallyValues(dropNaN(group));
    stored[place] = group.length;
    values.set(tally.values, used);
    weights.set(tally.weights, used);
    used += tally.values.length;
    offsets[place + 1] = used;
  }
  const rows = vectors.length;
  return { layout, rows, offsets, stored, values: values.slice(0, used), weights: weights.slice(0, used) };
}

/** How each slot's values are distributed. An absent value is a zero; NaN and missing ones are left out. */
export function slotDistributions(relativeError: number): Statistic<VectorColumn, TalliesPart, SlotDistributions> {
  return {
    measure: tallySlots,
    merger() {
      const sketches = new Map<number, QuantileSketch>();
      let stored = new Float64Array(0);
      let rows = 0;
      const tallyOf = (slot: number): Tally => {
        const tally = sketches.get(slot)?.total() ?? EMPTY_TALLY;
        if (stored[slot] === rows) return tally;
        return mergeTallies(tally, { values: Float64Array.of(0), weights: Float64Array.of(rows - stored[slot]) });
      };
      return {
        add(part) {
          if (rows === 0) stored = new Float64Array(part.layout.size);
          rows += part.rows;
          for (let place = 0; place < part.layout.width; place++) {
            const slot = slotOfPlace(part.layout, place);
            const [start, end] = [part.offsets[place], part.offsets[place + 1]];
            stored[slot] += part.stored[place];
            if (start === end) continue;
            const sketch = sketches.get(slot) ?? new QuantileSketch(relativeError);
            sketches.set(slot, sketch);
            sketch.add({ values: part.values.slice(start, end), weights: part.weights.slice(start, end) });
          }
        },
        total: () => ({ size: stored.length, tallyOf }),
      };
    },
  };
}
