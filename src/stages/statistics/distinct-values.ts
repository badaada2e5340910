// Aggregates the distinct values of each slot, up to a limit, for VectorIndexer.
import { ValueCounter } from '../../math/value-counts.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';
import { layOutSlots, type SlotLayout, slotAtPosition } from './slot-layout.ts';

/** The distinct values at each position, other than zero and NaN. It stops collecting past `maxDistinct`. */
class DistinctValues {
  readonly counter = new ValueCounter();
  private readonly found: Int32Array;

  constructor(
    width: number,
    private readonly maxDistinct: number,
  ) {
    this.found = new Int32Array(width);
  }

  add(position: number, value: number): void {
    if (this.found[position] > this.maxDistinct) return;
    const sizeBefore = this.counter.size;
    if (this.counter.add(position, value, 1) === sizeBefore) this.found[position]++;
  }
}

interface PartialDistinctValues {
  readonly layout: SlotLayout;
  readonly rows: number;
  readonly nonZeros: Int32Array;
  readonly hasNaN: Uint8Array;
  readonly positions: Int32Array;
  readonly values: Float64Array;
}

function partialDistinctValues(vectors: VectorColumn, maxDistinct: number): PartialDistinctValues {
  const { values } = vectors;
  const { layout, positions } = layOutSlots(vectors);
  const distinct = new DistinctValues(layout.width, maxDistinct);
  const nonZeros = new Int32Array(layout.width);
  const hasNaN = new Uint8Array(layout.width);
  for (let at = 0; at < positions.length; at++) {
    if (values[at] === 0) continue;
    nonZeros[positions[at]]++;
    if (Number.isNaN(values[at])) hasNaN[positions[at]] = 1;
    else distinct.add(positions[at], values[at]);
  }
  const found = distinct.counter.entries();
  return { layout, rows: vectors.length, nonZeros, hasNaN, positions: found.slots, values: found.values };
}

/**
 * Each slot's distinct values: zero first, then the others ascending, then NaN. A slot with more than `maxDistinct`
 * gets an empty list. An absent value is a zero.
 */
export function distinctSlotValues(maxDistinct: number): Aggregator<VectorColumn, PartialDistinctValues, number[][]> {
  return {
    partial: (vectors) => partialDistinctValues(vectors, maxDistinct),
    accumulator() {
      let distinct = new DistinctValues(0, maxDistinct);
      let nonZeros = new Float64Array(0);
      let hasNaN = new Uint8Array(0);
      let rows = 0;
      return {
        add(part) {
          const { layout } = part;
          if (rows === 0) {
            distinct = new DistinctValues(layout.size, maxDistinct);
            nonZeros = new Float64Array(layout.size);
            hasNaN = new Uint8Array(layout.size);
          }
          rows += part.rows;
          for (let position = 0; position < layout.width; position++) {
            nonZeros[slotAtPosition(layout, position)] += part.nonZeros[position];
            hasNaN[slotAtPosition(layout, position)] |= part.hasNaN[position];
          }
          for (let at = 0; at < part.values.length; at++)
            distinct.add(slotAtPosition(layout, part.positions[at]), part.values[at]);
        },
        total() {
          const { slots, values } = distinct.counter.entries();
          const bySlot = Array.from(nonZeros, (): number[] => []);
          for (let at = 0; at < slots.length; at++) bySlot[slots[at]].push(values[at]);
          return bySlot.map((found, slot) => {
            found.sort((a, b) => a - b);
            if (nonZeros[slot] < rows) found.unshift(0);
            if (hasNaN[slot] === 1) found.push(Number.NaN);
            return found.length > maxDistinct ? [] : found;
          });
        },
      };
    },
  };
}
