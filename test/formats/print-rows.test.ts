import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printerOf } from '../../src/formats/cells/print.ts';
import { csvWriter } from '../../src/formats/csv/writer.ts';
import { ByteSink, doubleText } from '../../src/formats/io/byte-sink.ts';
import { writer as jsonWriter } from '../../src/formats/jsonl/writer.ts';
import { makeBatch } from '../../src/table/batch.ts';
import { isNull, numberColumn } from '../../src/table/columns.ts';
import { asDictionaryColumn } from '../../src/table/dictionary.ts';
import { columnFromValues } from '../../src/table/values.ts';
import { seededRandom } from '../helpers.ts';

async function written(writer, types, columns, options = {}) {
  const schema = types.map((type, at) => ({ name: `c${at}`, type }));
  const named = columns.map((column, at) => [`c${at}`, column]);
  const encode = await writer.encoder(schema, options);
  const { bytes } = await encode(makeBatch(columns[0].length, named));
  return Buffer.from(bytes).toString();
}

/** The rows as the plain printers spell their cells. */
function plainRows(types, columns, style) {
  const printers = columns.map((column, at) => printerOf(column, types[at], style));
  return Array.from({ length: columns[0].length }, (_, row) =>
    columns.map((column, at) => {
      if (isNull(column, row)) return null;
      const sink = new ByteSink();
      printers[at](sink, row);
      return Buffer.from(sink.finish()).toString();
    }),
  );
}

function withNeighbours(value) {
  const doubles = Float64Array.of(value, value, value);
  const bits = new BigInt64Array(doubles.buffer);
  bits[0]--;
  bits[2]++;
  return [...doubles];
}

test('the kernel spells a double as JavaScript does', { tags: 'slow' }, async () => {
  const random = seededRandom(8);
  const anyBits = new Float64Array(Uint32Array.from({ length: 400_000 }, () => random() * 2 ** 32).buffer);
  const powersOfTwo = Array.from({ length: 2098 }, (_, at) => 2 ** (at - 1074));
  const powersOfTen = Array.from({ length: 632 }, (_, at) => Number(`1e${at - 323}`));
  const tiny = Array.from({ length: 1000 }, (_, at) => at * Number.MIN_VALUE);
  const everyday = Array.from({ length: 100_000 }, (_, at) =>
    Number((random() * 10 ** ((at % 33) - 9)).toPrecision(1 + (at % 17))),
  );
  const edges = [...powersOfTwo, ...powersOfTen, Number.MAX_VALUE].flatMap(withNeighbours);
  const values = [...anyBits, ...edges, ...tiny, ...everyday].flatMap((value) => [value, -value]);
  const lines = (await written(csvWriter(','), ['double'], [numberColumn(Float64Array.from(values))])).split('\n');
  expect(values.filter((value, at) => lines[at] !== doubleText(value))).toEqual([]);
});

const double = fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, 2.5, Number.NaN, Number.NEGATIVE_INFINITY));
const text = fc.oneof(fc.string({ unit: 'binary-ascii', maxLength: 40, size: 'max' }), fc.string({ unit: 'grapheme' }));

function vectorOf(size) {
  const slots = Array.from({ length: size }, (_, slot) => slot);
  const values = fc.array(double, { minLength: size, maxLength: size });
  const sparse = fc
    .tuple(fc.subarray(slots), values)
    .map(([indices, all]) => ({ size, indices, values: all.slice(0, indices.length) }));
  return fc.oneof(values, sparse);
}

const VALUES = [
  ['double', double],
  ['float', fc.float()],
  ['int', fc.integer()],
  ['long', fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })],
  ['boolean', fc.boolean()],
  ['string', text],
  ['array<string>', fc.array(text)],
  ['vector', vectorOf(1)],
  ['vector', vectorOf(12)],
  ['vector', fc.array(double, { minLength: 2, maxLength: 2 })],
  ['vector', fc.oneof(vectorOf(2), vectorOf(3))],
];
const TYPES = [...VALUES.map(([type]) => type), 'string'];
const tables = fc
  .array(fc.tuple(...VALUES.map(([, value]) => fc.option(value))), { minLength: 1 })
  .map((rows) =>
    VALUES.map(([type], at) =>
      columnFromValues(
        rows.map((row) => row[at]),
        type,
      ),
    ),
  )
  .map((columns) => [...columns, asDictionaryColumn(columns[TYPES.indexOf('string')])]);
const vectorForms = fc.constantFrom(undefined, 'dense', 'sparse');

async function expectPlainJson(types, columns, vectors) {
  const objectOf = (cells) => `{${cells.map((cell, at) => `"c${at}":${cell}`).join()}}\n`;
  const expected = plainRows(types, columns, { isJson: true, vectors }).map(objectOf).join('');
  expect(await written(jsonWriter, types, columns, { vectors })).toBe(expected);
}

async function expectPlainCsv(types, columns, vectors, delimiter) {
  const rows = plainRows(types, columns, { isJson: false, vectors });
  const expected = stringify(rows, { delimiter, quoted_match: [/^$/, /\r/] });
  expect(await written(csvWriter(delimiter), types, columns, { vectors })).toBe(expected);
}

test('rows of JSON Lines are those of the plain printers', { tags: 'slow' }, async () => {
  const property = fc.asyncProperty(tables, vectorForms, (table, vectors) => expectPlainJson(TYPES, table, vectors));
  await fc.assert(property, { seed: 9, numRuns: 300 });
});

test.for([',', '\t', ';', '|', ' ', '.', '['])('rows parted by %j are those of csv-stringify', async (delimiter) => {
  const property = fc.asyncProperty(tables, vectorForms, (table, vectors) =>
    expectPlainCsv(TYPES, table, vectors, delimiter),
  );
  await fc.assert(property, { seed: 10, numRuns: 100 });
});

test.for(['dense', 'sparse'])("cells longer than the kernel's buffer come out whole, with %s vectors", async (form) => {
  const full = Array.from({ length: 30_000 }, (_, slot) => -1 / (slot + 1));
  const types = ['string', 'vector'];
  const columns = [
    columnFromValues(['a'.repeat(200_001), '"\u0001é'.repeat(50_000)], 'string'),
    columnFromValues([full, { size: full.length, indices: [29_999], values: [0.5] }], 'vector'),
  ];
  await expectPlainJson(types, columns, form);
  await expectPlainCsv(types, columns, form, ',');
});
