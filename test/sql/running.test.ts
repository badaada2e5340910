import { describe, expect, test } from 'vitest';
import { RowError } from '../../src/errors.ts';
import { textColumn } from '../../src/table/columns.ts';
import { valuesOf } from '../../src/table/values.ts';
import { folderWith, seededRandom } from '../helpers.ts';
import { batchOf, plan, query, SCHEMA, sqlSpec } from './support.ts';

describe('planning', () => {
  test.each([
    ['SELECT *, price * 2 AS twice FROM __THIS__ WHERE id IN (1, 2)', 'eachBatch'],
    ['WITH a AS (SELECT id, explode(tags) AS tag FROM __THIS__) SELECT upper(tag) FROM a', 'eachBatch'],
    ['SELECT DISTINCT item FROM __THIS__', 'wholeTable'],
    ['SELECT * FROM __THIS__ LIMIT 1', 'wholeTable'],
    ['SELECT price / (SELECT max(price) FROM __THIS__) FROM __THIS__', 'wholeTable'],
  ])('%s runs as %s', (statement, way) => {
    expect(Object.keys(plan(statement).run)[0]).toBe(way);
  });

  test('only the columns that are needed are read', () => {
    const streaming = plan('SELECT *, price * 2 AS twice, upper(item) AS loud FROM __THIS__ WHERE id > 0');
    expect(streaming.reads(new Set(['day', 'twice'])).sort()).toEqual(['day', 'id', 'price']);
    const joining = plan('SELECT a.*, b.price AS other FROM __THIS__ a JOIN __THIS__ b USING (id)');
    expect(joining.reads(new Set(['other'])).sort()).toEqual(['id', 'price']);
  });

  test('a column that is passed along keeps what is known of it', () => {
    const code = { name: 'code', type: 'double', categories: { count: 2, labels: ['a', 'b'] } };
    const { fields } = plan('SELECT *, code AS copy, code + 1 AS next FROM __THIS__ ORDER BY 1', { schema: [code] });
    expect(fields[0]).toBe(code);
    expect(fields.slice(1)).toEqual([
      { ...code, name: 'copy' },
      { name: 'next', type: 'double' },
    ]);
  });
});

describe('batch by batch', () => {
  const rows = Array.from({ length: 5000 }, (_, id) => [id, id % 7, `item ${id}`, ['a', 'b'], id]);
  const runner = async (statement, ...wanted) => (await plan(statement).run.eachBatch(new Set(wanted))).transform;

  test('a column that is passed along is not copied', async () => {
    const batch = batchOf(SCHEMA, rows);
    const result = await (await runner('SELECT item AS name, id + 1 AS next FROM __THIS__', 'name', 'next'))(batch);
    expect(result.columns.get('name')).toBe(batch.columns.get('item'));
    expect(valuesOf(result.columns.get('next'), 'int')).toEqual(rows.map(([id]) => id + 1));
  });

  test('each result knows the row that it came from', async () => {
    const run = await runner('SELECT id, explode(tags) AS tag FROM __THIS__ WHERE id % 2100 = 1', 'id', 'tag');
    const origins = Int32Array.from(rows, ([id]) => 2 * id);
    const result = await run({ ...batchOf(SCHEMA, rows), origins });
    expect([...result.origins]).toEqual([2, 2, 4202, 4202, 8402, 8402]);
    expect(valuesOf(result.columns.get('tag'), 'string').join('')).toBe('ababab');
  });

  test.each([
    ['1 / (id % 3000 - 1234)', 'division by zero'],
    ["int(if(id < 1234, '1', item))", '"item 1234" cannot be cast to int'],
  ])('%s names the first bad row', async (expression, message) => {
    const run = await runner(`SELECT ${expression} AS x FROM __THIS__`, 'x');
    const error = await run(batchOf(SCHEMA, rows)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RowError);
    expect([error.row, error.message]).toEqual([1234, message]);
  });

  test('bytes that are not UTF-8 do not become a null', async () => {
    const item = textColumn(Uint8Array.of(97, 255), Int32Array.of(0), Int32Array.of(2));
    const run = await runner("SELECT item || '!' AS x FROM __THIS__", 'x');
    const result = await run({ length: 1, columns: new Map([['item', item]]), origins: null, lines: null });
    expect(valuesOf(result.columns.get('x'), 'string')).toEqual(['a\ufffd!']);
  });
});

describe('values of every type come back as they went in', () => {
  const random = seededRandom(3);
  const below = (count) => Math.floor(random() * count);
  const orNull = (make) => () => (random() < 0.2 ? null : make());
  const listOf = (make) => () => Array.from({ length: below(4) }, orNull(make));
  const text = () => ['a', 'é', '\0', '😀'][below(4)].repeat(below(16));
  const makers = {
    boolean: () => random() < 0.5,
    int: () => below(2 ** 32) - 2 ** 31,
    long: () => BigInt(below(2 ** 32) - 2 ** 31) * 2n ** 32n + 1n,
    float: () => Math.fround(random()),
    double: () => [random(), Number.NaN, -0, -Infinity][below(4)],
    date: () => below(50_000) - 25_000,
    timestamp: () => BigInt(below(2 ** 32) - 2 ** 31) * 1_000_003n,
    string: text,
    binary: () => Uint8Array.from({ length: below(20) }, () => below(256)),
    vector: () => ({ size: 9, indices: [below(4), 8], values: [random(), 2] }),
    'array<array<string>>': listOf(listOf(text)),
    'array<long>': listOf(() => BigInt(below(9))),
  };
  const schema = Object.keys(makers).map((type, at) => ({ name: `c${at}`, type }));
  const rows = Array.from({ length: 4500 }, () => Object.values(makers).map((make) => orNull(make)()));

  test('batch by batch', async () => {
    const items = schema.map(({ name }) => `if(c0, ${name}, coalesce(NULL, ${name})) AS ${name}`);
    expect(await query(`SELECT ${items} FROM __THIS__`, schema, rows)).toEqual(rows);
  });

  test('through the whole table', async () => {
    expect(await query('SELECT * FROM __THIS__ OFFSET 1', schema, rows)).toEqual(rows.slice(1));
  });

  test('through a function in JavaScript', async () => {
    const expected = rows.map((row) => [row[10]?.toReversed() ?? null]);
    expect(await query('SELECT reverse(c10) FROM __THIS__', schema, rows)).toEqual(expected);
  });
});

