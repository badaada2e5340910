// The tests of continuous slots: ANOVA against classes, and the F test of a regression on one slot.

import { DataError, quote } from '../../errors.ts';
import type { NumberColumn, VectorColumn } from '../../table/columns.ts';
import { denseVectors } from '../../table/vectors.ts';
import type { Owned } from '../../typed-arrays.ts';
import { type Aggregator, fitByAggregate } from '../kit/stage.ts';
import { meanOfFirstSlot, type SlotMoments, slotMoments } from '../statistics/moments.ts';
import { layOutSlots, type SlotLayout, slotAtPosition } from '../statistics/slot-layout.ts';
import { byLabel, type ClassTotals, requireLabels } from './by-label.ts';
import type { SlotTest, TestResults } from './selector.ts';

async function withPValues(
  scores: Owned<Float64Array>,
  numeratorDf: number,
  denominatorDf: number,
): Promise<TestResults> {
  const { fTail, distributionsLoaded } = await import('../../math/distributions.ts');
  await distributionsLoaded;
  return { scores, pValues: scores.map((score) => fTail(score, numeratorDf, denominatorDf)) };
}

/** The variance between the classes over that within them. */
function fStatistic({ rows, classes }: ClassTotals<SlotMoments>, slot: number): number {
  // Distances from one class's mean keep a constant slot's variance at exactly zero.
  const origin = classes[0].aggregate.mean[slot];
  let mean = 0;
  for (const group of classes) mean += ((group.aggregate.mean[slot] - origin) * group.rows) / rows;
  let [between, within] = [0, 0];
  for (const group of classes) {
    between += group.rows * (group.aggregate.mean[slot] - origin - mean) ** 2;
    within += (group.rows - 1) * group.aggregate.variance[slot];
  }
  return between / (classes.length - 1) / (within / (rows - classes.length));
}

export const anovaTest: SlotTest = (_input, labelName, finish) =>
  fitByAggregate(byLabel(slotMoments, labelName), async (totals, resources) => {
    const { size, rows, classes } = totals;
    if (classes.length < 2 || rows <= classes.length) {
      const found = `column ${quote(labelName)} has ${classes.length} in ${rows} rows`;
      throw new DataError(`ANOVA needs two labels or more, and more rows than labels, but ${found}`);
    }
    const scores = Float64Array.from({ length: size }, (_, slot) => fStatistic(totals, slot));
    const results = await withPValues(scores, classes.length - 1, rows - classes.length);
    if (scores.includes(Number.POSITIVE_INFINITY)) {
      resources.warn('a slot that is constant within each label has no p-value and ranks last, as in Spark');
    }
    const pValues = results.pValues.map((p, slot) => (Number.isFinite(scores[slot]) ? p : Number.NaN));
    return finish({ scores, pValues }, resources);
  });

type MomentsPart = ReturnType<typeof slotMoments.partial>;

interface CovariancePart {
  readonly rows: number;
  readonly slots: MomentsPart;
  readonly label: MomentsPart;
  readonly layout: SlotLayout;
  /** For each place, the sum of its values, and of each value times the label's distance from the batch's mean. */
  readonly sums: Float64Array;
  readonly products: Float64Array;
  /** The sum of those distances. It would be 0 but for the mean's rounding, which large values would magnify. */
  readonly distances: number;
}

/** Pearson's correlation of each slot with the label. Only the label is centred, so that absent zeros cost nothing. */
function labelCorrelations(
  labelName: string,
): Aggregator<VectorColumn, CovariancePart, { rows: number; correlations: Float64Array }> {
  return {
    partial(vectors, rows, labelColumn) {
      const labels = labelColumn as NumberColumn;
      requireLabels(labels, labelName);
      const label = slotMoments.partial(denseVectors(labels.length, 1, labels.values), rows);
      const { layout, positions } = layOutSlots(vectors);
      const { offsets, values } = vectors;
      const sums = new Float64Array(layout.width);
      const products = new Float64Array(layout.width);
      let distances = 0;
      for (let row = 0; row < vectors.length; row++) {
        const distance = labels.values[row] - meanOfFirstSlot(label);
        distances += distance;
        for (let at = offsets[row]; at < offsets[row + 1]; at++) {
          sums[positions[at]] += values[at];
          products[positions[at]] += values[at] * distance;
        }
      }
      const slots = slotMoments.partial(vectors, rows);
      return { rows: vectors.length, slots, label, layout, sums, products, distances };
    },
    accumulator(resources) {
      const [slots, label] = [slotMoments.accumulator(resources), slotMoments.accumulator(resources)];
      // Labels are measured from the first batch's mean, so that large ones cost no precision.
      let origin = 0;
      let distances = 0;
      let products = new Float64Array(0);
      let rows = 0;
      return {
        add(part, firstRow) {
          if (rows === 0) {
            origin = meanOfFirstSlot(part.label);
            products = new Float64Array(part.layout.size);
          }
          slots.add(part.slots, firstRow);
          label.add(part.label, firstRow);
          const shift = meanOfFirstSlot(part.label) - origin;
          rows += part.rows;
          distances += part.distances + part.rows * shift;
          for (let place = 0; place < part.layout.width; place++) {
            products[slotAtPosition(part.layout, place)] += part.products[place] + part.sums[place] * shift;
          }
        },
        total() {
          const { mean, variance } = slots.total();
          const labelSpread = Math.sqrt(label.total().variance[0]);
          const correlations = products.map((product, slot) => {
            const spreads = Math.sqrt(variance[slot]) * labelSpread;
            const covariance = (product - mean[slot] * distances) / (rows - 1);
            return spreads === 0 ? Number.NaN : covariance / spreads;
          });
          return { rows, correlations };
        },
      };
    },
  };
}

export const regressionTest: SlotTest = (_input, labelName, finish) =>
  fitByAggregate(labelCorrelations(labelName), async ({ rows, correlations }, resources) => {
    if (rows < 3) throw new DataError(`the F test needs 3 rows or more, but there are ${rows}`);
    const scores = correlations.map((correlation) => {
      const explained = Math.min(correlation ** 2, 1);
      return (explained / (1 - explained)) * (rows - 2);
    });
    return finish(await withPValues(scores, 1, rows - 2), resources);
  });
