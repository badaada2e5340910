// Aggregates the minimum and maximum of each slot of a vector column.
import { extremesOfBlock } from '../../runtime/kernels/number-blocks.ts';
import { minMaxOfColumn } from '../../runtime/kernels/number-columns.ts';
import type { NumberBlock } from '../../table/blocks.ts';
import type { NumberColumn, VectorColumn } from '../../table/columns.ts';
import type { Owned } from '../../typed-arrays.ts';
import type { Aggregator } from '../kit/stage.ts';
import { layOutSlots, type SlotLayout, slotAtPosition } from './slot-layout.ts';

export interface SlotMinMax {
  readonly min: Owned<Float64Array>;
  readonly max: Owned<Float64Array>;
}

interface PartialMinMax extends SlotMinMax {
  readonly layout: SlotLayout;
  readonly rows: number;
  readonly stored: Int32Array;
}

/** As in Spark, the search starts from the largest finite numbers, which a slot of nothing but NaN keeps. */
function emptyMinMax(width: number): SlotMinMax {
  return { min: new Float64Array(width).fill(Number.MAX_VALUE), max: new Float64Array(width).fill(-Number.MAX_VALUE) };
}

function partialMinMax(vectors: VectorColumn): PartialMinMax {
  const { values, missing } = vectors;
  const { layout, positions } = layOutSlots(vectors);
  const { min, max } = emptyMinMax(layout.width);
  const stored = new Int32Array(layout.width);
  for (let at = 0; at < positions.length; at++) {
    const position = positions[at];
    stored[position]++;
    if (missing !== undefined && missing[at] === 1) continue;
    // Adding zero turns -0 into 0.
    if (values[at] < min[position]) min[position] = values[at] + 0;
    if (values[at] > max[position]) max[position] = values[at] + 0;
  }
  return { layout, rows: vectors.length, stored, min, max };
}

function partialMinMaxOfColumns(
  size: number,
  rows: number,
  extremesOf: (slot: number) => { min: number; max: number },
): PartialMinMax {
  const { min, max } = emptyMinMax(size);
  for (let slot = 0; slot < size; slot++) {
    const extremes = extremesOf(slot);
    // Adding zero turns -0 into 0.
    min[slot] = extremes.min + 0;
    max[slot] = extremes.max + 0;
  }
  return { layout: { size, width: size, slots: null }, rows, stored: new Int32Array(size).fill(rows), min, max };
}

function partialMinMaxOfSlots(columns: readonly NumberColumn[]): PartialMinMax {
  const rows = columns[0].length;
  return partialMinMaxOfColumns(columns.length, rows, (slot) => minMaxOfColumn(columns[slot], rows));
}

function partialMinMaxOfBlock(block: NumberBlock): PartialMinMax {
  const pairs = extremesOfBlock(block);
  return partialMinMaxOfColumns(block.width, block.rows, (slot) => ({
    min: pairs[2 * slot],
    max: pairs[2 * slot + 1],
  }));
}

/** Each slot's least and greatest value. An absent value is a zero; NaN and missing ones are left out. */
export const slotMinMax: Aggregator<VectorColumn, PartialMinMax, SlotMinMax> = {
  partial: partialMinMax,
  partialOfSlots: partialMinMaxOfSlots,
  partialOfBlock: partialMinMaxOfBlock,
  accumulator() {
    let { min, max } = emptyMinMax(0);
    let stored = new Float64Array(0);
    let rows = 0;
    return {
      add(part) {
        if (rows === 0) {
          ({ min, max } = emptyMinMax(part.layout.size));
          stored = new Float64Array(part.layout.size);
        }
        rows += part.rows;
        for (let position = 0; position < part.layout.width; position++) {
          const slot = slotAtPosition(part.layout, position);
          stored[slot] += part.stored[position];
          min[slot] = Math.min(min[slot], part.min[position]);
          max[slot] = Math.max(max[slot], part.max[position]);
        }
      },
      total: () => ({
        min: min.map((value, slot) => (stored[slot] < rows ? Math.min(value, 0) : value)),
        max: max.map((value, slot) => (stored[slot] < rows ? Math.max(value, 0) : value)),
      }),
    };
  },
};
