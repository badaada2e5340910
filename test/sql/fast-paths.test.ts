// Each shortcut against the plain way to the same answer.
import { expect, test } from 'vitest';
import { strftimeFormat, timestampFormatter } from '../../src/sql/udfs/date-patterns.ts';
import { decimalOf, plainText, rescaled, roundDouble } from '../../src/sql/udfs/decimals.ts';
import { parsePath, textAtPath } from '../../src/sql/udfs/json-paths.ts';
import { substring } from '../../src/sql/udfs/strings.ts';
import { columnFunction, jsonPathScan, urlPartScan } from '../../src/sql/udfs/text-scans.ts';
import { urlPart } from '../../src/sql/udfs/urls.ts';
import { textFromStrings } from '../../src/table/text.ts';
import { valuesOf } from '../../src/table/values.ts';
import { seededRandom } from '../helpers.ts';
import { query } from './support.ts';

const random = seededRandom(11);
const below = (count) => Math.floor(random() * count);
const schemaOf = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));
const textOf = (characters) => Array.from({ length: below(8) }, () => characters[below(characters.length)]).join('');

test.each(['halfUp', 'halfEven'])('rounding a double %s is rounding its digits', (rounding) => {
  const wrong = [];
  for (let round = 0; round < 20_000; round++) {
    const places = below(18);
    const whole = Math.round((random() - 0.5) * 10 ** below(17));
    const fraction = ['5', '49', '51', '4999999', String(below(1000))][below(5)];
    const value = Number(`${whole}.${fraction}e-${places}`);
    const byDigits = Number(plainText(rescaled(decimalOf(value), places, rounding)));
    if (!Object.is(roundDouble(value, places, rounding), byDigits)) wrong.push([value, places]);
  }
  expect(wrong).toEqual([]);
});

test('lower and upper leave only ASCII to DuckDB', async () => {
  const ascii = Array.from({ length: 128 }, (_, code) => String.fromCharCode(code));
  const texts = [ascii.join(''), ...Array.from({ length: 300 }, () => textOf([...'aZ ßİΣ']))];
  const rows = texts.map((text) => [text]);
  expect(await query('SELECT lower(s), upper(s) FROM __THIS__', schemaOf({ s: 'string' }), rows)).toEqual(
    texts.map((text) => [text.toLowerCase(), text.toUpperCase()]),
  );
});

test('substring in DuckDB counts code points as the plain one does', async () => {
  const rows = Array.from({ length: 2000 }, () => [textOf([...'abé😀']), below(21) - 10, below(14) - 3]);
  const schema = schemaOf({ s: 'string', start: 'int', n: 'int' });
  expect(await query('SELECT substring(s, start, n) FROM __THIS__', schema, rows)).toEqual(
    rows.map((row) => [substring(...row)]),
  );
});

test.each([9, 15, 16, 30])('a decimal of %i digits becomes the double nearest to it', async (precision) => {
  const digits = (count) => Array.from({ length: count }, () => below(10)).join('');
  const rows = Array.from({ length: 1000 }, () => [`${digits(precision - 7)}.${digits(7)}`]);
  const statement = `SELECT double(CAST(s AS DECIMAL(${precision},7))) AS x FROM __THIS__`;
  expect(await query(statement, schemaOf({ s: 'string' }), rows)).toEqual(rows.map(([text]) => [Number(text)]));
});

test('the size of a collection is counted without building it', async () => {
  const values = [null, Number.NaN, 1, 2, 3];
  const rows = Array.from({ length: 200 }, () => [below(60), values[below(values.length)]]);
  const schema = schemaOf({ k: 'int', v: 'double' });
  const collections = 'collect_set(v) AS a, collect_list(v) AS b';
  const built = `SELECT size(a), size(b) FROM (SELECT ${collections} FROM __THIS__ GROUP BY k)`;
  const counted = 'SELECT size(collect_set(v)), size(collect_list(v)) FROM __THIS__ GROUP BY k';
  expect(await query(counted, schema, rows)).toEqual(await query(built, schema, rows));
});

const pick = (items) => items[below(items.length)];

/** Deletes, replaces or inserts at one place, in a third of the calls. */
function damaged(text, pieces) {
  if (below(3) > 0) return text;
  const at = below(text.length + 1);
  return text.slice(0, at) + pick(['', ...pieces]) + text.slice(at + below(2));
}

/** Compares the scan with the general function, and gives the share of the texts that the scan answered. */
function scannedShare(texts, scan, general) {
  let generalCalls = 0;
  const counting = (text) => {
    generalCalls++;
    return general(text);
  };
  const results = columnFunction(scan, counting)(textFromStrings(texts));
  expect(valuesOf(results, 'string')).toEqual(texts.map(general));
  return 1 - generalCalls / texts.length;
}

const JSON_LEAVES = String.raw`1 -0 0 -12 1.50 1e3 -0.0E+1 true false null "" "x" "é" "a\nb" "\u00e9" "\\"`.split(' ');

function randomJson(depth) {
  if (depth === 0 || below(5) === 0) return pick(JSON_LEAVES);
  const items = Array.from({ length: below(4) }, () => pick(['', '', ' ', '\n']) + randomJson(depth - 1));
  if (below(3) === 0) return `[${items}]`;
  return `{${items.map((item) => `"${pick(['a', 'a', 'a', 'b', 'b', 'ab', 'é', '\\u0061'])}":${item}`)}}`;
}

