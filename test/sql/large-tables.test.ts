// From 100,000 rows on, the engine gives a table to an operator, and takes it back if that gives up.
import { expect, test } from 'vitest';
import { folderWith, jsonLines } from '../helpers.ts';
import { sqlSpec } from './support.ts';

const ROWS = 240_000;
const KEYS = 7;
const xAt = (row) => (row % 1000) / 7;
/** Only a late row is too large for a double. */
const bigAt = (row) => (row === ROWS - 9 ? 2n ** 60n + 1n : 2n ** 33n);
const CSV = `id,k,x,big\n${Array.from({ length: ROWS }, (_, row) => `${row},key ${row % KEYS},${xAt(row)},${bigAt(row)}\n`).join('')}`;

test('running sums are added row by row, from a file or a pipe and on any threads', { tags: 'slow' }, () => {
  const spec = sqlSpec('SELECT id, sum(x) OVER (PARTITION BY k ORDER BY id) AS total FROM __THIS__');
  const folder = folderWith({ 'spec.yaml': spec, 'in.csv': CSV });
  const totals = new Float64Array(KEYS);
  const expected = Array.from({ length: ROWS }, (_, row) => {
    totals[row % KEYS] += xAt(row);
    return totals[row % KEYS];
  });
  const output = folder.output('transform spec.yaml in.csv --to jsonl --threads 1');
  expect(jsonLines(output).findIndex(({ id, total }, row) => id !== row || total !== expected[row])).toBe(-1);
  for (const threads of [2, 5]) {
    const line = `cat in.csv | featmill transform spec.yaml --to jsonl --threads ${threads} --memory 1M`;
    expect(folder.shell(line, { maxBuffer: 2 ** 30 }).stdout === output).toBe(true);
  }
});

test.for(['featmill transform spec.yaml in.csv', 'cat in.csv | featmill transform spec.yaml'])(
  'DuckDB gets all rows after the operator has given up: %s',
  (line) => {
    const spec = sqlSpec('SELECT k, sum(big) AS total, count(*) AS n FROM __THIS__ GROUP BY k');
    const folder = folderWith({ 'spec.yaml': spec, 'in.csv': CSV });
    const groups = Array.from({ length: KEYS }, () => ({ total: 0n, n: 0 }));
    for (let row = 0; row < ROWS; row++) {
      groups[row % KEYS].total += bigAt(row);
      groups[row % KEYS].n++;
    }
    const { stdout, stderr } = folder.shell(line);
    expect(stdout).toBe(`k,total,n\n${groups.map(({ total, n }, key) => `key ${key},${total},${n}\n`).join('')}`);
    expect(stderr).toContain('240,000 rows in, 7 rows out');
  },
);

test('fits come before and after an operator', async () => {
  const stages = [
    { type: 'StringIndexer', inputCol: 'k', outputCol: 'index', stringOrderType: 'alphabetAsc' },
    ...sqlSpec('SELECT index, max(id) AS last FROM __THIS__ GROUP BY index').stages,
    { type: 'MinMaxScaler', inputCols: ['last'] },
  ];
  const folder = folderWith({ 'spec.yaml': { stages }, 'in.csv': CSV });
  const rows = jsonLines(folder.output('pipeline run spec.yaml in.csv --to jsonl'));
  // The last seven rows have the keys 5, 6, 0, 1, 2, 3 and 4.
  expect(rows.map(({ index, last }) => [index, Math.round(6 * last)])).toEqual(
    [2, 3, 4, 5, 6, 0, 1].map((rank, key) => [key, rank]),
  );
});

test.for([
  'SELECT k, sum(int(if(id = 200000, k, "1"))) FROM __THIS__ GROUP BY k',
  'SELECT int(if(row_number() OVER (ORDER BY id) = 200000, k, "1")) FROM __THIS__',
])('a bad value names the stage, and leaves no output: %s', (statement) => {
  const folder = folderWith({ 'spec.yaml': sqlSpec(statement), 'in.csv': CSV });
  const { status, stderr } = folder.run('transform spec.yaml in.csv -o out.csv');
  expect(status).toBe(1);
  expect(stderr).toMatch(/SQLTransformer.*key \d.* cannot be cast to int/);
  expect(folder.list()).toEqual(['in.csv', 'spec.yaml']);
});

const canLimitAddresses =
  process.platform === 'linux' && process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler');
const listOf = (count, itemOf) => Array.from({ length: count }, (_, at) => `${itemOf(at + 2)} AS c${at}`).join(', ');

test
  .runIf(canLimitAddresses)
  .for([
    `SELECT k, sum(id), ${listOf(8, (n) => `count(DISTINCT id % ${n})`)} FROM __THIS__ GROUP BY k`,
    `SELECT ${listOf(2, (n) => `sum(id) OVER (PARTITION BY id % ${n})`)} FROM __THIS__`,
    `SELECT ${listOf(12, (n) => `sum(id) OVER (PARTITION BY id % ${n})`)} FROM __THIS__`,
    `SELECT ${listOf(12, (n) => `rank() OVER (PARTITION BY id % ${n} ORDER BY x)`)} FROM __THIS__`,
  ])('many tables of groups fit under ulimit -v: %#', { tags: 'slow' }, (statement) => {
  const folder = folderWith({ 'spec.yaml': sqlSpec(statement), 'in.csv': CSV });
  const line = 'featmill transform spec.yaml in.csv -o';
  const run = folder.shell(`${line} free.csv && ulimit -v 2500000 && ${line} limited.csv && cmp free.csv limited.csv`);
  expect(run.status, run.stderr).toBe(0);
});
