import { expect, test } from 'vitest';
import { sumByCategory } from '../../src/runtime/kernels/category-sums.ts';
import { BatchRows } from '../../src/stages/kit/batch-rows.ts';
import { categoryTargets } from '../../src/stages/statistics/category-targets.ts';
import { numberColumn } from '../../src/table/columns.ts';
import { folderWith, jsonLines, seededRandom } from '../helpers.ts';

const ENCODER = { type: 'TargetEncoder', inputCol: 'shop', outputCol: 'rate', targetType: 'continuous', smoothing: 2 };
const FOLDS = 7;

/** The encoding of each shop by the given rows. */
function encodingOf(rows) {
  const overall = rows.reduce((sum, row) => sum + row.label, 0) / rows.length;
  const totals = new Map();
  for (const { shop, label } of rows) {
    const { count, sum } = totals.get(shop) ?? { count: 0, sum: 0 };
    totals.set(shop, { count: count + 1, sum: sum + label });
  }
  return (shop) => {
    const { count, sum } = totals.get(shop) ?? { count: 0, sum: 0 };
    return (sum + ENCODER.smoothing * overall) / (count + ENCODER.smoothing);
  };
}

function largestError(output, expected) {
  const rates = jsonLines(output).map((row) => row.rate);
  expect(rates).toHaveLength(expected.length);
  return rates.reduce((most, rate, at) => Math.max(most, Math.abs(rate - expected[at])), 0);
}

test('folds follow the rows of the input across files, chunks and dropped rows; the model has them all', () => {
  const random = seededRandom(4);
  const rows = Array.from({ length: 30_001 }, (_, id) => {
    const shop = id % 1000 === 0 ? `once ${id}` : `shop ${Math.floor(random() * 40)}`;
    return { id, shop, label: Math.floor(random() * 100), note: random() < 0.1 ? '' : 'x'.repeat(300) };
  });
  const csvOf = (part) => ['id,shop,label,note', ...part.map((row) => Object.values(row).join(','))].join('\n');
  const dropsEmptyNotes = { type: 'StringIndexer', inputCol: 'note', handleInvalid: 'skip' };
  const folder = folderWith({
    'a.csv': csvOf(rows.slice(0, 1003)),
    'b.csv': csvOf(rows.slice(1003)),
    'spec.yaml': { stages: [dropsEmptyNotes, { ...ENCODER, folds: FOLDS }] },
  });
  const kept = rows.filter((row) => row.note !== '');
  const outside = Array.from({ length: FOLDS }, (_, fold) => encodingOf(kept.filter((row) => row.id % FOLDS !== fold)));
  const run = 'pipeline run spec.yaml a.csv b.csv --model m.json --select rate --to jsonl --threads';
  const crossFitted = folder.output(`${run} 1`);
  expect(
    largestError(
      crossFitted,
      kept.map((row) => outside[row.id % FOLDS](row.shop)),
    ),
  ).toBeLessThan(1e-10);
  expect(folder.output(`${run} 3`)).toBe(crossFitted);

  const whole = encodingOf(kept);
  const applied = folder.output('transform m.json a.csv b.csv --select rate --to jsonl');
  expect(
    largestError(
      applied,
      kept.map((row) => whole(row.shop)),
    ),
  ).toBeLessThan(1e-10);
}, 60_000);

test('text that the fit never saw gets the overall mean, and new data needs no label', () => {
  const folder = folderWith({
    'train.csv': 'shop,label\nmill,1\nmill,1\nbakery,0\nbakery,1',
    'new.csv': 'shop\nbakery\ninn',
    'spec.yaml': { stages: [{ type: 'TargetEncoder', inputCol: 'shop', outputCol: 'rate', handleInvalid: 'keep' }] },
  });
  folder.output('fit spec.yaml train.csv -o m.json');
  expect(folder.output('transform m.json new.csv')).toBe('shop,rate\nbakery,0.5\ninn,0.75\n');
});

test('the kernel sums plain categories in order of first appearance, and leaves all else', () => {
  const sums = (values, labels, isBinary) =>
    sumByCategory(Float64Array.from(values), Float64Array.from(labels), isBinary);
  const { categories, counts, sums: totals } = sums([7, -0, 7, 2, 0], [0.5, 1, 2, -3, 4], false);
  expect([categories, counts, totals].map((list) => [...list])).toEqual([
    [7, 0, 2],
    [2, 2, 1],
    [2.5, 5, -3],
  ]);
  for (const value of [-1, 0.5, Number.NaN, 1e9]) expect(sums([1, value], [0, 1], true)).toBeUndefined();
  expect([sums([1, 1], [0, 2], true), sums([1, 1], [0, Number.NaN], false)]).toEqual([undefined, undefined]);
});

test('small and very large categories add up side by side, over several batches', () => {
  const aggregator = categoryTargets({ name: 'x', labelName: 'y', isBinary: false, folds: 1 });
  const accumulator = aggregator.accumulator();
  const columnOf = (values) => numberColumn(Float64Array.from(values));
  const add = (categories, labels) => {
    const rows = new BatchRows(categories.length, null, 0);
    accumulator.add(aggregator.partial(columnOf(categories), rows, columnOf(labels)), 0);
  };
  add([2e9, 3, 2e9], [1, 2, 4]);
  expect(() => add([7, 2e9, 0.5], [1, 1, 1])).toThrow('not the index of a category');
  add([1e9, 2e9, 3], [8, 16, 32]);
  const { categories, counts, sums } = accumulator.total();
  expect([[...categories], [...counts], [...sums]]).toEqual([
    [2e9, 3, 1e9],
    [3, 2, 1],
    [21, 34, 8],
  ]);
});