const JSON_PATHS = ['$.a', '$.a.b', '$[1]', '$.a[0]', '$[0].é', '$[0][1]', '$[1][0]', '$.a.a.b', '$[0].a[1]'];

test.each(JSON_PATHS)('scanning JSON for %s is parsing it', (path) => {
  const texts = Array.from({ length: 3000 }, () => damaged(randomJson(3), [...'{}[]",:\\\'0-.e x\t\x01']));
  const steps = parsePath(path);
  const deep = ['[', '{"a":'].map((opening) => opening.repeat(20_000));
  for (let depth = 60; depth < 68; depth++) deep.push(`{"b":${'['.repeat(depth)}${']'.repeat(depth)},"a":1}`);
  expect(scannedShare([...texts, ...deep], jsonPathScan(steps), (text) => textAtPath(text, steps))).toBeGreaterThan(
    0.5,
  );
});

function randomUrl() {
  const choices = [
    ['http://', 'https://', 'svn+ssh://'],
    ['a.example', 'x-1.b2.example', 'host', 'host', '10.0.0.1', 'me@a.example'],
    ['', '', ':80', ':', ':123456789'],
    ['', '/', '/a/b.c', '/%20x;y'],
    ['', '?', '?k=1', '?ak=2&k=&k=3', '?k&x=[1]?&k=%41'],
    ['', '', '#', '#top?k=4'],
  ];
  return damaged(choices.map(pick).join(''), [...':/?#%.-_&=@[] é9"|']);
}

test.each(['HOST', 'PATH', 'QUERY', 'REF', 'PROTOCOL', 'FILE', 'AUTHORITY', 'USERINFO'])(
  'scanning a URL for %s is parsing it',
  (part) => {
    const general = (url) => urlPart(url, part, true);
    expect(scannedShare(Array.from({ length: 3000 }, randomUrl), urlPartScan(part), general)).toBeGreaterThan(0.4);
  },
);

test('a scan gives the same on an input column, inside an expression, and with a key that is no constant', async () => {
  const rows = Array.from({ length: 5000 }, () => [below(20) === 0 ? null : randomUrl(), 'k']);
  const calls = ["u, 'QUERY', 'k'", "concat(u, ''), 'QUERY', 'k'", "u, 'QUERY', k"];
  const list = calls.map((call, at) => `try_parse_url(${call}) AS r${at}`);
  const results = await query(`SELECT ${list} FROM __THIS__`, schemaOf({ u: 'string', k: 'string' }), rows);
  expect(results).toEqual(results.map((row) => [row[2], row[2], row[2]]));
  expect(new Set(results.flat())).toContain('%41');
});

test.each(['u', "concat(u, '')"])('a bad URL in %s is reported with its row', async (url) => {
  const rows = [['http://a.example'], [null], ['http://a b']];
  const results = query(`SELECT parse_url(${url}, 'HOST') FROM __THIS__`, schemaOf({ u: 'string' }), rows);
  await expect(results).rejects.toMatchObject({ row: 2, message: '"http://a b" is no valid URL' });
});

test('strings of any length pass through DuckDB whole', async () => {
  const rows = Array.from({ length: 5000 }, () => [below(9) === 0 ? null : textOf([...'abé😀\0']).repeat(below(6))]);
  const statement = "SELECT concat(s, ''), array(s, s), s = concat(s, ''), s < 'abababab' FROM __THIS__";
  const isBefore = (text) => Buffer.compare(Buffer.from(text), Buffer.from('abababab')) < 0;
  expect(await query(statement, schemaOf({ s: 'string' }), rows)).toEqual(
    rows.map(([text]) =>
      text === null ? [null, [null, null], null, null] : [text, [text, text], true, isBefore(text)],
    ),
  );
});

test.each([0, 2, 15])('DuckDB rounds to %i places as the digits do', async (places) => {
  const randomValue = () => Number(`${below(2000) - 1000}.${pick(['5', '49', '51', '4899', below(1000)])}e-${places}`);
  const values = [-0, -1e-20, 1e300, Number.NaN, -Infinity, ...Array.from({ length: 2000 }, randomValue)];
  const rows = [null, ...values].map((value) => [value]);
  const statement = `SELECT round(x, ${places}), bround(x, ${places}) FROM __THIS__`;
  expect(await query(statement, schemaOf({ x: 'double' }), rows)).toEqual(
    rows.map(([x]) => ['halfUp', 'halfEven'].map((rounding) => (x === null ? null : roundDouble(x, places, rounding)))),
  );
});

test('DuckDB writes the common date patterns as the formatter does', async () => {
  const pattern = "yyyy-MM-dd'T'HH:mm:ss, E EEE/EEEE MMM_MMMM.";
  const rows = Array.from({ length: 2000 }, () => [BigInt(Math.floor((random() - 0.25) * 4e17))]);
  const write = timestampFormatter(pattern);
  expect(strftimeFormat(pattern)).toBeDefined();
  expect(await query(`SELECT date_format(t, "${pattern}") FROM __THIS__`, schemaOf({ t: 'timestamp' }), rows)).toEqual(
    rows.map(([time]) => [write(time)]),
  );
});
