// The kernels that select and copy rows, against plain loops. Short columns take the loops in the source too.
import { expect, test } from 'vitest';
import { arena } from '../../src/runtime/arena.ts';
import { KeyIdTables } from '../../src/runtime/kernels/key-ids.ts';
import { dropNulls } from '../../src/runtime/kernels/take.ts';
import { concatOrderedRanges } from '../../src/runtime/kernels/text.ts';
import { sameBytes, viewOf } from '../../src/table/byte-ranges.ts';
import { textColumn } from '../../src/table/columns.ts';
import { asDictionaryColumn, withUsedEntries } from '../../src/table/dictionary.ts';
import { sortByText } from '../../src/table/sort-text.ts';
import { gather, take } from '../../src/table/take.ts';
import { asText, compactText, stringsOf, textFromStrings } from '../../src/table/text.ts';
import { columnFromValues, valuesOf } from '../../src/table/values.ts';
import { seededRandom } from '../helpers.ts';

const random = seededRandom(5);
const below = (limit) => Math.floor(random() * limit);
const listOf = (length, draw) => Array.from({ length }, draw);
const DRAWS = {
  double: () => [-0, Number.NaN, random()][below(3)],
  long: () => BigInt(below(2 ** 30)) * -(2n ** 32n) - 7n,
  string: () => 'é'.repeat(below(20)) + 'x'.repeat(below(3)),
};
const withNulls = (draw) => () => (below(5) === 0 ? null : draw());

test.each(Object.keys(DRAWS))('rows of %s are taken in any order, and more than once', (type) => {
  for (const length of [3, 127, 128, 1001]) {
    const values = listOf(length, withNulls(DRAWS[type]));
    const rows = Int32Array.from(listOf(length + 1, () => below(length)));
    const taken = arena.withBatchScope(() => take(columnFromValues(values, type), rows));
    expect(valuesOf(taken, type)).toEqual(Array.from(rows, (row) => values[row]));
  }
});

test('a row out of range reads nothing of the arena', () => {
  const rows = new Int32Array(200).fill(1).fill(-1, 198).fill(200, 199);
  expect([...gather(new Int32Array(200).fill(7), rows).subarray(197)]).toEqual([7, 0, 0]);
});

test('dropNulls keeps the other values in order', () => {
  const nulls = Uint8Array.from(listOf(301, () => below(2)));
  const values = Float64Array.from(nulls, (_, row) => row);
  expect([...dropNulls(values, nulls)]).toEqual([...values].filter((row) => nulls[row] === 0));
});

test.each([10, 700])('%d strings are the same when coded, renumbered, expanded and compacted', (length) => {
  const strings = listOf(length, withNulls(DRAWS.string));
  const rows = Int32Array.from(listOf(length, () => below(length)));
  const expected = Array.from(rows, (row) => strings[row]);
  const coded = withUsedEntries(take(asDictionaryColumn(textFromStrings(strings)), rows));
  expect(stringsOf(coded.dictionary)).toEqual([...new Set(expected.filter((text) => text !== null))]);
  const compact = compactText(asText(coded));
  expect(valuesOf(compact, 'string')).toEqual(expected);
  expect(compact.bytes.length).toBe(Buffer.byteLength(expected.join('')));
});

test('parts of several lists of strings are joined', () => {
  const lists = [5, 1, 300].map((length) => listOf(length + 2, DRAWS.string));
  const parts = lists.map(textFromStrings).map(({ bytes, starts, ends }) => {
    return { bytes, starts: starts.subarray(1, -1), ends: ends.subarray(1, -1) };
  });
  const { bytes, starts, ends } = concatOrderedRanges(parts);
  expect(stringsOf(textColumn(bytes, starts, ends))).toEqual(lists.flatMap((list) => list.slice(1, -1)));
});

test('keys keep their ids from batch to batch, until the tables are cleared', () => {
  const tables = new KeyIdTables(2, 2 ** 14);
  for (let round = 0; round < 2; round++) {
    const known = [new Map(), new Map()];
    const check = (table, keys, { ids, newRows }) => {
      const firstRows = [];
      for (const [row, key] of keys.entries()) {
        if (known[table].has(key)) continue;
        known[table].set(key, known[table].size);
        firstRows.push(row);
      }
      expect([[...ids], [...newRows]]).toEqual([keys.map((key) => known[table].get(key)), firstRows]);
    };
    for (let batch = 0; batch < 5; batch++) {
      const keys = listOf(
        3000,
        withNulls(() => below(4000) / 4),
      );
      const nulls = Uint8Array.from(keys, (key) => (key === null ? 1 : 0));
      check(0, keys, tables.idsOfValues(0, Float64Array.from(keys), nulls));
      const [firsts, seconds] = [50, 90].map((limit) => Int32Array.from(listOf(3000, () => below(limit))));
      check(
        1,
        Array.from(firsts, (first, row) => `${first} ${seconds[row]}`),
        tables.idsOfPairs(1, firsts, seconds),
      );
    }
    tables.clear();
  }
});

test('ranges of bytes differ by any one bit, also where they read as equal doubles', () => {
  for (const fill of [0, 0x61, 0xff]) {
    for (let length = 0; length <= 26; length++) {
      const bytes = new Uint8Array(2 * length + 1).fill(fill);
      const isSame = () => sameBytes(viewOf(bytes), 0, viewOf(bytes), length + 1, length);
      expect(isSame()).toBe(true);
      for (let at = 0; at < length; at++) {
        bytes[at] ^= 0x80;
        expect(isSame()).toBe(false);
        bytes[at] ^= 0x80;
      }
    }
  }
});

test.each([
  ['code points', (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))],
  ['UTF-16', (a, b) => Number(a > b) - Number(a < b)],
])('groups of strings with long common starts are sorted by %s', (collation, compare) => {
  const pieces = ['\0', 'a', 'b', 'https://a.example/', '\uffee', '😀'];
  const strings = listOf(6000, () => listOf(below(7), () => pieces[below(pieces.length)]).join(''));
  strings.push(...listOf(300, (_, length) => 'a'.repeat(length)));
  for (const count of [40, 1000, strings.length]) {
    const rows = Int32Array.from(listOf(count, (_, at) => strings.length - 1 - at));
    const ends = [1, 30, count];
    const stringsAt = (part) => Array.from(part, (row) => strings[row]);
    const expected = ends.flatMap((end, at) => stringsAt(rows.subarray(ends[at - 1] ?? 0, end)).sort(compare));
    sortByText(textFromStrings(strings), rows, ends, collation);
    expect(stringsAt(rows)).toEqual(expected);
  }
});
