// The kernels that parse the usual dates, timestamps and longs, against the general parsers.
import { expect, test } from 'vitest';
import { plainLongs } from '../../src/runtime/kernels/parse-numbers.ts';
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
