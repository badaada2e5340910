// Decompresses LZ4 and Snappy of a known size. The result is a copy, since a page can serve several batches.
import type { Owned } from '../../typed-arrays.ts';
import { arena, arenaFor } from '../arena.ts';
import { DecompressKernel } from '../kernel-bindings.ts';

const usualKernel = new DecompressKernel(arena);

/**
 * Undefined if the block is not valid, or does not hold exactly `size` bytes. A block of Snappy comes without the length
 * that it starts with.
 */
export function decompressBlock(
  codec: 'lz4' | 'snappy',
  block: Uint8Array,
  size: number,
): Owned<Uint8Array> | undefined {
  const memory = arenaFor(size);
  const kernel = memory === arena ? usualKernel : new DecompressKernel(memory);
  memory.beginFrame();
  const out = memory.alloc(size);
  const start = memory.addressOf(block);
  return kernel[codec](start, start + block.length, out, size) ? memory.copyOut(Uint8Array, out, size) : undefined;
}
