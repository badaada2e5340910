// A large table, or one from a pipe, reaches DuckDB as a Parquet file, and a small one as batches. Both must agree.
import { mkdirSync, readdirSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { folderWith, jsonLines, seededRandom } from '../helpers.ts';
import { plan, query, sqlSpec } from './support.ts';

const random = seededRandom(4);
const pick = (choices) => choices[Math.floor(random() * choices.length)];
const CELLS = {
  k: () => pick(['', 1, 2, -3]),
  x: () => pick(['', '-0.0', random() * 1e9, random()]),
  id: () => pick(['', '9007199254740993', '-5']),
  word: () => pick(['', 'é', 'a word of more than twelve bytes']),
  paid: () => pick(['', 'true', 'false']),
  day: () => pick(['', '1500-03-01', '2024-02-29']),
  time: () => pick(['', '1500-03-01T10:00:00.000001Z', '2024-02-29T23:00:00-05:00']),
};
const HEADER = `${Object.keys(CELLS)}\n`;
const CSV = HEADER + Array.from({ length: 500 }, () => `${Object.values(CELLS).map((draw) => draw())}\n`).join('');

test.each([
  ['SELECT * FROM __THIS__ ORDER BY word, time', 'k=1'],
  ['SELECT word, day, sum(x) AS total, max(time) AS last, count_if(paid) AS n FROM __THIS__ GROUP BY ALL', `it's "$b"`],
  ['SELECT id, k - avg(k) OVER (PARTITION BY word) AS d, rank() OVER (ORDER BY time) AS r FROM __THIS__', 'tmp'],
  ['SELECT *, word AS again, lag(x) OVER (PARTITION BY k ORDER BY day) AS before FROM __THIS__', 'tmp'],
  ['SELECT word, count(*) OVER () AS n FROM __THIS__', '[a]*'],
  ['SELECT DISTINCT word FROM __THIS__', '[a]*'],
])('a pipe gives what a file gives: %s, with temporary files in %s', (statement, name) => {
  const folder = folderWith({ 'spec.yaml': sqlSpec(statement), 'in.csv': CSV });
  const temporary = folder.path(name);
  mkdirSync(temporary, { recursive: true });
  const env = { ...process.env, TMPDIR: temporary, TZ: 'Asia/Tokyo' };
  const piped = folder.shell('cat in.csv | featmill transform spec.yaml --quiet', { env });
  expect([piped.stderr, piped.stdout]).toEqual(['', folder.output('transform spec.yaml in.csv')]);
  expect(readdirSync(temporary)).toEqual([]);
});

test('a pipe whose rows are all dropped is an empty table', () => {
  const statements = ['SELECT * FROM __THIS__ WHERE k > 9', 'SELECT count(word) AS n FROM __THIS__'];
  const stages = statements.flatMap((statement) => sqlSpec(statement).stages);
  const folder = folderWith({ 'spec.yaml': { stages }, 'in.csv': CSV });
  expect(folder.shell('cat in.csv | featmill transform spec.yaml --quiet').stdout).toBe('n\n0\n');
});

// An operator computes the first, and DuckDB the second.
test.for(['count(x)', 'count(x) + 0 * bit_or(1)'])(
  'text of a large Parquet file that is not UTF-8 is mended: %s',
  (count) => {
    const halves = [Uint8Array.of(0x61, 0xc3), Uint8Array.of(0xa9)];
    const words = Array.from({ length: 300_000 }, (_, row) => halves[row % 2]);
    const schema = [
      { name: 'root', num_children: 2 },
      { name: 'word', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'REQUIRED' },
      { name: 'x', type: 'DOUBLE', repetition_type: 'REQUIRED' },
    ];
    const columnData = [
      { name: 'word', data: words },
      { name: 'x', data: Float64Array.from(words, random) },
    ];
    const file = Buffer.from(parquetWriteBuffer({ columnData, schema }));
    const spec = sqlSpec(`SELECT word, ${count} AS n FROM __THIS__ GROUP BY word`);
    const folder = folderWith({ 'spec.yaml': spec, 'a.parquet': file, 'b.parquet': file });
    expect(jsonLines(folder.output('transform spec.yaml a.parquet b.parquet --to jsonl'))).toEqual([
      { word: 'a\ufffd', n: 300_000 },
      { word: '\ufffd', n: 300_000 },
    ]);
    folder.write('spec.yaml', sqlSpec(`SELECT word, ${count.replaceAll(')', ') OVER ()')} AS n FROM __THIS__`));
    expect(folder.shell('featmill transform spec.yaml a.parquet b.parquet | head -3 | base64').stdout.trim()).toBe(
      Buffer.from('word,n\na\ufffd,600000\n\ufffd,600000\n').toString('base64'),
    );
  },
);

test.each([
  ['SELECT item, sum(price) FROM __THIS__ GROUP BY item ORDER BY 2', true],
  ['SELECT sum(id) OVER (PARTITION BY item) FROM __THIS__ JOIN (SELECT DISTINCT day FROM __THIS__) USING (day)', true],
  ['SELECT sum(price) OVER (PARTITION BY item) FROM __THIS__', false],
  ['SELECT sum(DISTINCT price) FROM __THIS__', false],
  ['SELECT sum(p) FROM (SELECT max(price) AS p FROM __THIS__ GROUP BY item)', false],
])('%s may read Parquet: %s', (statement, takesParquet) => {
  expect(plan(statement).run.takesParquet).toBe(takesParquet);
});

test.each([
  [
    'SELECT item AS name, price, price + 1 AS more, count(*) OVER (PARTITION BY day) AS n FROM __THIS__',
    { name: 'item', price: 'price' },
  ],
  ['SELECT item, sum(price) OVER (PARTITION BY day) AS total FROM __THIS__', {}],
  ['SELECT item, rank() OVER (ORDER BY price) AS r FROM __THIS__ QUALIFY r < 3', {}],
  ['SELECT item, rank() OVER (ORDER BY price) AS r FROM __THIS__ ORDER BY r', {}],
  ['SELECT item FROM __THIS__ GROUP BY item', {}],
])('%s lets these columns skip DuckDB: %j', (statement, sources) => {
  const { run, fields } = plan(statement);
  expect(Object.fromEntries(run.passThrough(new Set(fields.map(({ name }) => name))))).toEqual(sources);
});

test('columns that skip DuckDB rejoin their rows across many batches', () => {
  const lines = Array.from(
    { length: 200_000 },
    (_, row) => `${row},${row % 7},${row % 5 ? `note ${row}`.repeat(row % 4) : ''}\n`,
  );
  const spec = sqlSpec('SELECT *, lag(id) IGNORE NULLS OVER (PARTITION BY k ORDER BY id) AS before FROM __THIS__');
  const folder = folderWith({ 'spec.yaml': spec, 'in.csv': `id,k,note\n${lines.join('')}` });
  const expected = lines.map((line, row) => `${line.slice(0, -1)},${row < 7 ? '' : row - 7}\n`);
  expect(folder.bytes('in.csv').length).toBeGreaterThan(2 ** 22);
  expect(folder.output('transform spec.yaml in.csv') === `id,k,note,before\n${expected.join('')}`).toBe(true);
});

test('an aggregate of a whole partition is the same by a join and by a sort', async () => {
  const schema = Object.entries({ k: 'int', word: 'string', n: 'int' }).map(([name, type]) => ({ name, type }));
  const rows = Array.from({ length: 300 }, () => [pick([null, 1, 2]), pick([null, '', 'a']), pick([null, 5, 7, -1])]);
  const windows = `n, avg(n) OVER (PARTITION BY k, word), count(*) FILTER (WHERE n > 5) OVER (PARTITION BY k + 1),
    max(word) OVER (), min(n) OVER (PARTITION BY 'all'), lag(n) OVER (PARTITION BY word ORDER BY k)`;
  // After a LIMIT the rows no longer come straight from the input, so they are sorted.
  const sorted = await query(`SELECT ${windows} FROM (SELECT * FROM __THIS__ LIMIT 300)`, schema, rows);
  expect(await query(`SELECT ${windows} FROM __THIS__`, schema, rows)).toEqual(sorted);
  expect(sorted.length).toBe(300);
});
