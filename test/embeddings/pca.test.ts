// Every way to the components, against the singular vectors of the centred rows. Spark's answers are in the cases.
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { loadModel } from '../../src/engine/load.ts';
import { featmillHere, folderWith, jsonLines, seededRandom } from '../helpers.ts';

/** Rows that mix eight directions of falling weight, with noise. `share` of the values are stored. */
function plantedRows(length, size, share = 1) {
  const random = seededRandom(size);
  const noise = () => random() - 0.5;
  const directions = Array.from({ length: 8 }, () => Array.from({ length: size }, noise));
  return Array.from({ length }, () => {
    const weights = directions.map((_, at) => (8 - at) * noise());
    const valueAt = (slot) => weights.reduce((sum, weight, at) => sum + weight * directions[at][slot], noise());
    // Sixteenths are exact beside a large offset too.
    return Array.from({ length: size }, (_, slot) => (random() < share ? Math.round(16 * valueAt(slot)) / 16 : 0));
  });
}

/** As JSON Lines, with each slot moved to `spacing` times its place. */
function rowsText(rows, spacing = 1) {
  const lines = rows.map((row) => {
    const slots = [...row.keys()].filter((slot) => row[slot] !== 0);
    const indices = slots.map((slot) => slot * spacing);
    return JSON.stringify({ x: { size: row.length * spacing, indices, values: slots.map((slot) => row[slot]) } });
  });
  return lines.join('\n');
}

function exactPca(rows, k) {
  const centred = new Matrix(rows).center('column');
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(centred, { autoTranspose: true });
  const components = diagonal.slice(0, k).map((_, at) => {
    const axis = rightSingularVectors.getColumn(at);
    const heaviest = axis.reduce((most, loading) => (Math.abs(loading) > Math.abs(most) ? loading : most));
    return axis.map((loading) => loading * Math.sign(heaviest));
  });
  return { components, explainedVariance: diagonal.slice(0, k).map((value) => (value / centred.norm()) ** 2) };
}

async function fittedPca(text, k) {
  const { path } = folderWith({ 'rows.jsonl': text });
  await featmillHere('fit', 'PCA', path('rows.jsonl'), '--input-col', 'x', '-k', String(k), '-o', path('model.json'));
  return (await loadModel(path('model.json'))).stages[0].state;
}

function expectClose(actual, expected, { loadings, variances }, spacing = 1) {
  expect(actual.components).toHaveLength(expected.components.length);
  for (const [at, component] of expected.components.entries()) {
    const squares = component.map((loading, slot) => (loading - actual.components[at][slot * spacing]) ** 2);
    expect(Math.sqrt(squares.reduce((sum, square) => sum + square))).toBeLessThan(loadings);
    expect(Math.abs(actual.explainedVariance[at] / expected.explainedVariance[at] - 1)).toBeLessThan(variances);
  }
}

const EXACT = { loadings: 1e-8, variances: 1e-11 };

const WAYS = [
  { way: 'a small matrix, solved whole', size: 20, share: 1, k: 20 },
  { way: 'a matrix, by iteration', size: 300, share: 1, k: 10 },
  { way: 'a matrix of stored rows', size: 1100, share: 0.7, k: 5 },
  { way: 'passes over stored rows', size: 4500, share: 0.3, k: 5 },
];

test.for(WAYS)('$way gives the exact components, also far from zero', async ({ size, share, k }) => {
  const rows = plantedRows(40, size, share);
  const expected = exactPca(rows, k);
  expectClose(await fittedPca(rowsText(rows), k), expected, EXACT);
  const far = rows.map((row) => row.map((value, slot) => (slot % 3 === 0 ? value + 1e12 : value)));
  expectClose(await fittedPca(rowsText(far), k), expected, EXACT);
});

test('many components of a matrix are solved whole, on another thread', async () => {
  const rows = plantedRows(90, 210);
  expectClose(await fittedPca(rowsText(rows), 70), exactPca(rows, 70), EXACT);
});

