// The hash aggregation and the window operator must give what DuckDB gives, and add doubles as Spark does.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { SpillStore } from '../../src/formats/io/spill-store.ts';
import { asDictionaryColumn } from '../../src/table/dictionary.ts';
import { valuesOf } from '../../src/table/values.ts';
import { folderWith, seededRandom } from '../helpers.ts';
import { batchOf, plan } from './support.ts';

const TYPES = {
  id: 'int',
  k: 'int',
  wide: 'long',
  s: 'string',
  b: 'boolean',
  n: 'int',
  l: 'long',
  x: 'double',
  odd: 'double',
  f: 'float',
  day: 'date',
  at: 'timestamp',
};
const SCHEMA = Object.entries(TYPES).map(([name, type]) => ({ name, type }));

/** Its doubles are eighths, so their sums are exact in any order. */
function randomRows(count, seed) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  const pick = (values) => values[below(values.length)];
  const orNull = (value) => (random() < 0.1 ? null : value);
  return Array.from({ length: count }, (_, id) => [
    id,
    // The keys spread as the rows go on, in both directions.
    orNull(below(2 + id / 100) * pick([-1, 1]) + 0),
    orNull(BigInt(below(9) - 4) * 2n ** 60n + BigInt(below(3))),
    orNull(pick(['', 'a', 'ab', 'é', '😀', '\uffff', 'a rather long label of text'])),
    orNull(random() < 0.5),
    orNull(below(60) - 20),
    orNull(BigInt(below(2e9) - 1e9) * 5n),
    orNull((below(4000) - 1000) / 8),
    orNull(pick([0, 1.5, -2, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY])),
    orNull(below(64) / 4),
    orNull(19_000 + below(90)),
    orNull(1_700_000_000_000_000n + BigInt(below(500)) * 3_600_000_000n),
  ]);
}

function batchesOf(rows, schema = SCHEMA, lengths = [1, 700, 1500, 64]) {
  const batches = [];
  for (let start = 0; start < rows.length; start += batches.at(-1).length) {
    const batch = batchOf(schema, rows.slice(start, start + lengths[batches.length % lengths.length]));
    if (batches.length % 2 === 1 && batch.columns.has('s'))
      batch.columns.set('s', asDictionaryColumn(batch.columns.get('s')));
    batches.push(batch);
  }
  return batches;
}

function resourcesOf(storeBytes = 2 ** 30) {
  const budget = { free: storeBytes };
  return {
    threads: 1,
    memoryBytes: 2 ** 27,
    tempFolder: () => folderWith().dir,
    createStore: () => new SpillStore(budget),
  };
}

async function collected(batches, fields) {
  const lengths = [];
  const columns = Object.fromEntries(fields.map(({ name }) => [name, []]));
  for await (const batch of batches) {
    lengths.push(batch.length);
    for (const { name, type } of fields) columns[name] = columns[name].concat(valuesOf(batch.columns.get(name), type));
  }
  return { lengths, columns };
}

const allOf = (fields) => new Set(fields.map(({ name }) => name));

/** Undefined if the operator gives up. */
async function byOperator(statement, batches, { schema = SCHEMA, storeBytes } = {}) {
  const { run, fields } = plan(statement, { schema });
  const operator = await run.operatorFor(allOf(fields))(resourcesOf(storeBytes));
  try {
    for (const batch of batches) {
      if (!(await operator.add(batch))) return undefined;
    }
    return await collected(operator.finish(batches), fields);
  } finally {
    await operator.close();
  }
}

function byDuckDb(statement, batches) {
  const { run, fields } = plan(statement, { schema: SCHEMA });
  return collected(run.wholeTable(batches, allOf(fields), resourcesOf()), fields);
}

const BATCHES = batchesOf(randomRows(4000, 1));

async function expectSame(statement, batches = BATCHES, options = {}) {
  const expected = await byDuckDb(statement, batches);
  expect(await byOperator(statement, batches, options)).toEqual(expected);
}

const listed = (calls) => calls.map((call, at) => `${call} AS r${at}`).join(', ');

const AGGREGATES = [
  'count(*)',
  'count(s)',
  'count_if(b)',
  ...['n', 'l', 'x', 'odd', 'f'].flatMap((name) => [`sum(${name})`, `avg(${name})`]),
  ...['b', 'n', 'l', 'x', 'odd', 'f', 'day', 'at'].flatMap((name) => [`min(${name})`, `max(${name})`]),
  'sum(x * 2) FILTER (WHERE n > 3)',
  'count(*) FILTER (WHERE b)',
];
const VARIANCES = ['stddev(x)', 'var_pop(n)', 'stddev_pop(odd)', 'variance(l)'];

