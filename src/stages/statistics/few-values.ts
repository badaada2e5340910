import { ValueCounter } from '../../math/value-counts.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Aggregator } from '../kit/stage.ts';
import { layOutSlots, type SlotLayout, slotOfPlace } from './slot-layout.ts';

/** Distinct values of each place, other than zero and NaN. It stops collecting once a place has more than `most`. */
class DistinctValues {
  readonly counter = new ValueCounter();
  private readonly found: Int32Array;

  constructor(
    width: number,
    private readonly most: number,
  ) {
    this.found = new Int32Array(width);
  }

  add(place: number, value: number): void {
    if (this.found[place] > this.most) return;
    const sizeBefore = this.counter.size;
    if (this.counter.add(place, value, 1) === sizeBefore) this.found[place]++;
  }
}

interface FewValuesPart {
  readonly layout: SlotLayout;
  readonly rows: number;
  readonly nonZeros: Int32Array;
  readonly hasNaN: Uint8Array;
  readonly places: Int32Array;
  readonly values: Float64Array;
}

function measureFewValues(vectors: VectorColumn, most: number): FewValuesPart {
  const { values } = vectors;
  const { layout, places } = layOutSlots(vectors);
  const distinct = new DistinctValues(layout.width, most);
  const nonZeros = new Int32Array(layout.width);
  const hasNaN = new Uint8Array(layout.width);
  for (let at = 0; at < places.length; at++) {
    if (values[at] === 0) continue;
    nonZeros[places[at]]++;
    if (Number.isNaN(values[at])) hasNaN[places[at]] = 1;
    else distinct.add(places[at], values[at]);
  }
  const found = distinct.counter.entries();
  return { layout, rows: vectors.length, nonZeros, hasNaN, places: found.slots, values: found.values };
}

/**
 * Each slot's distinct values: zero first, then the others rising, then NaN. A slot with more than `most` has none.
 * An absent value is a zero.
 */
export function fewValues(most: number): Aggregator<VectorColumn, FewValuesPart, number[][]> {
  return {
    partial: (vectors) => measureFewValues(vectors, most),
    accumulator() {
      let distinct = new DistinctValues(0, most);
      let nonZeros = new Float64Array(0);
      let hasNaN = new Uint8Array(0);
      let rows = 0;
      return {
        add(part) {
          const { layout } = part;
          if (rows === 0) {
            distinct = new DistinctValues(layout.size, most);
            nonZeros = new Float64Array(layout.size);
            hasNaN = new Uint8Array(layout.size);
          }
          rows += part.rows;
          for (let place = 0; place < layout.width; place++) {
            nonZeros[slotOfPlace(layout, place)] += part.nonZeros[place];
            hasNaN[slotOfPlace(layout, place)] |= part.hasNaN[place];
          }
          for (let at = 0; at < part.values.length; at++)
            distinct.add(slotOfPlace(layout, part.places[at]), part.values[at]);
        },
        total() {
          const { slots, values } = distinct.counter.entries();
          const bySlot = Array.from(nonZeros, (): number[] => []);
          for (let at = 0; at < slots.length; at++) bySlot[slots[at]].push(values[at]);
          return bySlot.map((found, slot) => {
            found.sort((a, b) => a - b);
            if (nonZeros[slot] < rows) found.unshift(0);
            if (hasNaN[slot] === 1) found.push(Number.NaN);
            return found.length > most ? [] : found;
          });
        },
      };
    },
  };
}
