import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, it } from 'vitest';
import { writer } from '../../src/formats/parquet/writer.ts';
import { folderWith, jsonLines, ROOT } from '../helpers.ts';
import { dense, writeTable } from './in-process.ts';

const SPECS = { 'copy.yaml': { stages: [] } };
const fixture = (name) => join(ROOT, 'fixtures/parquet', name);

function asJsonLines(folder, ...words) {
  return folder.outputHere(['transform', 'copy.yaml', ...words, '--to', 'jsonl']);
}

/** Keeps every digit of `i64`, and evens out how floats and vectors are spelt. */
function comparable(text) {
  const asFloat = (value) => (typeof value === 'number' ? Math.fround(value) : value);
  const rows = jsonLines(text.replace(/"i64":(-?\d+)/g, '"i64":"$1"')).sort((left, right) => left.id - right.id);
  return rows.map((row) => ({
    ...row,
    f32: asFloat(row.f32),
    embedding: row.embedding?.map(asFloat),
    vector: row.vector && dense(row.vector),
  }));
}

describe.each(['spark', 'spark-partitioned', 'pyarrow.parquet', 'pandas.parquet', 'polars.parquet', 'duckdb.parquet'])(
  'the table in %s',
  (name) => {
    const expected = comparable(readFileSync(fixture(`${name.replace('.parquet', '')}.jsonl`), 'utf8'));

    it('is read with the right values, also after a way through our own Parquet', async () => {
      const folder = folderWith(SPECS);
      expect(comparable(await asJsonLines(folder, fixture(name)))).toEqual(expected);
      await folder.outputHere(['transform', 'copy.yaml', fixture(name), '-o', 'out.parquet']);
      expect(comparable(await asJsonLines(folder, 'out.parquet'))).toEqual(expected);
    });
  },
);

