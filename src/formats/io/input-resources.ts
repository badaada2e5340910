// Owns the descriptors, streams and temporary copies of one input, so that all can be freed when its run ends.
import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { ScratchFolder, uniqueSuffix, writeAll } from './scratch.ts';
import { tryIo } from './system-errors.ts';

/** The first read is small, as many files are small, or are opened only to look at their head. */
const FIRST_BLOCK_BYTES = 2 ** 16;
const BLOCK_BYTES = 2 ** 20;

export class InputResources {
  private readonly descriptors = new Set<number>();
  private readonly cleanups: (() => void)[] = [];
  private readonly scratch = new ScratchFolder();
  private isClosed = false;

  /** With `reusesBuffer`, a block is valid only until the next one is requested. */
  async *readFile(path: string, reusesBuffer = false): AsyncGenerator<Uint8Array> {
    const descriptor = this.open(path, 'r');
    try {
      let block = Buffer.allocUnsafeSlow(FIRST_BLOCK_BYTES);
      for (;;) {
        this.requireOpen();
        const count = readSync(descriptor, block);
        if (count === 0) return;
        const nextSize = count < FIRST_BLOCK_BYTES ? FIRST_BLOCK_BYTES : BLOCK_BYTES;
        yield block.subarray(0, count);
        if (!reusesBuffer || block.length < nextSize) block = Buffer.allocUnsafeSlow(nextSize);
      }
    } finally {
      this.release(descriptor);
    }
  }

  /** Gives fewer than `length` bytes if the file ends sooner. */
  async *readRange(path: string, start: number, length: number): AsyncGenerator<Uint8Array> {
    const descriptor = this.open(path, 'r');
    try {
      for (let done = 0; done < length; ) {
        this.requireOpen();
        const block = Buffer.allocUnsafeSlow(Math.min(BLOCK_BYTES, length - done));
        const count = readSync(descriptor, block, 0, block.length, start + done);
        if (count === 0) return;
        done += count;
        yield block.subarray(0, count);
      }
    } finally {
      this.release(descriptor);
    }
  }

  /** Writes the blocks to a temporary file that lasts until `close`, and returns its path. */
  async copyToFile(blocks: AsyncIterable<Uint8Array>): Promise<string> {
    this.requireOpen();
    const path = join(this.scratch.path(), `input-${uniqueSuffix()}`);
    const descriptor = tryIo('write', path, () => this.open(path, 'wx'));
    try {
      for await (const block of blocks) {
        this.requireOpen();
        tryIo('write', path, () => writeAll(descriptor, block));
      }
    } finally {
      this.release(descriptor);
    }
    return path;
  }

  /** Runs `cleanup` at `close`, or at once if that has already been called. */
  onClose(cleanup: () => void): void {
    if (this.isClosed) cleanup();
    else this.cleanups.push(cleanup);
  }

  close(): void {
    this.isClosed = true;
    for (const descriptor of this.descriptors) this.release(descriptor);
    for (const cleanup of this.cleanups.splice(0)) cleanup();
    this.scratch.remove();
  }

  private open(path: string, flags: string): number {
    this.requireOpen();
    const descriptor = openSync(path, flags);
    this.descriptors.add(descriptor);
    return descriptor;
  }

  private release(descriptor: number): void {
    if (this.descriptors.delete(descriptor)) closeSync(descriptor);
  }

  /** The system reuses a closed descriptor's number, so a late read or write could reach an unrelated file. */
  private requireOpen(): void {
    if (this.isClosed) throw new Error('the input has been closed');
  }
}
