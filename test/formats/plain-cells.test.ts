// The kernels that parse the usual dates, timestamps and numbers, against the general parsers.
import { expect, test } from 'vitest';
import { plainLongs, plainNumbers } from '../../src/runtime/kernels/parse-numbers.ts';
import { plainDates, plainTimestamps } from '../../src/runtime/kernels/parse-times.ts';
import { parseDate, parseTimestamp } from '../../src/table/parse-time.ts';
import { textFromStrings } from '../../src/table/text.ts';
import { seededRandom } from '../helpers.ts';
import { readRows } from './support.ts';

const random = seededRandom(11);
const below = (limit) => Math.floor(random() * limit);
const pick = (choices) => choices[below(choices.length)];
const padded = (limit, digits = 2) => String(below(limit)).padStart(digits, '0');

function damaged(text) {
  const at = below(text.length + 1);
  const edits = [
    text,
    text,
    text.slice(0, at),
    text.slice(0, at) + pick([...'-:. TZ+09/é']) + text.slice(at + below(2)),
  ];
  return pick(edits);
}

const randomDate = () => `${pick([padded(10_000, 4), '1900', '2000', '0000'])}-${padded(14)}-${padded(33)}`;

function randomTimestamp() {
  const fraction = pick(['', '', `.${padded(10 ** below(10), 1 + below(9))}`]);
  const zone = pick(['', 'Z', `+${padded(20)}`, `-${padded(20)}:${padded(62)}`, `+${padded(20)}${padded(60)}`]);
  return `${randomDate()}${pick(['T', ' '])}${padded(25)}:${padded(61)}:${padded(61)}${fraction}${zone}`;
}

function randomLong() {
  return pick(['', '-']) + Array.from({ length: 1 + below(20) }, () => below(10)).join('');
}

const parseBytes = (parse) => (text) => parse(Buffer.from(text), 0, Buffer.byteLength(text));

test.each([
  ['dates', plainDates, randomDate, parseBytes(parseDate)],
  [
    'timestamps',
    plainTimestamps,
    () => pick([randomTimestamp, randomTimestamp, randomDate])(),
    parseBytes(parseTimestamp),
  ],
  ['longs', plainLongs, randomLong, (text) => (/^(0|-?[1-9]\d{0,17})$/.test(text) ? BigInt(text) : undefined)],
])('the kernel for %s gives the right value, or leaves the cell', (_, parsePlain, draw, parseOne) => {
  const texts = Array.from({ length: 30_000 }, () => damaged(draw()));
  const { values, pending } = parsePlain({ ...textFromStrings(texts), isJson: false });
  const parsed = [...texts.keys()].filter((row) => pending[row] === 0);
  expect(parsed.length).toBeGreaterThan(texts.length / 4);
  expect(parsed.filter((row) => values[row] !== parseOne(texts[row])).map((row) => texts[row])).toEqual([]);
});

test('a date or a long that --null names is null', async () => {
  const csv = 'day,time,id\n1900-01-01,1900-01-01,9999999999999999\n2024-02-29,2024-02-29T10:00:00Z,12345678901\n';
  const { rows } = await readRows(csv, { flags: '--null 1900-01-01 --null 9999999999999999' });
  expect(rows).toEqual([
    { day: null, time: null, id: null },
    { day: '2024-02-29', time: '2024-02-29T10:00:00Z', id: 12345678901 },
  ]);
});

function randomDecimal() {
  const value = (random() - 0.3) * 10 ** (below(60) - 40);
  const halfway = 2n ** 53n + 2n * BigInt(below(2 ** 30)) + 1n;
  return pick([
    String(value),
    String(value),
    value.toExponential(below(21)).replace('e', pick(['e', 'E', 'e0'])),
    (1000 * random()).toFixed(below(22)),
    `${randomLong()}.${padded(10 ** below(8), below(9))}`,
    `${halfway}${pick(['.0', '.001', 'e0'])}`,
    `${halfway - 1n}.999`,
    randomLong(),
    randomLong().slice(0, below(10)),
    ((random() - 0.3) * 10 ** below(6)).toFixed(below(6)),
  ]);
}

test.each([true, false])('the kernel for numbers agrees with Number(), with decimals allowed: %s', (allowsDecimals) => {
  const texts = Array.from({ length: 200_000 }, () => damaged(randomDecimal()));
  const { values, pending } = plainNumbers({ ...textFromStrings(texts), isJson: false }, allowsDecimals);
  const form = allowsDecimals ? /^(0|-?[1-9]\d{0,14}|-?\d+(\.\d*|(\.\d*)?e[+-]?\d+))$/i : /^(0|-?[1-9]\d{0,8})$/;
  const isRight = (row) => form.test(texts[row]) && Object.is(values[row], Number(texts[row]));
  const parsed = [...texts.keys()].filter((row) => pending[row] === 0);
  expect(parsed.length).toBeGreaterThan(texts.length * (allowsDecimals ? 0.4 : 0.05));
  expect(parsed.filter((row) => !isRight(row)).map((row) => texts[row])).toEqual([]);
});

test('nearly all doubles that are written in full are parsed by the kernel', () => {
  const texts = Array.from({ length: 10_000 }, () => String((random() - 0.5) * 10 ** (below(30) - 20)));
  const { pending } = plainNumbers({ ...textFromStrings(texts), isJson: false }, true);
  expect(pending?.filter(Boolean).length ?? 0).toBeLessThan(100);
});