test("past Spark's widest vector, the components are as close as the manual says", async () => {
  const rows = plantedRows(90, 6000, 0.05);
  const wide = await fittedPca(rowsText(rows, 44), 4);
  expect(wide.components[0]).toHaveLength(264_000);
  const exact = await fittedPca(rowsText(rows), 5);
  const variances = [...exact.explainedVariance];
  const leastGap = Math.min(...variances.slice(1).map((variance, at) => 1 - variance / variances[at]));
  const expected = { ...exact, components: exact.components.slice(0, 4).map((component) => [...component]) };
  expectClose(wide, expected, { loadings: 1e-3 / leastGap, variances: 1e-6 / leastGap }, 44);
  expect(leastGap).toBeGreaterThan(0.005);
});

test.for([300, 1100, 4500])(
  'more components than rows, of %i slots, are orthogonal and explain nothing',
  async (size) => {
    const { components, explainedVariance } = await fittedPca(rowsText(plantedRows(3, size)), 4);
    const found = new Matrix(components);
    expect(found.mmul(found.transpose()).sub(Matrix.eye(4)).norm()).toBeLessThan(1e-12);
    expect(explainedVariance[0] + explainedVariance[1]).toBeCloseTo(1, 12);
  },
);

test('k may exceed the slots in use', async () => {
  const { components } = await fittedPca(
    rowsText(
      [
        [0, 1],
        [0, 3],
      ],
      1000,
    ),
    3,
  );
  expect(components.map((component) => component.indexOf(1)).toSorted()).toEqual([0, 1, 1000]);
  expect(components[0][1000]).toBe(1);
});

test.for([
  { size: 40, length: 14_000, share: 1 },
  { size: 1030, length: 150, share: 1 },
  { size: 9000, length: 150, share: 0.05 },
])('threads and spilling change no byte: %j', { tags: 'slow' }, ({ size, length, share }) => {
  const { output, read } = folderWith({
    'rows.jsonl': rowsText(plantedRows(length, size, share)),
    'spec.yaml': { stages: [{ type: 'PCA', inputCol: 'x', outputCol: 'main', k: 3 }], output: { select: 'main' } },
  });
  const run = (flags) => output(`pipeline run spec.yaml rows.jsonl --model model.json ${flags}`) + read('model.json');
  const alone = run('--threads 1');
  expect(run('--threads 2') === alone).toBe(true);
  expect(run('--threads 5 --memory 0') === alone).toBe(true);
});

test('number columns serve as slots, and inspect names the heaviest', () => {
  const { output } = folderWith({ 'rows.csv': 'wide,tall,deep\n0,0,1\n-3,4,1\n-6,8,1\n' });
  output('fit PCA rows.csv --input-cols wide,tall,deep --output-col main -k 1 -o model.json');
  const { stages, columns } = JSON.parse(output('inspect model.json --json'));
  expect(stages[0].learned[0].rows).toEqual([
    [0, expect.closeTo(1, 12), expect.closeTo(1, 12), 'tall 0.80, wide -0.60'],
  ]);
  expect(columns.at(-1)).toMatchObject({ name: 'main', size: 1 });
  const projected = jsonLines(output('transform model.json rows.csv --to jsonl')).map(({ main }) => main[0]);
  expect(projected).toEqual([0, 5, 10].map((value) => expect.closeTo(value, 12)));
});

test.for([
  ['2,3\n1,NaN', 1, /:3: .*has NaN/],
  ['1e200,1\n-1e200,2', 1, /overflows/],
  ['0.1,7\n0.1,7\n0.1,7', 0, /all the same/],
])('rows without a direction are reported: %j', ([rows, status, message]) => {
  const result = folderWith().run('fit PCA --input-cols a,b -k 1', { input: `a,b\n${rows}\n` });
  expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

test('an infinity in a wide row is refused with its line', async () => {
  const text = rowsText([[1], [2], ['Infinity']], 2000);
  await expect(fittedPca(text, 1)).rejects.toThrow(/:3: .*has Infinity/);
});