describe('GROUP BY', () => {
  const counts = ['s', 'n', 'wide', 'odd'].map((name) => `count(DISTINCT ${name})`);
  test.for(['k', 'wide', 's', 'b, day', 'odd', '-0.0D * n', 'at, s, f', 'id', 'n % 3, upper(s)'])(
    '%s',
    async (keys) => {
      await expectSame(
        `SELECT ${keys}, ${listed([...AGGREGATES, ...VARIANCES, ...counts])} FROM __THIS__ GROUP BY ${keys}`,
      );
    },
  );

  test.for([
    'SELECT DISTINCT s, k FROM __THIS__',
    'SELECT avg(x / 3), stddev(x / 7) FROM __THIS__ GROUP BY s',
    'SELECT k, sum(x) / count(*) FROM __THIS__ WHERE n > 0 GROUP BY k HAVING count(*) > 20',
    'SELECT * FROM (SELECT s, k, sum(x) AS total FROM __THIS__ GROUP BY s, k) WHERE total > 0 ORDER BY k DESC LIMIT 50',
    'SELECT t, max(y) FROM (SELECT concat(s, "!") AS t, x + 1 AS y FROM __THIS__) GROUP BY t',
    'SELECT k, sum(x) FROM __THIS__ WHERE n > 1000 GROUP BY k',
    "SELECT * FROM (SELECT k, s, x FROM __THIS__) PIVOT (sum(x) FOR s IN ('a', 'ab'))",
  ])('%s', (statement) => expectSame(statement));
});

describe('windows', () => {
  const picks = ['first(s)', 'last(at)', 'first(x, true)', 'last(s, true)'];
  const frames = [
    'PARTITION BY k',
    '',
    'PARTITION BY s, b ORDER BY day',
    'PARTITION BY wide ORDER BY odd DESC, s ROWS UNBOUNDED PRECEDING',
    'PARTITION BY k ORDER BY at NULLS LAST ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING',
    'PARTITION BY odd ORDER BY wide DESC NULLS FIRST ROWS BETWEEN 2 FOLLOWING AND 5 FOLLOWING',
    'PARTITION BY b ORDER BY n ROWS BETWEEN 300 PRECEDING AND 20 FOLLOWING',
    'PARTITION BY b ORDER BY x ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING',
    'PARTITION BY s ORDER BY n ROWS BETWEEN 1 PRECEDING AND 3 PRECEDING',
    'PARTITION BY s ORDER BY n RANGE BETWEEN 4 PRECEDING AND 2 FOLLOWING',
    'PARTITION BY s ORDER BY n DESC RANGE BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING',
    'ORDER BY day DESC NULLS FIRST RANGE BETWEEN INTERVAL 7 DAYS PRECEDING AND CURRENT ROW',
    'PARTITION BY k ORDER BY day RANGE BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING',
    'PARTITION BY b ORDER BY at RANGE BETWEEN INTERVAL 36 HOURS PRECEDING AND INTERVAL 1 SECOND PRECEDING',
  ];
  test.for(frames)('aggregates over (%s)', async (window) => {
    for (const calls of [AGGREGATES, picks]) {
      await expectSame(
        `SELECT id, ${listed(calls.map((call) => `${call} OVER w`))} FROM __THIS__ WINDOW w AS (${window})`,
      );
    }
  });

  const rankings = [
    'row_number()',
    'rank()',
    'dense_rank()',
    'percent_rank()',
    'cume_dist()',
    'ntile(7)',
    'ntile(5000)',
  ];
  const offsets = [
    'lag(x)',
    'lead(s, 2)',
    'lag(wide, -1)',
    'lag(n, 3, 0)',
    'lead(s, 1, "none")',
    'lag(day, 0)',
    'lag(n, 1, id)',
  ];
  test.for([
    'PARTITION BY k ORDER BY n',
    'PARTITION BY id ORDER BY n',
    'ORDER BY s DESC, wide NULLS LAST',
    'PARTITION BY s, day ORDER BY odd, b DESC',
    'PARTITION BY n % 2 ORDER BY -x, at',
  ])('ranks and offsets over (%s)', async (window) => {
    const calls = [...rankings, ...offsets].map((call) => `${call} OVER w`);
    await expectSame(`SELECT *, ${listed(calls)} FROM __THIS__ WINDOW w AS (${window})`);
  });

  test.for([
    'SELECT x - avg(x) OVER (PARTITION BY s), rank() OVER (PARTITION BY s ORDER BY n), lag(s) OVER (ORDER BY id) FROM __THIS__',
    'SELECT s, lag(x) OVER (PARTITION BY k ORDER BY at) AS before FROM __THIS__ WHERE n > 5 ORDER BY before, s',
    'SELECT * FROM __THIS__ QUALIFY row_number() OVER (PARTITION BY k ORDER BY at DESC) = 1',
    'SELECT id, t FROM (SELECT id, upper(s) AS t, rank() OVER (PARTITION BY b ORDER BY x) AS r FROM __THIS__) WHERE r < 9',
    'SELECT y, sum(y) OVER (PARTITION BY k) FROM (SELECT k, x * 2 AS y FROM __THIS__ WHERE b)',
    'SELECT id, count(*) OVER () FROM __THIS__ WHERE n > 1000',
    'SELECT count(*) OVER () FROM __THIS__',
    'SELECT id FROM (SELECT id, rank() OVER (ORDER BY n) FROM __THIS__)',
  ])('%s', (statement) => expectSame(statement));

  test('many rows, through a temporary file, come in the same batches', { tags: 'slow' }, async () => {
    const batches = batchesOf(randomRows(300_000, 2), SCHEMA, [40_000, 9000]);
    const statement = `SELECT id, s, long_text, lag(s) OVER w, sum(x) OVER w, max(n) OVER (PARTITION BY day)
      FROM (SELECT *, concat(s, '${'-'.repeat(400)}') AS long_text FROM __THIS__)
      WINDOW w AS (PARTITION BY k ORDER BY at)`;
    await expectSame(statement, batches, { storeBytes: 2 ** 20 });
  });

  test("doubles are added to Spark's last bit", async () => {
    const [recorded] = JSON.parse(readFileSync('test/cases/SQLTransformer-window-sums.json', 'utf8'));
    const schema = Object.entries(recorded.types).map(([name, type]) => ({ name, type }));
    const { columns } = await byOperator(recorded.stages[0].statement, batchesOf(recorded.train, schema, [50]), {
      schema,
    });
    const { columns: names, rows } = recorded.expect;
    expect(columns).toEqual(Object.fromEntries(names.map((name, at) => [name, rows.map((row) => row[at])])));
  });
});

