// Snappy compression of pages that are too short to be worth a call of the native codec.
import { arena } from '../arena.ts';
import { SnappyKernel } from '../kernel-bindings.ts';

const kernel = new SnappyKernel(arena);

export const MAX_SHORT_PAGE = 2 ** 14;

/**
 * Compresses the parts as one page of `length` bytes, to the bytes that the native codec or hyparquet-writer would make.
 * The result is valid only until the next kernel call.
 */
export function compressShortPage(parts: readonly Uint8Array[], length: number, asNative: boolean): Uint8Array {
  arena.beginFrame();
  const table = arena.alloc(4 * length);
  const out = arena.alloc(32 + 2 * length);
  const input = arena.copyInJoined(parts, length);
  return arena.view(Uint8Array, out, kernel.compress(input, length, asNative, table, out));
}
