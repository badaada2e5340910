// The shortcuts in writing pages, against the general ways.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { packBits } from '../../src/formats/parquet/rle-hybrid.ts';
import { PageLevels } from '../../src/formats/parquet/write/levels.ts';
import { pageHeader } from '../../src/formats/parquet/write/page-header.ts';
import { ENCODING, serialize, struct } from '../../src/formats/parquet/write/thrift.ts';
import { bitPackCodes } from '../../src/runtime/kernels/parquet-dictionary.ts';

const check = (property) => fc.assert(property, { seed: 6, numRuns: 300 });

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
