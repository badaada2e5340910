import { expect, test } from 'vitest';
import { csvField, splitCsv } from '../../src/sql/udfs/csv-text.ts';
import { parseJson } from '../../src/sql/udfs/json-parser.ts';
import { parsePath, textAtPath } from '../../src/sql/udfs/json-paths.ts';
import { urlPart } from '../../src/sql/udfs/urls.ts';
import { featmillHere, folderWith, jsonLines, seededRandom } from '../helpers.ts';
import { errorOf, plan, query, sqlSpec } from './support.ts';

const random = seededRandom(3);
const pick = (values) => values[Math.floor(random() * values.length)];
const TEXT = [{ name: 's', type: 'string' }];
const STRICT = { allowsControls: false, allowsNonFinite: false };

function randomJson(depth) {
  const some = (make) => Array.from({ length: pick([0, 1, 2, 3]) }, make).join(pick([',', ', ']));
  if (depth > 0 && random() < 0.6) return `{${some(() => `"${pick('aab')}":${randomJson(depth - 1)}`)}}`;
  if (depth > 0 && random() < 0.5) return `[${some(() => randomJson(depth - 1))}]`;
  return pick([
    '1',
    '-0',
    '1.0',
    '1e2',
    '123456789012345678901234',
    'null',
    'true',
    '"é😀"',
    '""',
    '"\\n"',
    'NaN',
    '-inf',
  ]);
}

function damaged(text) {
  const at = Math.floor(random() * text.length);
  return random() < 0.6
    ? text
    : Buffer.from(text.slice(0, at) + pick([...',\'"\\]} 0\t\f', '']) + text.slice(at + pick([0, 1]))).toString();
}

const texts = Array.from({ length: 4000 }, () => damaged(randomJson(3)));

test("get_json_object on a column gives the parser's answers", async () => {
  const paths = ['$.a', '$.a.b', '$.b[1]', '$[0]'];
  const statement = `SELECT ${paths.map((path) => `get_json_object(s, '${path}')`)} FROM __THIS__`;
  const actual = await query(
    statement,
    TEXT,
    texts.map((text) => [text]),
  );
  const expected = texts.map((text) => paths.map((path) => textAtPath(text, parsePath(path))));
  expect(texts.filter((_, row) => JSON.stringify(actual[row]) !== JSON.stringify(expected[row]))).toEqual([]);
  expect(expected.flat().filter(Boolean).length).toBeGreaterThan(500);
});

test('the JSON parser reads all that JSON.parse does, up to its limit on nesting', () => {
  const valueOfNode = (node) => {
    if (node.kind === 'array') return node.items.map(valueOfNode);
    if (node.kind === 'object')
      return Object.fromEntries(node.items.map((item, at) => [node.keys[at], valueOfNode(item)]));
    return node.kind === 'string' ? node.text : JSON.parse(node.text);
  };
  const isJson = (text) => {
    try {
      return JSON.parse(text) !== undefined;
    } catch {
      return false;
    }
  };
  const valid = texts.filter(isJson);
  expect(valid.map((text) => valueOfNode(parseJson(text, STRICT)))).toEqual(valid.map((text) => JSON.parse(text)));
  expect(parseJson('['.repeat(1e5) + ']'.repeat(1e5), STRICT)).toBeUndefined();
});

test('any part of a URL is a piece of its text', () => {
  const pieces = ['http:', '//', 'a.example', ...'/?#@:[]%1 é'];
  for (let round = 0; round < 3000; round++) {
    const url = Array.from({ length: 5 }, () => pick(pieces)).join('');
    expect(url).toContain(urlPart(url, pick(['HOST', 'FILE', 'REF', 'USERINFO']), true) ?? '');
  }
});

test('any text is split as CSV or refused by name, and what is written is read back', () => {
  const randomText = () => Array.from({ length: pick([1, 3, 9]) }, () => pick([...'a,"\\ \n#'])).join('');
  for (let round = 0; round < 3000; round++) {
    const values = [randomText(), randomText()];
    const line = values.map((value, at) => csvField(value, ',', at === 0)).join();
    expect(splitCsv(line, ',', 9)).toEqual(values.map((value) => value.trim()));
    try {
      expect(splitCsv(values[0], ',', 9).join('').length).toBeLessThanOrEqual(values[0].length);
    } catch (error) {
      expect(error.message).toContain('does not support the quoting');
    }
  }
});

