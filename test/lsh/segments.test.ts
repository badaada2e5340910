import { expect, test } from 'vitest';
import { Segments } from '../../src/lsh/segments.ts';

const SIZE = 100;
const MEMORY_BYTES = 400_000;

function segmentsOf(rows, maxResidentBytes) {
  const segments = new Segments({ memoryBytes: MEMORY_BYTES }, { maxResidentBytes });
  for (let row = 0; row < rows; row++) {
    const values = Float32Array.from({ length: SIZE }, (_, slot) => row + slot / 128);
    const keyed = { count: 1, tables: 1, keys: Int32Array.of(row), fingerprints: Int32Array.of(4 * row) };
    segments.addRow({ ...keyed, offsets: Int32Array.of(0, SIZE), indices: new Int32Array(0), values }, 0, row);
  }
  segments.finish();
  return segments;
}

const contentOf = (segments) =>
  Array.from({ length: segments.count }, (_, at) => {
    return JSON.stringify([segments.get(at), segments.keysOf(at, 0), segments.itemsOf(at)]);
  });
const isResident = (segments) => new Set([segments.get(0), segments.get(0)]).size === 1;

test.each([
  [300, 1, true],
  [800, 2, true],
  [900, 3, false],
])('%i rows make the same %i segments in memory as in a file', (rows, count, fits) => {
  const [kept, spilled] = [segmentsOf(rows, MEMORY_BYTES), segmentsOf(rows, 0)];
  expect([kept.count, isResident(kept), isResident(spilled)]).toEqual([count, fits, count === 1]);
  expect(contentOf(kept)).toEqual(contentOf(spilled));
  kept.makeRoom();
  expect(isResident(kept)).toBe(count === 1);
  expect(contentOf(kept)).toEqual(contentOf(spilled));
  kept.close();
  spilled.close();
});
