import type { VectorColumn } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';
import { layOutSlots, type SlotLayout, slotOfPlace } from './slot-layout.ts';

export interface SlotExtremes {
  readonly min: Float64Array;
  readonly max: Float64Array;
}

interface ExtremesPart extends SlotExtremes {
  readonly layout: SlotLayout;
  readonly rows: number;
  readonly stored: Int32Array;
}

/** As in Spark, the search starts from the largest finite numbers, which a slot of nothing but NaN keeps. */
function noExtremes(width: number): SlotExtremes {
  return { min: new Float64Array(width).fill(Number.MAX_VALUE), max: new Float64Array(width).fill(-Number.MAX_VALUE) };
}

function measureExtremes(vectors: VectorColumn): ExtremesPart {
  const { values, missing } = vectors;
  const { layout, places } = layOutSlots(vectors);
  const { min, max } = noExtremes(layout.width);
  const stored = new Int32Array(layout.width);
  for (let at = 0; at < places.length; at++) {
    const place = places[at];
    stored[place]++;
    if (missing !== undefined && missing[at] === 1) continue;
    // Adding zero turns -0 into 0.
    if (values[at] < min[place]) min[place] = values[at] + 0;
    if (values[at] > max[place]) max[place] = values[at] + 0;
  }
  return { layout, rows: vectors.length, stored, min, max };
}

/** Each slot's least and greatest value. An absent value is a zero; NaN and missing ones are left out. */
export const slotExtremes: Aggregator<VectorColumn, ExtremesPart, SlotExtremes> = {
  partial: measureExtremes,
  accumulator() {
    let { min, max } = noExtremes(0);
    let stored = new Float64Array(0);
    let rows = 0;
    return {
      add(part) {
        if (rows === 0) {
          ({ min, max } = noExtremes(part.layout.size));
          stored = new Float64Array(part.layout.size);
        }
        rows += part.rows;
        for (let place = 0; place < part.layout.width; place++) {
          const slot = slotOfPlace(part.layout, place);
          stored[slot] += part.stored[place];
          min[slot] = Math.min(min[slot], part.min[place]);
          max[slot] = Math.max(max[slot], part.max[place]);
        }
      },
      total: () => ({
        min: min.map((value, slot) => (stored[slot] < rows ? Math.min(value, 0) : value)),
        max: max.map((value, slot) => (stored[slot] < rows ? Math.max(value, 0) : value)),
      }),
    };
  },
};
