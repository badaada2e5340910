import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { FeatmillError } from '../../src/errors.ts';
import { reader } from '../../src/formats/parquet/reader.ts';
import { encodeRecords, MATRIX_TYPE, readRecords } from '../../src/formats/parquet/records.ts';
import { toColumnType } from '../../src/formats/parquet/types.ts';
import { writer } from '../../src/formats/parquet/writer.ts';
import { dense, readTable, withFile, writeTable } from './in-process.ts';

const SEEDED = { seed: 3, numRuns: 40 };
const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const text = fc.string({ unit: 'grapheme' });
const listOf = (item) => fc.array(fc.option(item), { maxLength: 4 });
const sparseVector = fc.uniqueArray(fc.nat(4), { maxLength: 5 }).map((slots) => {
  return { size: 5, indices: slots.toSorted(), values: slots.map((slot) => slot + 0.5) };
});
const VALUES = {
  string: text,
  boolean: fc.boolean(),
  int: fc.integer(),
  long,
  float: fc.float(),
  double: fc.double(),
  date: fc.integer({ min: -700_000, max: 700_000 }),
  timestamp: long,
  binary: fc.uint8Array(),
  vector: fc.oneof(sparseVector, fc.array(fc.double().map((value) => value + 0))),
  'array<string>': listOf(text),
  'array<array<double>>': listOf(listOf(fc.double())),
};

/** Drawn from a few values or from many, so that both dictionary pages and plain ones are written. */
function columnOf(type) {
  const pool = fc.array(fc.option(VALUES[type]), { minLength: 1, maxLength: 40, size: 'max' });
  const picks = fc.array(fc.nat(), { maxLength: 80, size: 'max' });
  return fc.tuple(pool, picks).map(([values, picks]) => picks.map((pick) => values[pick % values.length]));
}

function fileOf(type, values, options = {}, batchRows = undefined) {
  return writeTable(writer, [{ name: 'x', type }], { x: values }, options, batchRows);
}

describe('a Parquet round trip', () => {
  it.each(Object.keys(VALUES))('keeps any column of type %s', async (type) => {
    const comparable = (values) => (type === 'vector' ? values.map(dense) : values);
    const property = fc.asyncProperty(columnOf(type), fc.integer({ min: 1, max: 90 }), async (values, batchRows) => {
      const { schema, table } = await readTable(reader, await fileOf(type, values, {}, batchRows));
      expect(schema[0].type).toBe(type);
      expect(comparable(table.x)).toEqual(comparable(values));
    });
    await fc.assert(property, SEEDED);
  });

  it.each(['dense', 'sparse', 'list'])('keeps vectors that are written as %s', async (vectors) => {
    const property = fc.asyncProperty(columnOf('vector'), async (values) => {
      const { table } = await readTable(reader, await fileOf('vector', values, { vectors }));
      expect(table.x.map(dense)).toEqual(values.map(dense));
    });
    await fc.assert(property, SEEDED);
  });

  it('keeps a row group of many pages, which is read in several spans', async () => {
    const lists = Array.from({ length: 140_000 }, (_, row) => (row % 7 === 0 ? null : Array(row % 9).fill(row / 3)));
    const { table } = await readTable(reader, await fileOf('array<double>', lists));
    expect(JSON.stringify(table.x) === JSON.stringify(lists)).toBe(true);
  }, 30_000);

  it('keeps slot names and categories', async () => {
    const categories = { count: 2, labels: ['no', 'yes'] };
    const slots = [{ name: 'age' }, { name: 'smokes', categories }];
    const schema = [
      { name: 'v', type: 'vector', size: 2, slots },
      { name: 'index', type: 'double', categories },
    ];
    const read = await readTable(reader, await writeTable(writer, schema, { v: [[30, 1]], index: [1] }));
    expect(read.schema).toMatchObject(schema);
  });
});