test('vector_to_array and array_to_vector turn one into the other', async () => {
  const schema = [{ name: 'v', type: 'vector' }];
  const statement = `SELECT vector_to_array(v) AS a, vector_to_array(v, 'float32')[1] AS b,
    array_to_vector(transform(vector_to_array(v), x -> x * 2)) AS c FROM __THIS__`;
  expect(await query(statement, schema, [[{ size: 3, indices: [1], values: [0.1] }], [null]])).toEqual([
    [[0, 0.1, 0], Math.fround(0.1), [0, 0.2, 0]],
    [null, null, null],
  ]);
  await expect(query('SELECT array_to_vector(array(1, NULL)) FROM __THIS__', schema, [[null]])).rejects.toThrow(
    'a vector cannot hold a null',
  );
});

test('a null literal gives a null of the right type', async () => {
  const statement = 'SELECT sort_array(NULL), try_element_at(array(array(id)), NULL), substr(id, NULL), NULL DIV id';
  expect(await query(`${statement} FROM __THIS__`, [SCHEMA[0]], [[1]])).toEqual([[null, null, null, null]]);
});

test('rand() draws other numbers for each call, and the same on each run', async () => {
  const draw = () => query('SELECT rand() AS a, rand() AS b FROM __THIS__', [SCHEMA[0]], [[1], [2]]);
  const first = await draw();
  expect(new Set(first.flat()).size).toBe(4);
  expect(await draw()).toEqual(first);
});

describe('the command', () => {
  const random = seededRandom(5);
  const lines = Array.from({ length: 400_000 }, (_, id) => `${id},k${id % 97},${random() * 10 ** (id % 12)}\n`);
  const data = `id,key,v\n${lines.join('')}`;

  test('gives the same bytes at any thread count, and with its tables on disk', { tags: 'slow' }, () => {
    const statements = [
      "SELECT id, regexp_replace(key, 'k', '#') AS key, v FROM __THIS__ WHERE id % 3 > 0",
      'SELECT key, sum(v) AS total, first(id) AS id FROM __THIS__ GROUP BY key',
    ];
    const stages = statements.map((statement) => ({ type: 'SQLTransformer', statement }));
    const folder = folderWith({ 'spec.yaml': { stages }, 'in.csv': data });
    const one = folder.output('transform spec.yaml in.csv --threads 1');
    const three = folder.output('transform spec.yaml in.csv --threads 3 --memory 1M');
    expect(one).toMatch(/^key,total,id\n#1,[^,]+,1\n#2,[^,]+,2\n#4,/);
    expect(three).toBe(one);
  });

  test('ends in good order while other threads are still in DuckDB', { tags: 'slow' }, () => {
    const folder = folderWith({
      'in.csv': data,
      'failing.yaml': sqlSpec('SELECT initcap(key) AS key, 1 / (id - 9) AS x FROM __THIS__'),
      'working.yaml': sqlSpec('SELECT initcap(key) AS key FROM __THIS__'),
    });
    const failed = folder.run('transform failing.yaml in.csv --threads 3 -o out.csv');
    expect([failed.status, failed.signal]).toEqual([1, null]);
    const cut = folder.shell('featmill transform working.yaml in.csv --threads 3 | head -2');
    expect([cut.status, cut.stdout]).toEqual([0, 'key\nK0\n']);
  });

  test('loads DuckDB only when there is something for it to work out', () => {
    const folder = folderWith({
      'in.csv': 'a\n1\n',
      'computing.yaml': sqlSpec('SELECT a + 1 AS b FROM __THIS__'),
      'renaming.yaml': sqlSpec('SELECT a AS b FROM __THIS__'),
    });
    const env = { ...process.env, NODE_DEBUG: 'module' };
    const loadsDuckDb = (command) => folder.run(command, { env }).stderr.includes('@duckdb');
    expect(loadsDuckDb('transform computing.yaml in.csv')).toBe(true);
    expect(loadsDuckDb('transform renaming.yaml in.csv')).toBe(false);
    expect(loadsDuckDb('pipeline check computing.yaml in.csv')).toBe(false);
  });

  test('gives the line of a bad value', () => {
    const spec = sqlSpec('SELECT a / b AS ratio FROM __THIS__ WHERE a > 1');
    const folder = folderWith({ 'spec.yaml': spec, 'in.csv': 'a,b\n1,0\n2,1\n3,0\n' });
    const { status, stderr } = folder.run('transform spec.yaml in.csv');
    expect(stderr).toMatch(/in\.csv:4: .*division by zero/);
    expect(status).toBe(1);
  });
});
