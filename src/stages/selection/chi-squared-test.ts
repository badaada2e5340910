// Pearson's test of whether a slot's values and the label are independent.

import { DataError, quote, RowError } from '../../errors.ts';
import { withCapacity } from '../../math/growable.ts';
import { type CountedValues, ValueCounter } from '../../math/value-counts.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Field } from '../../table/schema.ts';
import { slotTitle } from '../../table/slots.ts';
import { indicesOf } from '../../table/vectors.ts';
import type { Owned } from '../../typed-arrays.ts';
import { type Aggregator, fitByAggregate } from '../kit/stage.ts';
import { byLabel, type ClassTotals, MAX_CATEGORIES } from './by-label.ts';
import type { SlotTest } from './selector.ts';

function tooManyValues(input: Field, slot: number): DataError {
  return new DataError(
    `slot ${quote(slotTitle(input, slot))} has more than ${MAX_CATEGORIES} distinct values, so it holds no categories`,
    'put it in buckets first, or use UnivariateFeatureSelector with featureType "continuous"',
  );
}

/** How often each slot has each value but zero. */
function nonZeroCounts(input: Field): Aggregator<VectorColumn, CountedValues, CountedValues> {
  return {
    partial(vectors) {
      const { values, offsets } = vectors;
      const slots = indicesOf(vectors);
      const counter = new ValueCounter();
      for (let at = 0; at < values.length; at++) {
        if (Number.isNaN(values[at])) {
          const row = offsets.findIndex((offset) => offset > at) - 1;
          const message = `slot ${quote(slotTitle(input, slots[at]))} is NaN, which is no category`;
          throw new RowError(row, message, 'fill it with Imputer first');
        }
        if (values[at] !== 0) counter.add(slots[at], values[at], 1);
      }
      return counter.entries();
    },
    accumulator() {
      const counter = new ValueCounter();
      let distinct = new Int32Array(0);
      return {
        add(part) {
          counter.addAll(part, (slot) => {
            if (slot >= distinct.length) distinct = withCapacity(distinct, slot + 1);
            // Stopping here keeps the memory bounded for a continuous slot.
            if (++distinct[slot] > MAX_CATEGORIES) throw tooManyValues(input, slot);
          });
        },
        total: () => counter.entries(),
      };
    },
  };
}

/** For each slot, the rows among `rows` in which it is zero. */
function zeroCounts({ slots, counts }: CountedValues, size: number, rows: number): Float64Array {
  const zeros = new Float64Array(size).fill(rows);
  for (let at = 0; at < slots.length; at++) zeros[slots[at]] -= counts[at];
  return zeros;
}

function cellScore(observed: number, expected: number): number {
  return (observed - expected) ** 2 / expected;
}

/** Visits only the non-empty cells of a contingency table. Each empty one adds just its expected count. */
function pearsonScores({ size, rows, classes }: ClassTotals<CountedValues>): {
  scores: Owned<Float64Array>;
  distinct: Int32Array;
} {
  const counter = new ValueCounter();
  for (const { aggregate } of classes) counter.addAll(aggregate);
  const overall = counter.entries();
  const overallZeros = zeroCounts(overall, size, rows);
  const rowsOfEmptyCells = new Float64Array(counter.size).fill(rows);
  const scores = new Float64Array(size);
  for (const { aggregate, rows: classRows } of classes) {
    const { slots, values, counts } = aggregate;
    for (let at = 0; at < slots.length; at++) {
      const entry = counter.find(slots[at], values[at]);
      scores[slots[at]] += cellScore(counts[at], (overall.counts[entry] * classRows) / rows);
      rowsOfEmptyCells[entry] -= classRows;
    }
    const zeros = zeroCounts(aggregate, size, classRows);
    for (let slot = 0; slot < size; slot++) {
      if (overallZeros[slot] > 0) scores[slot] += cellScore(zeros[slot], (overallZeros[slot] * classRows) / rows);
    }
  }
  const distinct = Int32Array.from(overallZeros, (zeros) => (zeros > 0 ? 1 : 0));
  for (let entry = 0; entry < counter.size; entry++) {
    scores[overall.slots[entry]] += (overall.counts[entry] * rowsOfEmptyCells[entry]) / rows;
    distinct[overall.slots[entry]]++;
  }
  return { scores, distinct };
}

export const chiSquaredTest: SlotTest = (input, labelName, finish) =>
  fitByAggregate(byLabel(nonZeroCounts(input), labelName), async (totals, resources) => {
    const { chiSquaredTail, distributionsLoaded } = await import('../../math/distributions.ts');
    await distributionsLoaded;
    const { scores, distinct } = pearsonScores(totals);
    const overfullSlot = distinct.findIndex((count) => count > MAX_CATEGORIES);
    if (overfullSlot >= 0) throw tooManyValues(input, overfullSlot);
    const pValues = scores.map((score, slot) => {
      const degreesOfFreedom = (distinct[slot] - 1) * (totals.classes.length - 1);
      return degreesOfFreedom === 0 ? 1 : chiSquaredTail(score, degreesOfFreedom);
    });
    return finish({ scores, pValues }, resources);
  });