describe('hyparquet, as an independent implementation', () => {
  it.each(['string', 'boolean', 'int', 'long', 'float', 'double', 'array<string>'])('reads our %s', async (type) => {
    const property = fc.asyncProperty(columnOf(type), async (values) => {
      const rows = await parquetReadObjects({ file: new Uint8Array(await fileOf(type, values)).buffer });
      expect(rows.map((row) => row.x ?? null)).toEqual(values);
    });
    await fc.assert(property, SEEDED);
  });

  it.each([
    ['int', 'INT32', 'DELTA_BINARY_PACKED'],
    ['long', 'INT64', 'PLAIN'],
    ['double', 'DOUBLE', 'BYTE_STREAM_SPLIT'],
    ['boolean', 'BOOLEAN', 'RLE'],
    ['string', 'STRING', 'RLE_DICTIONARY'],
    ['string', 'STRING', 'DELTA_BYTE_ARRAY'],
    ['string', 'STRING', 'DELTA_LENGTH_BYTE_ARRAY'],
  ])('writes %s as %s in %s, which we read', async (ownType, type, encoding) => {
    const property = fc.asyncProperty(columnOf(ownType), async (data) => {
      const file = parquetWriteBuffer({ columnData: [{ name: 'x', data, type, encoding }], pageSize: 64 });
      expect((await readTable(reader, new Uint8Array(file))).table.x).toEqual(data);
    });
    await fc.assert(property, SEEDED);
  });
});

describe('reading as another type', () => {
  async function readAs(option, from, values, to) {
    const { schema, table } = await readTable(reader, await fileOf(from, values), { [option]: new Map([['x', to]]) });
    return [schema[0].type, table.x];
  }

  it.each([
    ['int', [1, null], 'double', [1, null]],
    ['long', [208310224003697457n], 'string', ['208310224003697457']],
    ['string', ['007', '', null], 'int', [7, null, null]],
    ['double', [3], 'long', [3n]],
    ['date', [1], 'timestamp', [86_400_000_000n]],
    ['array<float>', [[1.5, 2]], 'vector', [[1.5, 2]]],
  ])('follows --types from %s', async (from, values, to, expected) => {
    expect(await readAs('types', from, values, to)).toEqual([to, expected]);
  });

  it.each([
    ['double', [1, 1.5], 'int', /has "1.5", which does not fit the type int/],
    ['string', ['1', 'one'], 'double', /has "one", which does not fit/],
    ['date', [1], 'vector', /cannot be read as vector/],
  ])('refuses a %s that does not fit', async (from, values, to, message) => {
    await expect(readAs('types', from, values, to)).rejects.toThrow(message);
  });

  it('takes the type that a fit saw, unless that would round', async () => {
    expect(await readAs('trainingTypes', 'int', [1], 'double')).toEqual(['double', [1]]);
    expect(await readAs('trainingTypes', 'int', [1], 'string')).toEqual(['string', ['1']]);
    expect(await readAs('trainingTypes', 'double', [1.5], 'int')).toEqual(['double', [1.5]]);
  });
});

describe('records', () => {
  it('keeps nested values, vectors and matrices', async () => {
    const columns = [
      { name: 'labelsArray', columnType: toColumnType('array<array<string>>') },
      { name: 'mean', columnType: toColumnType('vector') },
      { name: 'pc', columnType: MATRIX_TYPE },
      { name: 'codes', columnType: { kind: 'map', key: toColumnType('double'), value: toColumnType('long') } },
    ];
    const pc = {
      type: 1,
      numRows: 2,
      numCols: 1,
      colPtrs: null,
      rowIndices: null,
      values: [1, 2],
      isTransposed: false,
    };
    const records = [
      { labelsArray: [['a', 'b'], []], mean: [0.5, 2], pc, codes: [{ key: 1.5, value: 2n ** 60n }] },
      { labelsArray: null, mean: null, pc: null, codes: [] },
    ];
    expect(await withFile(encodeRecords(columns, records), readRecords)).toEqual(records);
  });
});

describe('a damaged Parquet file', () => {
  const sparkParts = readdirSync('fixtures/parquet/spark').filter((name) => name.startsWith('part-00002'));
  const names = ['pyarrow.parquet', 'duckdb.parquet', 'polars.parquet', `spark/${sparkParts[0]}`];

  it.each(names)(
    'made from %s gives rows or a clean error',
    async (name) => {
      const original = readFileSync(`fixtures/parquet/${name}`);
      const edit = fc.tuple(fc.noBias(fc.nat(original.length - 1)), fc.nat(255));
      let refused = 0;
      for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 4 }), { seed: 5, numRuns: 150 })) {
        const bytes = Buffer.from(original);
        for (const [at, byte] of edits) bytes[at] = byte;
        await readTable(reader, bytes).catch((error) => {
          expect(error, `${error.stack} after ${JSON.stringify(edits)}`).toBeInstanceOf(FeatmillError);
          refused++;
        });
      }
      expect(refused).toBeGreaterThan(20);
    },
    60_000,
  );
});
