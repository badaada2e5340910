import { expect, test } from 'vitest';
import { Arena } from '../../src/runtime/arena.ts';

const lendInts = (space, ...values) =>
  space.use(() => space.borrow(Int32Array, space.copy(Int32Array.from(values)), values.length));
const scribble = (space, byteCount) =>
  space.use(() => {
    const address = space.alloc(byteCount);
    space.view(Uint8Array, address, byteCount).fill(255);
  });

test('what is lent lasts through the batch, and is read by kernels where it lies', async () => {
  const space = new Arena(2 ** 20);
  await space.withAsyncBatchScope(() => {
    const lent = lendInts(space, 1, 2, 3);
    scribble(space, 4096);
    expect([...lent]).toEqual([1, 2, 3]);
    expect(space.put(lent)).toBe(lent.byteOffset);
  });
});

test('outside a batch, what is lent is a copy', () => {
  const space = new Arena(2 ** 20);
  const lent = lendInts(space, 1, 2, 3);
  scribble(space, 4096);
  expect([...lent]).toEqual([1, 2, 3]);
});

test("a batch's result owns its arrays, however deep they lie", async () => {
  const space = new Arena(2 ** 20);
  const result = await space.withAsyncBatchScope(() => ({ parts: new Map([[0, [{ codes: lendInts(space, 4, 5) }]]]) }));
  await space.withAsyncBatchScope(() => scribble(space, 4096));
  const [{ codes }] = result.parts.get(0);
  expect([[...codes], codes.buffer.byteLength]).toEqual([[4, 5], 8]);
});

test('growing keeps the lent arrays, the pinned ones and the addresses of the use at hand', async () => {
  const space = new Arena();
  const kernel = space.kernel('text');
  await space.withAsyncBatchScope(() => {
    const starts = lendInts(space, 1, 2);
    const pinned = Int32Array.of(10, 20);
    space.use(() => space.pin(pinned));
    space.use(() => {
      const ends = space.copy(Int32Array.of(100, 200));
      expect(kernel.byteCount(starts, ends, 2)).toBe(297);
      scribble(space, 2 ** 22);
      expect(space.holds(starts)).toBe(false);
      expect([kernel.byteCount(starts, ends, 2), kernel.byteCount(starts, pinned, 2)]).toEqual([297, 27]);
    });
  });
});

test('a batch of many columns does not keep them all in the workspace', async () => {
  const space = new Arena();
  const length = 2 ** 23;
  await space.withAsyncBatchScope(() => {
    const lend = () => space.use(() => space.borrow(Uint8Array, space.alloc(length), length));
    const columns = Array.from({ length: 8 }, lend);
    expect(columns.at(-1).buffer.byteLength).toBe(length);
  });
});

test('two batches cannot be on their way at once', async () => {
  const space = new Arena();
  await expect(space.withAsyncBatchScope(() => space.withAsyncBatchScope(() => {}))).rejects.toThrow(
    'one batch at a time',
  );
});
