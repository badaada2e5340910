// A kernel with a memory of its own, which the threads of a SharedMemoryPool can share.
import { compileKernel, type KernelFunctions, MAX_KERNEL_BYTES, PAGE_BYTES } from './kernel-module.ts';

const CACHE_LINE_BYTES = 64;

/** The name of a kernel's function and its arguments, as plain data that can be sent to another thread. */
export type KernelCall = readonly [name: string, ...args: number[]];

/** A bump allocator. Each block starts a cache line, so that threads that write to neighbours do not slow each other. */
export class MemoryLayout {
  /** The first page holds the kernel's constants. */
  constructor(public end = PAGE_BYTES) {}

  alloc(bytes: number): number {
    const start = this.end;
    this.end += Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    return start;
  }

  isAddressable(): boolean {
    return this.end < MAX_KERNEL_BYTES;
  }
}

export class SharedMemoryKernel<Call extends KernelCall> {
  private readonly functions: KernelFunctions;

  constructor(
    readonly module: WebAssembly.Module,
    readonly memory: WebAssembly.Memory,
  ) {
    this.functions = new WebAssembly.Instance(module, { env: { memory } }).exports as KernelFunctions;
  }

  static load<Call extends KernelCall>(name: string): SharedMemoryKernel<Call> {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_KERNEL_BYTES / PAGE_BYTES, shared: true });
    return new SharedMemoryKernel(compileKernel(name), memory);
  }

  /** Runs the call on this thread. */
  run([name, ...args]: Call): void {
    this.functions[name](...args);
  }

  /** Grows the memory to hold the layout. Views of a shared memory stay valid when it grows. */
  reserve({ end }: MemoryLayout): ArrayBuffer {
    const missingBytes = end - this.memory.buffer.byteLength;
    if (missingBytes > 0) this.memory.grow(Math.ceil(missingBytes / PAGE_BYTES));
    return this.memory.buffer;
  }
}
