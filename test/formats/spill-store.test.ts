import { describe, expect, test } from 'vitest';
import { SpillFile } from '../../src/formats/io/spill-file.ts';
import { SpillStore } from '../../src/formats/io/spill-store.ts';

const blockOf = (length, byte) => new Uint8Array(length).fill(byte);

describe('a spill file', () => {
  test('is read by any holder of its shared memory, until it is closed', () => {
    const first = new SpillFile();
    const second = new SpillFile(first.shared);
    expect(second.isOpen).toBe(false);
    first.open();
    const ranges = [second.append(blockOf(5, 1)), first.append(blockOf(3, 2)), second.append(blockOf(0, 0))];
    expect(ranges.map((range) => [...first.read(range)])).toEqual([[1, 1, 1, 1, 1], [2, 2, 2], []]);
    expect([...second.read(ranges[1])]).toEqual([2, 2, 2]);
    first.close();
    expect(() => second.read(ranges[0])).toThrow('closed');
  });

  test('gives back a block of parts with zeros in its gaps, also at its end', () => {
    const file = new SpillFile();
    file.open();
    const parts = [
      { offset: 0, bytes: blockOf(2, 7) },
      { offset: 4, bytes: blockOf(1, 8) },
      { offset: 8, bytes: blockOf(0, 0) },
    ];
    expect([...file.read(file.appendParts({ length: 8, parts }))]).toEqual([7, 7, 0, 0, 8, 0, 0, 0]);
    file.close();
  });
});

test.each([
  ['fits', 80, [false, false, false]],
  ['may just fit', 120, [false, false, true]],
  ['is sure to overflow', 1000, [true, true, true]],
])('a store that %s keeps its blocks, and returns its budget', (_, expected, areSpilled) => {
  const budget = { free: 100 };
  const store = new SpillStore(budget);
  store.expect(expected);
  const blocks = areSpilled.map((_, index) => blockOf(Math.min(40, expected / 4 + 10), index));
  for (const block of blocks) store.add(block);
  expect(blocks.map((_, index) => store.rangeOf(index) !== undefined)).toEqual(areSpilled);
  expect(blocks.map((_, index) => [...store.get(index)])).toEqual(blocks.map((block) => [...block]));
  store.close();
  expect(budget.free).toBe(100);
});
