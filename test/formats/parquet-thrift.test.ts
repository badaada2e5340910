// The readers of footers and page headers, against hyparquet's.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { CompactReader } from '../../src/formats/parquet/read/compact-reader.ts';
import { FooterReader } from '../../src/formats/parquet/read/footer.ts';
import { readPageHeader } from '../../src/formats/parquet/read/page-header.ts';
import { viewOf } from '../../src/formats/parquet/read/random-access-file.ts';
import { folderWith, ROOT, seededRandom } from '../helpers.ts';

const FOLDER = join(ROOT, 'fixtures');
const PATHS = readdirSync(FOLDER, { recursive: true })
  .filter((name) => name.endsWith('.parquet'))
  .sort()
  .map((name) => join(FOLDER, name));

function footerOf(bytes) {
  return bytes.subarray(-8 - bytes.readUInt32LE(bytes.length - 8), -8);
}

test('row groups and page headers are those that hyparquet reads', () => {
  const footers = new FooterReader();
  const pageTypes = new Set();
  for (const path of PATHS) {
    const bytes = readFileSync(path);
    const expected = parquetMetadata(bytes).row_groups.filter((group) => group.num_rows > 0n);
    const { groups } = footers.read(path, path);
    expect(groups.map(({ rows }) => rows)).toEqual(expected.map((group) => Number(group.num_rows)));
    const chunks = groups.flatMap((group) => group.chunks);
    for (const [at, { meta_data: stored }] of expected.flatMap((group) => group.columns).entries()) {
      const offset = Number(stored.dictionary_page_offset || stored.data_page_offset);
      const uncompressedBytes = Number(stored.total_uncompressed_size);
      expect(chunks[at]).toEqual({
        offset,
        entries: Number(stored.num_values),
        uncompressedBytes,
        codec: stored.codec,
      });
      const oracle = { view: viewOf(bytes), offset };
      while (oracle.offset < offset + Number(stored.total_compressed_size)) {
        const reader = new CompactReader(bytes, oracle.offset);
        const header = parquetHeader(oracle);
        const { data_page_header: first, data_page_header_v2: second, dictionary_page_header: dictionary } = header;
        expect({ ...readPageHeader(reader), end: reader.offset }).toEqual({
          type: header.type,
          size: header.uncompressed_page_size,
          storedSize: header.compressed_page_size,
          checksum: header.crc,
          count: (first ?? second ?? dictionary).num_values,
          encoding: (first ?? second)?.encoding,
          definitionEncoding: first?.definition_level_encoding,
          repetitionEncoding: first?.repetition_level_encoding,
          definitionBytes: second?.definition_levels_byte_length ?? -1,
          repetitionBytes: second?.repetition_levels_byte_length ?? -1,
          areValuesCompressed: second?.is_compressed ?? true,
          end: oracle.offset,
        });
        pageTypes.add(header.type);
        oracle.offset += header.compressed_page_size;
      }
    }
  }
  expect(pageTypes).toEqual(new Set(['DATA_PAGE', 'DATA_PAGE_V2', 'DICTIONARY_PAGE']));
});

test('a damaged footer is refused, or ends where hyparquet says', () => {
  const random = seededRandom(12);
  const below = (limit) => Math.floor(random() * limit);
  const outcomes = { read: 0, refused: 0 };
  for (let round = 0; round < 2000; round++) {
    const footer = Buffer.from(footerOf(readFileSync(PATHS[below(PATHS.length)])));
    for (let change = below(3); change >= 0; change--) footer[below(footer.length)] = below(256);
    const reader = new CompactReader(footer);
    try {
      reader.skip();
    } catch (error) {
      expect(error).toBeInstanceOf(RangeError);
      outcomes.refused++;
      continue;
    }
    const oracle = { view: viewOf(footer), offset: 0 };
    deserializeTCompactProtocol(oracle);
    expect(reader.offset).toBe(oracle.offset);
    outcomes.read++;
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(200);
});

test('endless nesting and lists longer than their bytes are refused', () => {
  expect(() => new CompactReader(new Uint8Array(100_000).fill(0x1c)).skip()).toThrow('nested too deeply');
  expect(() => new CompactReader(Uint8Array.of(0x19, 0xfc, 0xff, 0xff, 0xff, 0x7f, 0)).skip()).toThrow(
    'ends in the middle',
  );
});

test('files share a description only if their schemas are the same, and no type rests on statistics', () => {
  const fileOf = (element, data) => {
    const schema = [
      { name: 'root', num_children: 1 },
      { name: 'x', repetition_type: 'REQUIRED', ...element },
    ];
    return Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'x', data }], schema }));
  };
  const decimal = { type: 'INT64', converted_type: 'DECIMAL', precision: 18, scale: 2 };
  const folder = folderWith({
    a: fileOf({ type: 'INT32' }, [1]),
    b: fileOf({ type: 'INT32' }, [2, 3]),
    c: fileOf({ type: 'DOUBLE' }, [1]),
    d: fileOf(decimal, [1]),
    e: fileOf(decimal, [1e15]),
  });
  const footers = new FooterReader();
  const [a, b, c, d, e] = folder.list().map((name) => footers.read(folder.path(name), name));
  expect(b.columns).toBe(a.columns);
  expect([b.groups[0].rows, c.columns[0].node.type]).toEqual([2, 'double']);
  expect([[...d.rounded], [...e.rounded]]).toEqual([[], ['x']]);
});
