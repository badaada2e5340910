// Decompresses LZ4, Snappy and zstd of a known size. The result is a copy, since a page can serve several batches.
import type { Owned } from '../../typed-arrays.ts';
import { Arena, arena } from '../arena.ts';
import { Lz4Kernel, UnsnappyKernel, ZstdKernel } from '../kernel-bindings.ts';

/** The thread's arena never shrinks, so more than this is decompressed in a memory of its own. */
const MAX_BYTES_IN_ARENA = 2 ** 25;
/** What the zstd kernel returns in place of the end of its output. */
const [NOT_VALID, TOO_LONG] = [0, 1];

function kernelsOn(memory: Arena) {
  return { memory, lz4: new Lz4Kernel(memory), snappy: new UnsnappyKernel(memory), zstd: new ZstdKernel(memory) };
}

const usualKernels = kernelsOn(arena);

function kernelsFor(size: number): typeof usualKernels {
  return size <= MAX_BYTES_IN_ARENA ? usualKernels : kernelsOn(new Arena());
}

/**
 * Undefined if the block is not valid, or does not hold exactly `size` bytes. A block of Snappy comes without the length
 * that it starts with.
 */
export function decompressBlock(
  codec: 'lz4' | 'snappy',
  block: Uint8Array,
  size: number,
): Owned<Uint8Array> | undefined {
  const kernels = kernelsFor(size);
  const { memory } = kernels;
  memory.beginFrame();
  const out = memory.alloc(size);
  const start = memory.addressOf(block);
  const isValid = kernels[codec].decompressBlock(start, start + block.length, out, size);
  return isValid ? memory.copyOut(Uint8Array, out, size) : undefined;
}

/** The content of a frame, from its blocks. */
export function decompressZstdFrame(blocks: Uint8Array, maxSize: number): Owned<Uint8Array> | 'not valid' | 'too long' {
  const { memory, zstd } = kernelsFor(maxSize);
  memory.beginFrame();
  const decoder = memory.alloc(zstd.decoderBytes());
  const out = memory.alloc(maxSize);
  const start = memory.addressOf(blocks);
  zstd.beginFrame(decoder);
  const end = zstd.decompressBlocks(decoder, start, start + blocks.length, out, out, out + maxSize) >>> 0;
  if (end === NOT_VALID) return 'not valid';
  return end === TOO_LONG ? 'too long' : memory.copyOut(Uint8Array, out, end - out);
}
