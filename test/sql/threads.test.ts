// A statement of the whole table may run on several threads, and must give the same batches on any number.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { makeBatch } from '../../src/table/batch.ts';
import { numberColumn } from '../../src/table/columns.ts';
import { valuesOf } from '../../src/table/values.ts';
import { folderWith, seededRandom } from '../helpers.ts';
import { plan } from './support.ts';

const ROWS = 620_000;
const schema = Object.entries({ k: 'int', n: 'int', x: 'double' }).map(([name, type]) => ({ name, type }));

function table() {
  const random = seededRandom(9);
  const column = (make) => numberColumn(new Float64Array(ROWS).map(make));
  const columns = {
    k: column(() => Math.floor(random() * 1000)),
    n: column(() => Math.floor(random() * 50)),
    x: column(() => random() * 10 ** Math.floor(random() * 12)),
  };
  return makeBatch(ROWS, Object.entries(columns));
}

/** A hash of each batch of the result. */
async function hashesOf(statement, input, threads) {
  const { run, fields } = plan(statement, { schema });
  const resources = { threads, memoryBytes: 2 ** 30, tempFolder: () => folderWith().dir };
  const hashes = [];
  for await (const { columns } of run.wholeTable([input], new Set(fields.map(({ name }) => name)), resources)) {
    const texts = fields.map(({ name, type }) => valuesOf(columns.get(name), type).join(';'));
    hashes.push(createHash('sha1').update(texts.join('\n')).digest('hex'));
  }
  return hashes;
}

test.for([
  'SELECT k, count(DISTINCT n), avg(n), first(x), max_by(x, n), collect_list(n) FROM __THIS__ GROUP BY k',
  'SELECT k, sum(x), stddev(x), mode(n) FROM __THIS__ GROUP BY k',
  `SELECT array(k, n), bin(n), lag(x) OVER w AS a, row_number() OVER w AS b, sum(n) OVER w AS c, rand(1) AS d
   FROM __THIS__ WHERE n > 3 WINDOW w AS (PARTITION BY k ORDER BY n)`,
  'SELECT * FROM __THIS__ JOIN (SELECT k, max(n) AS top FROM __THIS__ GROUP BY k) USING (k) ORDER BY n',
])('%s', { tags: 'slow' }, async (statement) => {
  const input = table();
  const expected = await hashesOf(statement, input, 1);
  expect(expected.length).toBeGreaterThan(0);
  for (const threads of [2, 5]) expect(await hashesOf(statement, input, threads)).toEqual(expected);
});

test('the same one of many bad values is reported', { tags: 'slow' }, async () => {
  const input = table();
  const failureOf = (threads) => hashesOf('SELECT sum(int(string(x))) FROM __THIS__', input, threads).catch(String);
  const expected = await failureOf(1);
  expect(expected).toContain('cannot be cast to int');
  expect(await failureOf(5)).toBe(expected);
});