test('structs and maps go out to Parquet, and come back with their types', async () => {
  const made = "SELECT named_struct('n', n, 'a b', array(struct(d, t))) AS s, map(n, t) AS m FROM __THIS__";
  const read = 'SELECT s.n + 1 AS n, year(s.`a b`[0].d) AS y, hour(m[2]) AS h, s FROM __THIS__';
  const { path, read: contents } = folderWith({
    'in.csv': 'n,d,t\n2,2024-02-29,2024-02-29T05:00:00.25Z\n3,,\n',
    'make.yaml': sqlSpec(made),
    'read.yaml': sqlSpec(read),
  });
  await featmillHere('transform', path('make.yaml'), path('in.csv'), '-o', path('made.parquet'));
  await featmillHere('fit', path('read.yaml'), path('made.parquet'), '-o', path('model.json'));
  await featmillHere('spark', 'export', path('model.json'), '-o', path('saved'), '--quiet');
  await featmillHere('transform', path('model.json'), path('made.parquet'), '-o', path('out.jsonl'));
  expect(jsonLines(contents('out.jsonl'))).toMatchObject([
    { n: 3, y: 2024, h: 5, s: { n: 2 } },
    { n: 4, y: null, h: null, s: { n: 3, 'a b': [{ d: null, t: null }] } },
  ]);
});

test('many structs with nulls pass through a UDF', async () => {
  const items = Array.from({ length: 9000 }, (_, at) =>
    at % 3 === 0 ? null : { a: at % 2 ? 'a long text, number one' : undefined },
  );
  const text = JSON.stringify(items);
  expect(await query("SELECT to_json(from_json(s, 'array<struct<a:string>>')) FROM __THIS__", TEXT, [[text]])).toEqual([
    [text],
  ]);
});

test('a JSON column of unknown type is read as text', async () => {
  const statement = "SELECT get_json_object(j, '$.a'), from_json(j, 'a INT').a FROM __THIS__";
  expect(await query(statement, [{ name: 'j', type: 'json' }], [['{"a":1}']])).toEqual([['1', 1]]);
});

test("a user's function keeps a name that Spark's functions got later", async () => {
  expect(await query('SELECT quote(s) AS q FROM __THIS__', TEXT, [['a']], { quote: '(x) -> upper(x)' })).toEqual([
    ['A'],
  ]);
});

test.each([
  ["from_json(item, 'a INT', map('mode', 'FAILFAST'))", 'the mode "FAILFAST" is not supported'],
  ["encode(item, 'UTF-16')", 'the character set "UTF-16" is not supported'],
  ["from_csv(item, 'a INT', map('quote', '|'))", 'the option "quote" is not supported'],
  ["from_csv(item, 'a INT', map('sep', '||'))", 'the delimiter "||" is not supported'],
  ["from_json(item, 'a INT, _corrupt_record STRING')", '_corrupt_record is not supported'],
  ['to_csv(struct(tags))', 'a field of array<string> in CSV is not supported'],
  ["schema_of_csv('10:11')", 'inferring the type of "10:11" is not supported'],
  [`'\${spark.app.name}'`, 'the variable'],
  ["from_json(item, 'a INT NOT NULL')", 'NOT NULL in a type is not supported'],
  ['array_sort(tags, (a, b) -> 0)', 'array_sort with a lambda is not supported'],
  ['* EXCEPT (tags.a)', 'leaving out a field of a struct is not supported'],
  ['struct(id).price', 'the struct has no field "price"'],
  ['map(1, 2) = map(1, 2)', 'maps cannot be compared'],
])('%s is refused by name', (expression, message) => {
  expect(errorOf(() => plan(`SELECT ${expression} FROM __THIS__`)).message).toContain(message);
});
