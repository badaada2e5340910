// A kernel with a memory of its own, which is laid out once and can be shared by the threads of a Team.
import { compileKernel, MAX_KERNEL_BYTES, PAGE_BYTES } from './kernel-module.ts';

const CACHE_LINE_BYTES = 64;

export type Functions = Record<string, (...args: number[]) => void>;

/** Hands out addresses, each at the start of a cache line, so that no two threads write to one. */
export class MemoryLayout {
  /** The first page holds the kernel's own constants. */
  constructor(public end = PAGE_BYTES) {}

  alloc(bytes: number): number {
    const start = this.end;
    this.end += Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    return start;
  }
}

export class SharedMemoryKernel {
  readonly exports: Functions;

  constructor(
    readonly module: WebAssembly.Module,
    readonly memory: WebAssembly.Memory,
  ) {
    this.exports = new WebAssembly.Instance(module, { env: { memory } }).exports as Functions;
  }

  static load(name: string): SharedMemoryKernel {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_KERNEL_BYTES / PAGE_BYTES, shared: true });
    return new SharedMemoryKernel(compileKernel(name), memory);
  }

  /** The memory, grown to hold all that was allotted. */
  reserve({ end }: MemoryLayout): ArrayBuffer {
    const lacking = end - this.memory.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return this.memory.buffer;
  }
}
