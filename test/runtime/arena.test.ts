import { expect, test } from 'vitest';
import { Arena } from '../../src/runtime/arena.ts';
import { TextKernel } from '../../src/runtime/kernel-bindings.ts';
import { PairBuffer } from '../../src/runtime/kernels/libsvm.ts';
import { byteCount } from '../../src/runtime/kernels/text.ts';

/** Long enough that the arena passes it by address rather than by copy. */
const filled = (value) => new Int32Array(100).fill(value);

function borrow(arena, array) {
  arena.beginFrame();
  return arena.borrow(array.constructor, arena.copyIn(array), array.length);
}

function overwriteFreeMemory(arena, length = 4096) {
  arena.beginFrame();
  arena.view(Uint8Array, arena.alloc(length), length).fill(255);
}

test('a borrowed array lasts through the scope, and kernels read it in place', () => {
  const arena = new Arena(2 ** 20);
  arena.withBatchScope(() => {
    const borrowed = borrow(arena, filled(1));
    overwriteFreeMemory(arena);
    expect(borrowed).toEqual(filled(1));
    expect(arena.addressOf(borrowed)).toBe(borrowed.byteOffset);
  });
});

test('outside any scope, borrowing gives a copy', () => {
  const arena = new Arena(2 ** 20);
  const borrowed = borrow(arena, filled(1));
  overwriteFreeMemory(arena);
  expect(borrowed).toEqual(filled(1));
});

test.for(['withBatchScope', 'withAsyncBatchScope'])('the result of %s owns its arrays, at any depth', async (scope) => {
  const arena = new Arena(2 ** 20);
  const result = await arena[scope](() => {
    const codes = borrow(arena, filled(4));
    return { parts: new Map([[0, [{ codes, bytes: Buffer.from(codes.buffer, codes.byteOffset, 2) }]]]) };
  });
  overwriteFreeMemory(arena);
  expect(result.parts.get(0)).toEqual([{ codes: filled(4), bytes: Buffer.of(4, 0) }]);
});

test('an inner scope frees its own arrays and pins, and leaves those of the outer one', async () => {
  const arena = new Arena(2 ** 20);
  const [outerPin, innerPin] = [filled(5), filled(6)];
  await arena.withAsyncBatchScope(() => {
    const outer = borrow(arena, filled(1));
    arena.pin(outerPin);
    const addresses = [0, 1].map(() =>
      arena.withBatchScope(() => {
        const { byteOffset } = borrow(arena, filled(2));
        arena.pin(innerPin);
        return byteOffset;
      }),
    );
    const inner = arena.withBatchScope(() => borrow(arena, filled(3)));
    overwriteFreeMemory(arena);
    expect(addresses[1]).toBe(addresses[0]);
    expect([outer, inner]).toEqual([filled(1), filled(3)]);
    expect([arena.holds(outerPin), arena.holds(innerPin)]).toEqual([true, false]);
  });
});

test('a scope that throws is closed', () => {
  const arena = new Arena(2 ** 20);
  const fail = () => {
    borrow(arena, filled(1));
    throw new Error('a bad row');
  };
  expect(() => arena.withBatchScope(fail)).toThrow('a bad row');
  expect(arena.holds(borrow(arena, filled(2)))).toBe(false);
});

test('growth keeps borrowed arrays, pinned ones and the addresses of the current frame', () => {
  const arena = new Arena();
  const kernel = new TextKernel(arena);
  arena.withBatchScope(() => {
    const starts = borrow(arena, filled(1));
    const pinned = filled(10);
    arena.pin(pinned);
    arena.beginFrame();
    const endsAt = arena.copyIn(filled(100));
    expect(kernel.byteCount(arena.addressOf(starts), endsAt, 2)).toBe(198);
    // This argument moves the arena to a new memory while the call is being made.
    const large = new Int32Array(2 ** 20).fill(50);
    expect(kernel.byteCount(arena.addressOf(starts), arena.addressOf(large), 2)).toBe(98);
    expect(arena.holds(starts)).toBe(false);
    expect(kernel.byteCount(arena.addressOf(starts), endsAt, 2)).toBe(198);
    expect(kernel.byteCount(arena.addressOf(starts), arena.addressOf(pinned), 2)).toBe(18);
  });
});

test('a batch of many columns does not keep them all in the arena', () => {
  const arena = new Arena();
  const length = 2 ** 23;
  arena.withBatchScope(() => {
    const columns = Array.from({ length: 8 }, () => borrow(arena, new Uint8Array(length)));
    expect(columns.at(-1).buffer.byteLength).toBe(length);
  });
});

test('asynchronous work cannot share the arena with another batch', async () => {
  const arena = new Arena();
  const nested = arena.withAsyncBatchScope(() => arena.withAsyncBatchScope(() => {}));
  await expect(nested).rejects.toThrow('one batch at a time');
  expect(() => arena.withBatchScope(async () => {})).toThrow('synchronous');
});

test('a wrapper that keeps its frame refuses to go on after another kernel has run', () => {
  const pairs = new PairBuffer(Buffer.from('1:2'));
  byteCount({ bytes: new Uint8Array(1), starts: filled(0), ends: filled(1) });
  expect(() => pairs.readPairs(0, -1, 1, 5)).toThrow('another kernel call');
});

test('a scope that lets other work run lends nothing once it has waited for the event loop', async () => {
  const memory = new Arena();
  const borrowed = () => {
    memory.beginFrame();
    return memory.borrow(Int32Array, memory.alloc(400), 100);
  };
  const inArena = await memory.withAsyncBatchScope(async () => {
    await Promise.resolve();
    const early = borrowed().fill(7);
    await new Promise((resolve) => setImmediate(resolve));
    const late = borrowed().fill(8);
    return [memory.holds(early), memory.holds(late), early[0]];
  }, true);
  expect(inArena).toEqual([true, false, 7]);
  expect(await memory.withAsyncBatchScope(() => memory.holds(borrowed()), true)).toBe(true);
});
