// Decompresses zstd: a whole frame at once, or a stream a block at a time.
import type { Owned } from '../../typed-arrays.ts';
import { Arena, arena, arenaFor } from '../arena.ts';
import { ZstdKernel } from '../kernel-bindings.ts';

export const MAX_BLOCK_BYTES = 2 ** 17;
export const BLOCK_HEADER_BYTES = 3;
/** The window moves back to the start of the buffer once this much, or half of the window, has been added. */
const MIN_SPARE_BYTES = 2 ** 21;
/** What the kernel returns in place of the end of its output. */
const [NOT_VALID, TOO_LONG] = [0, 1];

const usualKernel = new ZstdKernel(arena);

/** The content of a frame, from its blocks. */
export function decompressZstdFrame(blocks: Uint8Array, maxSize: number): Owned<Uint8Array> | 'not valid' | 'too long' {
  const memory = arenaFor(maxSize);
  const kernel = memory === arena ? usualKernel : new ZstdKernel(memory);
  memory.beginFrame();
  const decoder = memory.alloc(kernel.decoderBytes());
  const out = memory.alloc(maxSize);
  const start = memory.addressOf(blocks);
  kernel.beginFrame(decoder);
  const end = kernel.decompressBlocks(decoder, start, start + blocks.length, out, out, out + maxSize) >>> 0;
  if (end === NOT_VALID) return 'not valid';
  return end === TOO_LONG ? 'too long' : memory.copyOut(Uint8Array, out, end - out);
}

/** Blocks refer to earlier output, so that stays in a memory of its own. */
export class ZstdStream {
  private readonly memory = new Arena();
  private readonly kernel = new ZstdKernel(this.memory);
  private decoder = 0;
  private input = 0;
  private windowBytes = 0;
  private buffer = 0;
  private capacity = 0;
  private filled = 0;

  beginFrame(windowBytes: number): void {
    const { memory, kernel } = this;
    this.windowBytes = windowBytes;
    this.capacity = windowBytes + Math.max(MIN_SPARE_BYTES, Math.ceil(windowBytes / 2));
    this.filled = 0;
    memory.beginFrame();
    this.decoder = memory.alloc(kernel.decoderBytes());
    this.input = memory.alloc(BLOCK_HEADER_BYTES + MAX_BLOCK_BYTES);
    this.buffer = memory.alloc(this.capacity);
    kernel.beginFrame(this.decoder);
  }

  /** The body has at most `MAX_BLOCK_BYTES`. Undefined if the block is not valid. */
  decompressBlock(header: Uint8Array, body: Uint8Array): Owned<Uint8Array> | undefined {
    const { memory, input, buffer } = this;
    if (this.filled + MAX_BLOCK_BYTES > this.capacity) {
      memory.view(Uint8Array, buffer, this.filled).copyWithin(0, this.filled - this.windowBytes);
      this.filled = this.windowBytes;
    }
    memory.write(header, input);
    memory.write(body, input + BLOCK_HEADER_BYTES);
    const inputEnd = input + BLOCK_HEADER_BYTES + body.length;
    const out = buffer + this.filled;
    const end = this.kernel.decompressBlocks(this.decoder, input, inputEnd, buffer, out, out + MAX_BLOCK_BYTES);
    if (end < out) return undefined;
    this.filled += end - out;
    return memory.copyOut(Uint8Array, out, end - out);
  }
}