test.for([
  'SELECT k, sum(wide) FROM __THIS__ GROUP BY k',
  'SELECT max(wide) OVER (PARTITION BY k) FROM __THIS__',
  'SELECT count(*) OVER (ORDER BY wide RANGE 1 PRECEDING) FROM __THIS__',
])('it gives up on longs that a double would round: %s', async (statement) => {
  expect(await byOperator(statement, BATCHES)).toBeUndefined();
});

test.for([
  'SELECT k, median(x) FROM __THIS__ GROUP BY k',
  'SELECT k, max(s) FROM __THIS__ GROUP BY k',
  'SELECT k, sum(x) FROM __THIS__ GROUP BY ROLLUP (k)',
  'SELECT sum(x) FROM __THIS__',
  'SELECT k, sum(CAST(x AS DECIMAL(9, 2))) FROM __THIS__ GROUP BY k',
  'SELECT array(k), count(*) FROM __THIS__ GROUP BY array(k)',
  'SELECT lag(x) IGNORE NULLS OVER (ORDER BY id) FROM __THIS__',
  'SELECT sum(x) OVER (ORDER BY day RANGE INTERVAL 1 MONTH PRECEDING) FROM __THIS__',
  'SELECT sum(x) OVER (ORDER BY f RANGE 1 PRECEDING) FROM __THIS__',
  'SELECT stddev(x) OVER (ORDER BY id ROWS 1000 PRECEDING) FROM __THIS__',
  'SELECT explode(array(1, 2)), rank() OVER (ORDER BY id) FROM __THIS__',
  'SELECT rank() OVER (ORDER BY n) FROM (SELECT * FROM __THIS__ ORDER BY x LIMIT 9)',
  'SELECT k, rank() OVER (ORDER BY sum(x)) FROM __THIS__ GROUP BY k',
  'SELECT rand(1), rank() OVER (ORDER BY id) FROM __THIS__',
  'SELECT * FROM __THIS__ JOIN (SELECT k, sum(x) FROM __THIS__ GROUP BY k) USING (k)',
])('it is left to DuckDB: %s', (statement) => {
  const { run, fields } = plan(statement, { schema: SCHEMA });
  expect(run.operatorFor(allOf(fields))).toBeUndefined();
});

test('a bad value is reported as DuckDB reports it', async () => {
  for (const statement of [
    'SELECT k, sum(int(s)) FROM __THIS__ GROUP BY k',
    'SELECT int(lag(s) OVER (ORDER BY id)) FROM __THIS__',
  ]) {
    const { message, hint } = await byDuckDb(statement, BATCHES).catch((error) => error);
    expect(message).toContain('cannot be cast to int');
    await expect(byOperator(statement, BATCHES)).rejects.toMatchObject({ message, hint });
  }
});