describe('Parquet input', () => {
  const RARE = fixture('rare-types.parquet');

  it('keeps every digit of unsigned numbers, and of decimals on request', async () => {
    const flags = ['--select', 'u8,u32,u64,huge,price,clock', '--types', 'price=string'];
    expect((await folderWith(SPECS).outputHere(['transform', 'copy.yaml', RARE, ...flags])).split('\n')).toEqual([
      'u8,u32,u64,huge,price,clock',
      '255,4294967295,9223372036854775807,18446744073709551615,12345678901234567890.12,13:05:00',
      '0,0,0,0,-0.05,00:00:00.000250',
      ',,,,,',
      '',
    ]);
  });

  it('says when decimals are rounded', async () => {
    expect((await folderWith(SPECS).runHere(['transform', 'copy.yaml', RARE])).stderr).toMatch(/"price" are rounded/);
  });

  it('carries a struct and a map past a stage', async () => {
    const folder = folderWith(SPECS);
    const stage = ['VectorAssembler', '--input-cols', 'x', '--output-col', 'features'];
    await folder.outputHere(['transform', ...stage, RARE, '-o', 'out.parquet']);
    const nested = (bytes) => parquetReadObjects({ file: new Uint8Array(bytes).buffer, columns: ['point', 'counts'] });
    expect(await nested(folder.bytes('out.parquet'))).toEqual(await nested(readFileSync(RARE)));
    expect((await asJsonLines(folder, 'out.parquet', '--select', 'point,counts')).split('\n')[0]).toBe(
      '{"point":{"id":9007199254740993,"tags":["a",null]},"counts":{"2":0.5,"1":null}}',
    );
  });

  it('has every codec, also on a pipe', () => {
    const input = readFileSync(fixture('codecs.parquet'));
    const rows = jsonLines(folderWith(SPECS).output('transform copy.yaml --from parquet --to jsonl', { input }));
    const codecs = ['none', 'snappy', 'gzip', 'brotli', 'lz4', 'zstd'];
    const expected = (_, row) => Object.fromEntries(codecs.map((codec) => [codec, `${codec} ${row}`]));
    expect(rows).toEqual(Array.from({ length: 100 }, expected));
  });

  it('never touches a column that is not needed, and names a damaged one that is', async () => {
    const bytes = new Uint8Array(readFileSync(fixture('codecs.parquet')));
    const [first] = parquetMetadata(bytes.buffer).row_groups[0].columns;
    bytes[Number(first.meta_data.dictionary_page_offset) + 100] ^= 1;
    const folder = folderWith({ ...SPECS, 'in.parquet': bytes });
    expect(jsonLines(await asJsonLines(folder, 'in.parquet', '--select', 'zstd'))).toHaveLength(100);
    const { status, stderr } = await folder.runHere('transform copy.yaml in.parquet');
    expect(stderr).toMatch(/in\.parquet.*column "none" is damaged/);
    expect(status).toBe(1);
  });

  it.each([
    ['is truncated', readFileSync(RARE).subarray(0, 500)],
    ['is not a Parquet file', 'name,age\nAda,36\n'],
    ['is empty', ''],
  ])('is refused if it %s', async (message, content) => {
    const { status, stderr } = await folderWith({ ...SPECS, 'in.parquet': content }).runHere(
      'transform copy.yaml in.parquet',
    );
    expect(stderr).toMatch(new RegExp(`in\\.parquet: .*${message}`));
    expect(status).toBe(1);
  });

  it('refuses --types for a column that is not there', async () => {
    const { status, stderr } = await folderWith(SPECS).runHere([
      'transform',
      'copy.yaml',
      RARE,
      '--types',
      'prise=string',
    ]);
    expect(stderr).toMatch(/did you mean "price"/);
    expect(status).toBe(2);
  });

  it('matches files by column name, widens their types, and names the one that differs', async () => {
    const file = (types, table) =>
      writeTable(
        writer,
        Object.entries(types).map(([name, type]) => ({ name, type })),
        table,
      );
    const folder = folderWith({
      ...SPECS,
      'a.parquet': await file({ x: 'int', y: 'string' }, { x: [1], y: ['a'] }),
      'b.parquet': await file({ y: 'string', x: 'double' }, { x: [2.5], y: ['b'] }),
      'c.parquet': await file({ x: 'int' }, { x: [3] }),
    });
    expect(await folder.outputHere('transform copy.yaml a.parquet b.parquet')).toBe('x,y\n1.0,a\n2.5,b\n');
    expect((await folder.runHere('transform copy.yaml a.parquet c.parquet')).stderr).toMatch(
      /c\.parquet: there is no column "y"/,
    );
  });
});

describe('Parquet output', () => {
  it('tells Spark that a column is a vector, and what its slots are', async () => {
    const folder = folderWith({ 'in.csv': 'age,kg\n30,61.5\n' });
    await folder.outputHere(
      'transform VectorAssembler in.csv --input-cols age,kg --output-col features -o out.parquet',
    );
    const [{ value }] = parquetMetadata(new Uint8Array(folder.bytes('out.parquet')).buffer).key_value_metadata;
    const features = JSON.parse(value).fields[2];
    expect(features.type.class).toBe('org.apache.spark.ml.linalg.VectorUDT');
    expect(features.metadata.ml_attr.attrs.numeric.map((slot) => slot.name)).toEqual(['age', 'kg']);
  });

  it('is the same bytes with any number of threads, from a large row group', async () => {
    const x = Array.from({ length: 600_000 }, (_, row) => (row % 11 === 0 ? null : Math.sin(row % 5000)));
    const input = await writeTable(
      writer,
      [
        { name: 'x', type: 'double' },
        { name: 'y', type: 'double' },
      ],
      { x, y: x.map((_, row) => row / 7) },
    );
    const folder = folderWith({ ...SPECS, 'in.parquet': input });
    for (const threads of [1, 3])
      folder.output(`transform copy.yaml in.parquet --threads ${threads} -o ${threads}.parquet`);
    expect(folder.bytes('3.parquet').equals(folder.bytes('1.parquet'))).toBe(true);
    const last = await parquetReadObjects({
      file: new Uint8Array(folder.bytes('3.parquet')).buffer,
      rowStart: 599_999,
    });
    expect(last).toEqual([{ x: x.at(-1), y: 599_999 / 7 }]);
  });
});
