// A wide table's number columns travel in blocks. Each must come out as it does from a narrow table.
import { describe, expect, test } from 'vitest';
import { MIN_BLOCK_WIDTH } from '../../src/table/blocks.ts';
import { folderWith, jsonLines, seededRandom } from '../helpers.ts';

const WIDTH = MIN_BLOCK_WIDTH + 6;
const ROWS = 41;
const NARROW = 20;

/** Doubles x0… and ints n0… in turns, with gaps, other spellings, a constant column, and text among them. */
function wideTable() {
  const random = seededRandom(1);
  const gapOr = (text) => (random() < 0.1 ? ['', 'NA'][Math.floor(2 * random())] : text);
  const doubleCell = () =>
    [(200 * random() - 100).toFixed(2), `${random()}`, '1e-3', ' 2.5', '"7.25"'][Math.floor(5 * random() ** 3)];
  const columns = new Map([['id', Array.from({ length: ROWS }, (_, row) => `${row}`)]]);
  for (let at = 0; at < WIDTH; at++) {
    const cells = (cell) =>
      Array.from({ length: ROWS }, (_, row) => (row === 0 || at % 3 === 0 ? cell() : gapOr(cell())));
    columns.set(`x${at}`, cells(at === 5 ? () => '1.5' : doubleCell));
    columns.set(
      `n${at}`,
      cells(() => `${Math.floor(random() * 10 ** (at % 9))}`),
    );
    if (at === 30)
      columns.set(
        'kind',
        cells(() => 'abc'[Math.floor(3 * random())]),
      );
  }
  return columns;
}

function csvOf(columns, names = [...columns.keys()]) {
  const rows = Array.from({ length: ROWS }, (_, row) => names.map((name) => columns.get(name)[row]));
  return [names, ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}

async function resultOf(csv, stages) {
  const folder = folderWith({ 'in.csv': csv, 'spec.yaml': { stages }, 'copy.yaml': { stages: [] } });
  await folder.outputHere('pipeline run spec.yaml in.csv -o out.parquet');
  return jsonLines(folder.output('transform copy.yaml out.parquet --to jsonl'));
}

const ALL = ['x*', 'n*'];
const PIPELINES = {
  'filled and scaled in place': [
    { type: 'Imputer', inputCols: ALL },
    { type: 'StandardScaler', inputCols: ALL, withMean: true },
  ],
  'scaled with their nulls, to new names': [
    { type: 'MinMaxScaler', inputCols: ['x*'], outputCols: 'ranged_{}', min: -1 },
    { type: 'MaxAbsScaler', inputCols: ['ranged_*'] },
    { type: 'StandardScaler', inputCols: ['n*'] },
  ],
  'in part': [
    { type: 'Imputer', inputCols: [...ALL, '!x7', '!n40'], missingValue: 0.001, strategy: 'median' },
    { type: 'RobustScaler', inputCols: ['x*', '!x9'], withCentering: true },
  ],
  'through stages that know no blocks, and drop rows': [
    { type: 'Imputer', inputCols: ['x*'], strategy: 'constant', fillValue: '3' },
    { type: 'StringIndexer', inputCol: 'kind' },
    { type: 'Binarizer', inputCols: ['x*'], threshold: 1, outputCols: 'over_{}' },
    { type: 'SQLTransformer', statement: 'SELECT * FROM __THIS__ WHERE id % 3 > 0' },
    { type: 'MaxAbsScaler', inputCols: ['x*'] },
  ],
};

describe('a wide table', () => {
  const columns = wideTable();

  test.each(Object.entries(PIPELINES))('gives what its narrow parts give: %s', async (_name, stages) => {
    const expected = [];
    for (let first = 0; first < WIDTH; first += NARROW) {
      const numbers = Array.from({ length: Math.min(NARROW, WIDTH - first) }, (_, at) => first + at);
      // The columns that a pattern leaves out must exist.
      const names = new Set(['id', 'kind', 'x7', 'x9', 'n40', ...numbers.flatMap((at) => [`x${at}`, `n${at}`])]);
      for (const [row, values] of (await resultOf(csvOf(columns, [...names]), stages)).entries()) {
        expected[row] = { ...expected[row], ...values };
      }
    }
    expect(expected.length).toBeGreaterThan(ROWS / 2);
    expect(await resultOf(csvOf(columns), stages)).toEqual(expected);
  });

  test('names the line and the column of a cell that does not fit', async () => {
    const damaged = new Map(columns).set('x33', columns.get('x33').with(17, 'oops'));
    const types = [...columns.keys()].filter((name) => name.startsWith('x')).map((name) => [name, 'double']);
    const spec = { input: { types: Object.fromEntries(types) }, stages: [{ type: 'Imputer', inputCols: ['x*'] }] };
    const folder = folderWith({ 'in.csv': csvOf(damaged), 'spec.yaml': spec });
    const { status, stderr } = await folder.runHere('pipeline run spec.yaml in.csv -o out.parquet');
    expect(status).toBe(1);
    expect(stderr).toMatch(/in\.csv:19: .*column "x33" has "oops"/);
  });

  test('may come in files whose columns are in different orders', async () => {
    const reversed = csvOf(columns, [...columns.keys()].reverse());
    const spec = { stages: [{ type: 'Imputer', inputCols: ALL }] };
    const folder = folderWith({ 'a.csv': csvOf(columns), 'b.csv': reversed, 'spec.yaml': spec });
    const rows = jsonLines(folder.output('pipeline run spec.yaml a.csv b.csv --to jsonl'));
    expect(rows).toHaveLength(2 * ROWS);
    expect(rows.slice(ROWS)).toEqual(rows.slice(0, ROWS));
  });
});
