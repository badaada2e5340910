// Storage that spills from memory to disk.
import { closeSync, readSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { uninitializedBytes } from '../../typed-arrays.ts';
import { openUnlinkedFile, writeAll } from './scratch.ts';
import { tryIo } from './system-errors.ts';

/** The bytes that the stores sharing this budget may still keep in memory. */
export interface MemoryBudget {
  free: number;
}

interface Spilled {
  readonly position: number;
  readonly length: number;
}

/** Blocks of bytes, kept in memory while the budget lasts and in a temporary file after that. */
export class SpillStore {
  private blocks: (Uint8Array | Spilled)[] = [];
  private memoryBytes = 0;
  private descriptor: number | undefined;
  private fileBytes = 0;

  constructor(private readonly budget: MemoryBudget) {}

  get count(): number {
    return this.blocks.length;
  }

  /** Returns whether the block itself is kept, and so must not be changed. */
  add(block: Uint8Array): boolean {
    if (block.length <= this.budget.free) {
      this.budget.free -= block.length;
      this.memoryBytes += block.length;
      const ownsItsBuffer = block.length === block.buffer.byteLength;
      this.blocks.push(ownsItsBuffer ? block : new Uint8Array(block));
      return ownsItsBuffer;
    }
    this.descriptor ??= openUnlinkedFile();
    const { descriptor } = this;
    tryIo('write a temporary file', tmpdir(), () => writeAll(descriptor, block));
    this.blocks.push({ position: this.fileBytes, length: block.length });
    this.fileBytes += block.length;
    return false;
  }

  /** The block, which must not be changed. */
  get(index: number): Uint8Array {
    const block = this.blocks[index];
    return block instanceof Uint8Array ? block : this.readBack(block);
  }

  /** A copy of the block, which the caller may transfer to another thread. */
  copy(index: number): Uint8Array {
    const block = this.blocks[index];
    return block instanceof Uint8Array ? new Uint8Array(block) : this.readBack(block);
  }

  /** Like `copy`, but removes the block from memory instead of copying it. It must not be requested again. */
  take(index: number): Uint8Array {
    const block = this.blocks[index];
    if (!(block instanceof Uint8Array)) return this.readBack(block);
    delete this.blocks[index];
    this.memoryBytes -= block.length;
    this.budget.free += block.length;
    return block;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.budget.free += this.memoryBytes;
    this.memoryBytes = 0;
    this.blocks = [];
    this.fileBytes = 0;
  }

  private readBack({ position, length }: Spilled): Uint8Array {
    const block = uninitializedBytes(length);
    tryIo('read a temporary file', tmpdir(), () => {
      for (let filled = 0; filled < length; ) {
        const count = readSync(this.descriptor as number, block, filled, length - filled, position + filled);
        if (count === 0) throw new Error('it ends too soon');
        filled += count;
      }
    });
    return block;
  }
}
