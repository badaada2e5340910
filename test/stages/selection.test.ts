import { describe, expect, test } from 'vitest';
import { chiSquaredTail, distributionsLoaded, fTail } from '../../src/math/distributions.ts';
import { apply, fit, tableOf, valuesIn } from './in-memory.ts';

await distributionsLoaded;

// The score, the degrees of freedom, and SciPy's survival function of them.
const CHI_SQUARED = [
  [1e-6, 1, 0.9992021155721779],
  [3.84, 1, 0.05004352124870519],
  [100, 1, 1.5239706048320995e-23],
  [1300, 1, 1.1303728441493301e-284],
  [900, 7, 4.801227624336715e-190],
  [250, 200, 0.009379131668826098],
  [2500, 999, 1.3300230595892675e-129],
  [1010000.0, 1000000, 9.068528823262108e-13],
];
const F = [
  [1e-9, 1, 10000000, 0.9999747686754148],
  [0.5, 3, 10, 0.6906222455335577],
  [4, 1, 1, 0.2951672353008665],
  [200, 2, 150, 4.782364975872059e-43],
  [1000000000000.0, 1, 40, 1.3784652871234843e-209],
  [1200, 1, 3400000, 6.781863353103003e-263],
  [60, 15, 336760, 6.320475943004735e-182],
  [1.2, 999, 5000, 7.063372895650181e-5],
];

const relativeError = (got, want) => Math.abs(got / want - 1);

describe('p-values', () => {
  test.each(CHI_SQUARED)('chi-squared of %d with %d degrees', (score, freedom, expected) => {
    expect(relativeError(chiSquaredTail(score, freedom), expected)).toBeLessThan(1e-8);
  });

  test.each(F)('F of %d with %d and %d degrees', (score, upper, lower, expected) => {
    expect(relativeError(fTail(score, upper, lower), expected)).toBeLessThan(1e-8);
  });

  test('follow the closed forms for two degrees, down to 1e-300', () => {
    for (let score = 0.5; score < 1380; score *= 1.3) {
      expect(relativeError(chiSquaredTail(score, 2), Math.exp(-score / 2))).toBeLessThan(1e-11);
      expect(relativeError(fTail(score, 2, 400), (1 + score / 200) ** -200)).toBeLessThan(1e-11);
    }
  });

  test('are 0 past the smallest double', () => {
    expect([chiSquaredTail(1e6, 3), fTail(1e6, 3, 1e6), fTail(Number.POSITIVE_INFINITY, 1, 5)]).toEqual([0, 0, 0]);
  });
});

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const squares = (values) => {
  const centre = mean(values);
  return sum(values.map((value) => (value - centre) ** 2));
};

/** Each test's score by the textbook, from a slot's values and the labels. */
const TEXTBOOK = {
  'categorical categorical'(values, labels) {
    const cells = [...new Set(values)].flatMap((value) => {
      const ofValue = labels.filter((_, row) => values[row] === value);
      return [0, 1, 2].map((label) => {
        const expected = (ofValue.length * labels.filter((other) => other === label).length) / labels.length;
        return (ofValue.filter((other) => other === label).length - expected) ** 2 / expected;
      });
    });
    return sum(cells);
  },
  'continuous categorical'(values, labels) {
    const within = sum([0, 1, 2].map((label) => squares(values.filter((_, row) => labels[row] === label))));
    return (squares(values) - within) / 2 / (within / (values.length - 3));
  },
  'continuous continuous'(values, labels) {
    const covariance =
      (squares(values.map((value, row) => value + labels[row])) - squares(values) - squares(labels)) / 2;
    const explained = covariance ** 2 / squares(values) / squares(labels);
    return (explained / (1 - explained)) * (values.length - 2);
  },
};

