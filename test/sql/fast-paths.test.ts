// Each shortcut against the plain way to the same answer.
import { expect, test } from 'vitest';
import { decimalOf, plainText, rescaled, roundDouble } from '../../src/sql/udfs/decimals.ts';
import { substring } from '../../src/sql/udfs/strings.ts';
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
