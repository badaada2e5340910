// Decompresses LZ4 blocks. The result is a copy, since a page can serve several batches.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { Lz4Kernel } from '../kernel-bindings.ts';

const kernel = new Lz4Kernel(arena);

/** Undefined if the block is not valid, or does not hold exactly `size` bytes. */
export function decompressLz4Block(block: Uint8Array, size: number): Owned<Uint8Array> | undefined {
  arena.beginFrame();
  const out = arena.alloc(size);
  const start = arena.addressOf(block);
  return kernel.decompressBlock(start, start + block.length, out, size)
    ? arena.copyOut(Uint8Array, out, size)
    : undefined;
}