describe.each(Object.entries(TEXTBOOK))('the test for %s', (types, textbook) => {
  const [featureType, labelType] = types.split(' ');
  const spec = { type: 'UnivariateFeatureSelector', featureType, labelType, selectionThreshold: 1, outputCol: 'out' };
  const labels = Array.from({ length: 600 }, (_, row) => Math.floor(row / 250));
  const slots = [
    labels.map((label, row) => (row % 7 === 0 ? label + 1 : 0)),
    labels.map((label, row) => (row % 5) + label),
    labels.map((_, row) => (row > 590 ? 2 : 0)),
  ];
  const tableFrom = (vectorAt) => {
    return tableOf(
      { features: 'vector', label: 'double' },
      labels.map((label, row) => [vectorAt(row), label]),
      37,
    );
  };

  test('scores wide sparse rows in many batches, and keeps them sparse', async () => {
    const places = [3, 70_000, 262_143];
    const table = tableFrom((row) => {
      const stored = [0, 1, 2].filter((slot) => slots[slot][row] !== 0);
      return {
        size: 262_144,
        indices: stored.map((slot) => places[slot]),
        values: stored.map((slot) => slots[slot][row]),
      };
    });
    const fitted = await fit({ ...spec, selectionThreshold: 3 }, table);
    for (const [slot, place] of places.entries()) {
      expect(relativeError(fitted.state.scores[place], textbook(slots[slot], labels))).toBeLessThan(1e-10);
    }
    expect(fitted.state.selectedFeatures).toEqual(places);
    expect(valuesIn(await apply(fitted, table), 'out')[1]).toEqual({ size: 3, indices: [1], values: [1] });
  });

  test('is not thrown by values far from zero', async () => {
    const { state } = await fit(
      spec,
      tableFrom((row) => [slots[1][row] + 1e9]),
    );
    expect(relativeError(state.scores[0], textbook(slots[1], labels))).toBeLessThan(1e-6);
  });

  test('warns when it cuts through p-values that Spark cannot tell apart', async () => {
    const { state, warnings } = await fit(
      spec,
      tableFrom((row) => [slots[1][row], slots[1][row] + labels[row]]),
    );
    expect(state.pValues[1]).toBeLessThan(state.pValues[0]);
    expect(state.selectedFeatures).toEqual([0]);
    expect(warnings).toEqual([expect.stringContaining('below 1e-16')]);
  });
});

test.for([600, 37])(
  'the F test is not thrown when the label too is far from zero (batches of %i)',
  async (batchRows) => {
    const values = Array.from({ length: 600 }, (_, row) => row % 5);
    const labels = values.map((value, row) => (row % 11) + value / 4);
    const table = tableOf(
      { x: 'double', label: 'double' },
      values.map((value, row) => [value + 1.7e9, labels[row] + 1.7e9]),
      batchRows,
    );
    const types = { featureType: 'continuous', labelType: 'continuous' };
    const { state } = await fit({ type: 'UnivariateFeatureSelector', inputCols: ['x'], ...types }, table);
    expect(relativeError(state.scores[0], TEXTBOOK['continuous continuous'](values, labels))).toBeLessThan(1e-6);
  },
);

test('the chi-squared test refuses a slot of measurements, by name', async () => {
  const table = tableOf(
    { price: 'double', label: 'int' },
    Array.from({ length: 10_002 }, (_, row) => [row, row % 2]),
  );
  await expect(fit({ type: 'ChiSqSelector', inputCols: ['price'] }, table)).rejects.toThrow(
    /"price" has more than 10000/,
  );
});

test.each(['ChiSqSelector', 'UnivariateFeatureSelector', 'VarianceThresholdSelector'])(
  '%s takes selectedFeatures in place of a fit, and then needs no label',
  async (type) => {
    const table = tableOf({ features: 'vector' }, [[[10, 11, 12]]]);
    const fitted = await fit({ type, selectedFeatures: [2, 0], outputCol: 'out' }, table);
    expect(valuesIn(await apply(fitted, table), 'out')).toEqual([[10, 12]]);
  },
);
