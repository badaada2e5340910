// Label tables, their order and their JSON, against plain strings.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PackedList } from '../../src/codecs.ts';
import { sparkSchemaParts } from '../../src/formats/parquet/spark-footer.ts';
import { toColumnType } from '../../src/formats/parquet/types.ts';
import { jsonText } from '../../src/pipeline/model/json-text.ts';
import { parseModelJson } from '../../src/pipeline/model/parse-json.ts';
import { countList, distinctLabels } from '../../src/stages/kit/label-codecs.ts';
import { imputer } from '../../src/stages/missing/imputer.ts';
import { orderLabels } from '../../src/stages/statistics/label-counts.ts';
import { asLeanDictionary } from '../../src/table/dictionary.ts';
import { LabelSet } from '../../src/table/label-set.ts';
import { findLabels, labelStrings, labelTableOf, TableLabels } from '../../src/table/label-table.ts';
import { asText, stringsOf, textFromStrings } from '../../src/table/text.ts';

const check = (property, numRuns = 60) => fc.assert(property, { seed: 17, numRuns });
const unit = fc.constantFrom(
  ...'ab"\\/\n\t\0\x1f\x7fé\ue000\uffff😀',
  '"labels": [\n',
  'https://example.com/a/long/path/',
);
const label = fc.string({ unit, maxLength: 4 });
const distinct = fc.uniqueArray(label, { maxLength: 400, size: 'max' });
const numbered = (count, prefix = 'label ') => Array.from({ length: count }, (_, at) => prefix + at);
/** A short file goes to JSON.parse as it is. */
const padded = (text) => Buffer.from(text + ' '.repeat(2 ** 15));

test('a table finds its labels and no others', () => {
  check(
    fc.property(distinct, fc.array(label), (labels, others) => {
      const asked = [...others, ...labels];
      const found = findLabels(labelTableOf(labels), textFromStrings(asked));
      expect([...found]).toEqual(asked.map((text) => labels.indexOf(text)));
    }),
  );
});

test('labels whose hashes collide stay apart', () => {
  // Some pairs among so many have the same 32 bits.
  const labels = numbered(200_000);
  const set = new LabelSet();
  for (const part of [labels.slice(0, 1000), labels.slice(500, 90_000)]) set.add(textFromStrings(part));
  const text = textFromStrings(labels);
  expect(set.add(text).every((code, at) => code === at)).toBe(true);
  const table = labelTableOf(labels.slice(0, 100_000));
  expect(findLabels(table, text).every((code, at) => code === (at < 100_000 ? at : -1))).toBe(true);
  expect(table.bytes.buffer).toBeInstanceOf(SharedArrayBuffer);
});

test('a set numbers labels by first appearance', () => {
  check(
    fc.property(fc.array(fc.array(label, { size: 'medium' })), (batches) => {
      const set = new LabelSet();
      const codes = batches.flatMap((batch) => [...set.add(textFromStrings(batch))]);
      const expected = [...new Set(batches.flat())];
      expect(stringsOf(set.finish())).toEqual(expected);
      expect(codes).toEqual(batches.flat().map((text) => expected.indexOf(text)));
    }),
  );
});

test.each([
  ['code points', (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b))],
  ['UTF-16', (a, b) => (a < b ? -1 : 1)],
])('labels are ordered by count and by %s', (collation, compare) => {
  const orders = {
    frequencyDesc: (a, b) => (b.length % 3) - (a.length % 3) || compare(a, b),
    frequencyAsc: (a, b) => (a.length % 3) - (b.length % 3) || compare(a, b),
    alphabetAsc: compare,
    alphabetDesc: (a, b) => compare(b, a),
  };
  check(
    fc.property(distinct, fc.constantFrom(...Object.keys(orders)), fc.nat(500), (labels, order, limit) => {
      const counts = Float64Array.from(labels, (text) => 1 + (text.length % 3));
      const codes = Int32Array.from(labels.keys());
      const ordered = orderLabels({ text: textFromStrings(labels), counts }, codes, order, { collation, limit });
      expect(Array.from(ordered, (code) => labels[code])).toEqual(labels.toSorted(orders[order]).slice(0, limit));
    }),
  );
});

