// Results that come from a cache against those of short batches, which no cache sees.
import { afterEach, expect, test, vi } from 'vitest';
import { releaseQueryTime, withFixedQueryTime } from '../../src/runtime/clock.ts';
import { valuesOf } from '../../src/table/values.ts';
import { folderWith, seededRandom } from '../helpers.ts';
import { batchOf, plan, query, sqlSpec } from './support.ts';

const random = seededRandom(5);
const pick = (values) => values[Math.floor(random() * values.length)];
const schema = Object.entries({ s: 'string', x: 'double', n: 'long', b: 'boolean', id: 'int' }).map(([name, type]) => ({
  name,
  type,
}));
const TEXTS = [null, '', 'a', 'é1', 'twelve bytes', 'thirteen byte', 'thirteen bytf', 'a\0'];
const rowAt = (id) => [
  pick(TEXTS),
  pick([null, 0, -0, Number.NaN, 1.005]),
  pick([null, 0n, 2n ** 32n]),
  pick([null, true, false]),
  id,
];

async function inBatches(statement, rows, size) {
  const { run, fields } = plan(statement, { schema });
  const { transform, close } = await run.eachBatch(new Set(fields.map(({ name }) => name)));
  const results = [];
  try {
    for (let start = 0; start < rows.length; start += size) {
      const { columns } = await transform(batchOf(schema, rows.slice(start, start + size)));
      const values = fields.map(({ name, type }) => valuesOf(columns.get(name), type));
      for (const row of values[0].keys()) results.push(values.map((column) => column[row]));
    }
  } finally {
    await close();
  }
  return results;
}

const LIST = "initcap(s) AS a, string(x) AS c, hash(s, x, n, b) AS d, split(s, 'e') AS e, hash(s, x, n, b, id) AS f";

test.each(['', 'WHERE id >= 0'])('cached results are the computed ones: %s', async (tail) => {
  const rows = Array.from({ length: 2200 }, (_, id) => rowAt(id));
  const statement = `SELECT ${LIST} FROM __THIS__ ${tail}`;
  expect(await inBatches(statement, rows, 1100)).toEqual(await inBatches(statement, rows, 63));
});

test.each(['', 'WHERE id >= 0'])('values that never repeat outgrow the caches: %s', async (tail) => {
  const rows = Array.from({ length: 100_000 }, (_, id) => rowAt(id));
  const results = await inBatches(`SELECT bin(id) AS a, reverse(s) AS c FROM __THIS__ ${tail}`, rows, 20_000);
  const isRight = ([s, , , , id]) =>
    results[id][0] === id.toString(2) && results[id][1] === (s && [...s].reverse().join(''));
  expect(rows.filter((row) => !isRight(row))).toEqual([]);
});

test('the first bad row is named, though few rows are computed', async () => {
  const rows = Array.from({ length: 2000 }, (_, id) => [id < 1500 ? '1' : 'bad', 1, 1n, true, id]);
  await expect(inBatches('SELECT int(s) AS a FROM __THIS__', rows, 2000)).rejects.toMatchObject({ row: 1500 });
});

afterEach(() => vi.useRealTimers());

test.each([1, 2000])('now() follows the clock from call to call of %i rows, but not within a run', async (length) => {
  // A command that failed in an earlier test of this process has left the time fixed.
  releaseQueryTime();
  vi.useFakeTimers({ toFake: ['Date'] });
  const { run } = plan('SELECT unix_millis(now()) AS t, unix_date(current_date) AS d FROM __THIS__', { schema });
  const { transform, close } = await run.eachBatch(new Set(['t', 'd']));
  const rows = Array.from({ length }, (_, id) => rowAt(id));
  const askAt = async (millis) => {
    vi.setSystemTime(millis);
    const { columns } = await transform(batchOf(schema, rows));
    return [columns.get('t').values[0], columns.get('d').values[0]];
  };
  expect(await askAt(5)).toEqual([5n, 0]);
  expect(await askAt(86_400_001)).toEqual([86_400_001n, 1]);
  expect(await withFixedQueryTime(() => askAt(7))).toEqual([86_400_001n, 1]);
  expect(await query('SELECT max(unix_millis(now())) FROM __THIS__', schema, rows)).toEqual([[7n]]);
  await close();
});

test('all threads of a command have the same now()', () => {
  const data = `s\n${`${'x'.repeat(999)}\n`.repeat(12_000)}`;
  const folder = folderWith({ 'spec.yaml': sqlSpec('SELECT now() AS t FROM __THIS__'), 'in.csv': data });
  const { stdout } = folder.run('transform spec.yaml in.csv --threads 3');
  expect(new Set(stdout.trim().split('\n').slice(1)).size).toBe(1);
});
