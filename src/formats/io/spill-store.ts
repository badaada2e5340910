// Storage that spills from memory to disk.
import { type FileRange, SpillFile } from './spill-file.ts';

/** The bytes that the stores sharing this budget may still keep in memory. */
export interface MemoryBudget {
  free: number;
}

/**
 * A store that is sure to overflow puts everything in its file. The system's page cache takes the bytes sooner than new
 * buffers do, which cost page faults and full garbage collections. Much more than this would reach the disk itself.
 */
const MAX_BYPASSED_BYTES = 2 ** 28;
const OVERFLOW_MARGIN = 1.25;

/** Blocks of bytes, kept in memory while the budget lasts and in a temporary file after that. */
export class SpillStore {
  readonly file = new SpillFile();
  private blocks: (Uint8Array | FileRange)[] = [];
  private usesMemory = true;
  private memoryBytes = 0;

  constructor(private readonly budget: MemoryBudget) {}

  get count(): number {
    return this.blocks.length;
  }

  /** For a store that is about to be filled with roughly this much. */
  expect(byteCount: number): void {
    const { free } = this.budget;
    this.usesMemory = byteCount <= OVERFLOW_MARGIN * free || free > MAX_BYPASSED_BYTES;
  }

  /** Returns whether the block itself is kept, and so must not be changed. */
  add(block: Uint8Array): boolean {
    if (this.usesMemory && block.length <= this.budget.free) {
      this.budget.free -= block.length;
      this.memoryBytes += block.length;
      const ownsItsBuffer = block.length === block.buffer.byteLength;
      this.blocks.push(ownsItsBuffer ? block : new Uint8Array(block));
      return ownsItsBuffer;
    }
    this.file.open();
    this.addSpilled(this.file.append(block));
    return false;
  }

  /** For a block that has been appended to the file. */
  addSpilled(range: FileRange): void {
    this.blocks.push(range);
  }

  /** Where the file has the block; undefined if it is in memory. */
  rangeOf(index: number): FileRange | undefined {
    const block = this.blocks[index];
    return block instanceof Uint8Array ? undefined : block;
  }

  /** The block, which must not be changed. */
  get(index: number): Uint8Array {
    const block = this.blocks[index];
    return block instanceof Uint8Array ? block : this.file.read(block);
  }

  /** A copy of the block, which the caller may transfer to another thread. */
  copy(index: number): Uint8Array {
    const block = this.blocks[index];
    return block instanceof Uint8Array ? new Uint8Array(block) : this.file.read(block);
  }

  /** Like `copy`, but removes the block from memory instead of copying it. It must not be requested again. */
  take(index: number): Uint8Array {
    const block = this.blocks[index];
    if (!(block instanceof Uint8Array)) return this.file.read(block);
    delete this.blocks[index];
    this.memoryBytes -= block.length;
    this.budget.free += block.length;
    return block;
  }

  close(): void {
    this.file.close();
    this.budget.free += this.memoryBytes;
    this.memoryBytes = 0;
    this.blocks = [];
  }
}
