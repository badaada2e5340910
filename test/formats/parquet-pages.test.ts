// The shortcuts in writing pages, against the general ways.

import fc from 'fast-check';
import { snappyCompress } from 'hyparquet-writer/src/snappy.js';
import { compressSync } from 'snappy';
import { expect, test } from 'vitest';
import { packBits } from '../../src/formats/parquet/rle-hybrid.ts';
import { CompactWriter } from '../../src/formats/parquet/write/compact-writer.ts';
import { PageLevels } from '../../src/formats/parquet/write/levels.ts';
import { writePageHeader } from '../../src/formats/parquet/write/page-header.ts';
import { ENCODING, serialize, struct } from '../../src/formats/parquet/write/thrift.ts';
import { bitPackCodes } from '../../src/runtime/kernels/parquet-dictionary.ts';
import { compressShortPage } from '../../src/runtime/kernels/snappy.ts';
import { seededRandom } from '../helpers.ts';

const check = (property) => fc.assert(property, { seed: 6, numRuns: 300 });

function pageHeader(page, plain, stored) {
  const out = new CompactWriter(1);
  writePageHeader(out, page, plain, stored);
  return out.written();
}

test('a short page is compressed to the bytes that hyparquet-writer makes of it', () => {
  const piece = fc.tuple(fc.uint8Array({ max: 3, maxLength: 12 }), fc.nat(40));
  const repeats = piece.map(([bytes, times]) => Buffer.concat(new Array(times).fill(bytes)));
  const parts = fc.array(fc.oneof(repeats, fc.uint8Array({ maxLength: 400, size: 'max' })), { maxLength: 20 });
  check(
    fc.property(parts, (given) => {
      const page = new Uint8Array(Buffer.concat(given));
      expect(Buffer.compare(compressShortPage(given, page.length, false), snappyCompress(page))).toBe(0);
    }),
  );
});

test('a page of 2 to 16 KB is compressed to the bytes that the native codec makes of it', () => {
  const random = seededRandom(9);
  const below = (limit) => Math.floor(random() * limit);
  const edges = [2048, 2049, 4096, 8191, 16_383, 16_384];
  for (let round = 0; round < 1500; round++) {
    const page = new Uint8Array(edges[round % 20] ?? 2048 + below(14_337));
    const [alphabet, longestNoise, longestCopy] = [2 ** (1 + below(8)), 4 ** below(8), 4 ** below(6)];
    for (let at = 0; at < page.length; ) {
      for (let left = 1 + below(longestNoise); left > 0 && at < page.length; left--) page[at++] = below(alphabet);
      const distance = 1 + below(at);
      for (let left = below(longestCopy); left > 0 && at < page.length; left--, at++) page[at] = page[at - distance];
    }
    expect(Buffer.compare(compressShortPage([page], page.length, true), compressSync(page))).toBe(0);
  }
});

test('a 64-bit number is what hyparquet-writer makes of it', () => {
  check(
    fc.property(
      fc.oneof(
        fc.nat(),
        fc.maxSafeNat().map((value) => Math.floor(value / 2)),
      ),
      (value) => {
        const out = new CompactWriter(1);
        out.i64(2, value);
        out.endStruct();
        expect(out.written()).toEqual(serialize(struct({ 2: BigInt(value) })));
      },
    ),
  );
});

test("a page's header is what hyparquet-writer makes of it", () => {
  const size = fc.oneof(fc.nat(200), fc.nat(2 ** 30));
  check(
    fc.property(size, size, size, fc.constantFrom(0, 8), (entries, plain, stored, encoding) => {
      const data = struct({ 1: entries, 2: encoding, 3: ENCODING.rle, 4: ENCODING.rle });
      expect(pageHeader({ kind: 'data', entries, encoding }, plain, stored)).toEqual(
        serialize(struct({ 1: 0, 2: plain, 3: stored, 5: data })),
      );
      expect(pageHeader({ kind: 'dictionary', entries, encoding }, plain, stored)).toEqual(
        serialize(struct({ 1: 2, 2: plain, 3: stored, 7: struct({ 1: entries, 2: encoding }) })),
      );
    }),
  );
});

test('codes are packed as they are bit by bit', () => {
  check(
    fc.property(
      fc.integer({ min: 1, max: 28 }),
      fc.array(fc.nat(), { maxLength: 40, size: 'max' }),
      (width, values) => {
        const codes = Int32Array.from(values, (value) => value % 2 ** width);
        expect(bitPackCodes(codes, width)).toEqual(packBits(codes, width));
      },
    ),
  );
});

test('lists with no null in them have the levels that the general way gives', () => {
  const row = fc.oneof(fc.nat(9), fc.constantFrom('null', 'null struct'));
  check(
    fc.property(fc.array(row, { minLength: 2, maxLength: 60, size: 'max' }), fc.nat(1), (rows, start) => {
      const offsets = new Int32Array(rows.length + 1);
      for (const [at, length] of rows.entries()) offsets[at + 1] = offsets[at] + (Number(length) || 0);
      const stops = Uint8Array.from(rows, (length) => ['null struct', 'null'].indexOf(length) + 1);
      const levelsWith = (itemStops) => {
        const lists = { nullLevels: stops.some(Boolean) ? stops : null, level: 2, offsets };
        const levels = new PageLevels([lists, { nullLevels: itemStops, level: 4, offsets: null }], start, rows.length);
        return [levels.count, levels.valueCount, Buffer.concat(levels.parts())];
      };
      expect(levelsWith(null)).toEqual(levelsWith(new Uint8Array(offsets.at(-1))));
    }),
  );
});
