import { expect, test } from 'vitest';
import { longColumn, numberColumn } from '../../src/table/columns.ts';
import { asLabels } from '../../src/table/labels.ts';
import { stringsOf } from '../../src/table/text.ts';
import { seededRandom } from '../helpers.ts';

const otherNaN = new Float64Array(BigUint64Array.of(0xfff8000000000001n).buffer);

test.each([6, 6000])('%i numbers get one label for each value, and none for what a null row holds', (rows) => {
  const cycle = <T>(items: T[]) => Array.from({ length: rows }, (_, row) => items[row % items.length]);
  const nulls = Uint8Array.from(cycle([1, 0, 0, 0, 0, 0]));
  const doubles = Float64Array.from(cycle([9, 0, -0, Number.NaN, 0, 2.5]));
  doubles.set(otherNaN, 4);
  const labels = asLabels(numberColumn(doubles, nulls), 'double');
  expect(stringsOf(labels.dictionary)).toEqual(['0.0', '-0.0', 'NaN', '2.5']);
  expect([...labels.codes]).toEqual(cycle([-1, 0, 1, 2, 0, 3]).with(4, 2));

  const longs = asLabels(longColumn(BigInt64Array.from(cycle([7n, 2n ** 62n + 1n, 2n ** 62n])), nulls), 'long');
  expect(stringsOf(longs.dictionary)).toEqual(['4611686018427387905', '4611686018427387904', '7']);
  expect([...longs.codes]).toEqual(cycle([-1, 0, 1, 2, 0, 1]));
});

test('many distinct whole numbers are spelt as JavaScript spells them', () => {
  const random = seededRandom(5);
  const ints = Array.from({ length: 5000 }, () => Math.round((random() - 0.5) * 10 ** Math.floor(16 * random())) + 0);
  const longs = [-(2n ** 63n), 2n ** 63n - 1n, ...ints.map((value) => BigInt(value) * 1001n)];
  const cases = [
    [numberColumn(Float64Array.from(ints)), ints.map(String)],
    [longColumn(BigInt64Array.from(longs)), longs.map(String)],
    [numberColumn(Float64Array.of(...ints, 2.5, 1e17)), [...ints.map(String), '2.5', '1.0E17']],
  ];
  for (const [column, expected] of cases) {
    const { codes, dictionary } = asLabels(column, 'long');
    const labels = stringsOf(dictionary);
    expect(labels).toEqual([...new Set(expected)]);
    expect(Array.from(codes, (code) => labels[code])).toEqual(expected);
  }
});