function expectRoundTrip(labels, counts) {
  const state = {
    labels: distinctLabels.write(labelTableOf(labels)),
    counts: countList.write(Float64Array.from(counts)),
  };
  const text = jsonText([state]);
  expect(text === jsonText([{ labels, counts }])).toBe(true);
  const [read] = parseModelJson(padded(text));
  expect(labelStrings(distinctLabels.read(read.labels, []))).toEqual(labels);
  expect([...countList.read(read.counts, [])]).toEqual(counts);
  return read;
}

test('labels and counts are written as plain lists are, and read back', () => {
  const counts = fc.array(fc.oneof(fc.nat(), fc.maxSafeNat()), { maxLength: 200, size: 'max' });
  check(fc.property(distinct, counts, (labels, values) => void expectRoundTrip(labels, values)));
});

test('lists longer than a window, and a label longer than one, are read from the bytes', () => {
  const labels = [...numbered(20_000, 'a"\x01'), 'x'.repeat(300_000), ''];
  const read = expectRoundTrip(labels, [...numbered(25_000).keys()]);
  expect(read.labels).toBeInstanceOf(PackedList);
  expect(read.counts).toBeInstanceOf(PackedList);
});

test('a damaged model is read or refused as JSON.parse does', () => {
  const text =
    '{"labels": [\n "a", "b\\n\\u0041" ,\r\n"\\u00e9"], "rare": [\n"c\\"", ""\n], "counts": [\n 10, 0,\n 7\n]}';
  const edit = fc.tuple(fc.nat(text.length), fc.nat(2), fc.constantFrom('', ...'"\\,[]0-.eu \n\0é'));
  const outcome = (parse) => {
    try {
      return JSON.stringify(parse());
    } catch (error) {
      return error.message;
    }
  };
  const property = fc.property(fc.array(edit, { maxLength: 2 }), (edits) => {
    const bytes = padded(edits.reduce((old, [at, cut, added]) => old.slice(0, at) + added + old.slice(at + cut), text));
    expect(outcome(() => parseModelJson(bytes))).toBe(outcome(() => JSON.parse(bytes.toString())));
  });
  check(property, 1500);
});

test('a label that a long list has twice is refused', () => {
  const { labels } = parseModelJson(padded(jsonText({ labels: [...numbered(200), 'label 7'] })));
  expect(() => distinctLabels.read(labels, ['labels'])).toThrow('labels has "label 7" twice');
});

test("Spark's schema has a table's labels as it has a list's", () => {
  const labels = numbered(600, '{"labelsFromTable":true}\n');
  const schemaText = (vals) => {
    const column = { name: labels[0], columnType: toColumnType('double'), attributes: { vals } };
    return Buffer.concat(sparkSchemaParts([column, column])).toString();
  };
  expect(schemaText(new TableLabels(labelTableOf(labels), '__unknown'))).toBe(schemaText([...labels, '__unknown']));
});

test('a large dictionary loses the entries that no row uses', () => {
  const dictionary = textFromStrings(numbered(1000));
  const nulls = Uint8Array.of(0, 1, 0, 0);
  const lean = asLeanDictionary({ kind: 'coded', length: 4, nulls, codes: Int32Array.of(999, -1, 0, 999), dictionary });
  expect([[...lean.codes], stringsOf(lean.dictionary)]).toEqual([
    [0, -1, 1, 0],
    ['label 999', 'label 0'],
  ]);
});

test.each(['a', 'new'])('Imputer fills a dictionary column with %s, and its codes stay usable', async (fill) => {
  const context = { params: {}, inputs: [{ name: 'x', type: 'string' }], outputs: ['x'] };
  const transform = await imputer.transform(context, [{ text: fill }]);
  const [filled] = transform([asLeanDictionary(textFromStrings(['b', null, 'a', null]))]);
  const coded = asLeanDictionary(filled);
  expect([filled.kind, filled.nulls, stringsOf(filled)]).toEqual(['text', null, ['b', fill, 'a', fill]]);
  expect(stringsOf(asText(coded))).toEqual(['b', fill, 'a', fill]);
  expect(stringsOf(coded.dictionary)).toEqual([...new Set(['b', 'a', fill])]);
});
