// The short cuts in reading the head of a file give what the general code gives.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readLocalDate } from '../../src/formats/cells/local-dates.ts';
import { startsAsWord } from '../../src/formats/cells/type-stats.ts';
import { csvReader } from '../../src/formats/csv/reader.ts';
import { parseRecords, splitRecords } from '../../src/formats/csv/sample.ts';
import { plainNumber, splitFormattedNumber } from '../../src/table/number-notation.ts';
import { parseTimestamp } from '../../src/table/parse-time.ts';
import { readTable } from './in-process.ts';

function recordsBy(split, bytes, syntax, limit) {
  const records = [];
  const hasReadAll = split(bytes, syntax, (cells, bytesRead) => records.push({ cells, bytesRead }) < limit);
  return { records, hasReadAll };
}

test('lines are split as csv-parse splits them', () => {
  const texts = [...'ab1 ,,;\t|\n\n\r"\\#\0é\ufeff', '\r\n'].map((text) => Buffer.from(text));
  const pieces = fc.array(fc.constantFrom(...texts, Buffer.of(0xe2), Buffer.of(0x82)), { maxLength: 30, size: 'max' });
  const syntaxes = fc.record({
    delimiter: fc.constantFrom(...',;\t|'),
    escape: fc.constantFrom('double', 'backslash', 'none'),
  });
  const property = fc.property(pieces, syntaxes, fc.integer({ min: 1, max: 8 }), (parts, syntax, limit) => {
    const bytes = Buffer.concat(parts);
    expect(recordsBy(splitRecords, bytes, syntax, limit)).toEqual(recordsBy(parseRecords, bytes, syntax, limit));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a cell that starts as a word is no number, amount or date', () => {
  const signs = ['', '$', '€', '¥', '＄', 'Ｓ$', ' $', '-', '+', '(', '.'];
  const starts = ['', 'a', 'e', 'R', 'US', 'USD', 'T'].flatMap((letters) => signs.map((sign) => letters + sign));
  const ends = ['', '5', '1,234', '1.234,5', '45%', '5)', '2024-02-29', '03/04/2024'];
  const cells = starts.flatMap((start) => ends.map((end) => start + end)).filter(Boolean);
  const isWord = (cell) => startsAsWord(Buffer.from(cell), 0, Buffer.byteLength(cell));
  const readingOf = (cell) =>
    plainNumber(cell, 'grouped') ??
    plainNumber(cell, 'comma') ??
    splitFormattedNumber(cell) ??
    readLocalDate(cell) ??
    parseTimestamp(Buffer.from(cell), 0, Buffer.byteLength(cell));
  expect(['USD5', 'R5', 'US$5', 'R€5'].map(isWord)).toEqual([true, true, false, false]);
  expect(readingOf('US$5')).toBeDefined();
  expect(cells.filter((cell) => isWord(cell) && readingOf(cell) !== undefined)).toEqual([]);
});

test.for([
  ['2147483647', [], 'int', 2147483647],
  ['2147483648', [], 'long', 2147483648],
  ['007', [], 'string', '007'],
  ['0', [], 'int', 0],
  ['1.5', [], 'double', 1.5],
  ['999', ['999'], 'int', null],
])('after short integers, %s with the null tokens %o makes a column %s', async ([cell, nulls, type, value]) => {
  const { schema, table } = await readTable(csvReader(','), `x,y\n1,a\n22,b\n${cell},c\n`, { nulls });
  expect(schema[0].type).toBe(type);
  expect(String(table.x[2])).toBe(String(value));
});
