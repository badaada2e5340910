import { readFileSync } from 'node:fs';
import { packageFile } from '../package-files.ts';

const PAGE_BYTES = 65_536;
/** All that 32-bit addresses reach. */
export const MOST_KERNEL_BYTES = 2 ** 32;

/** A running copy of one file of `kernels/`, whose memory from `base` on is the caller's to lay out. */
export class Kernel<Exports> {
  readonly exports: Exports;
  /** The first address past the kernel's own constants; a multiple of 16. */
  readonly base: number;
  readonly memory: WebAssembly.Memory;

  constructor(
    readonly module: WebAssembly.Module,
    sharedMemory?: WebAssembly.Memory,
  ) {
    const { exports } = new WebAssembly.Instance(module, sharedMemory && { env: { memory: sharedMemory } });
    this.exports = exports as Exports;
    this.memory = exports.memory as WebAssembly.Memory;
    this.base = Math.max(this.memory.buffer.byteLength, PAGE_BYTES);
  }

  /** The memory, grown to reach `end`. Growing makes older views of it empty. */
  reserve(end: number): ArrayBuffer {
    const lacking = end - this.memory.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return this.memory.buffer;
  }
}

function compile(name: string): WebAssembly.Module {
  return new WebAssembly.Module(readFileSync(packageFile(`dist/kernels/${name}.wasm`)));
}

export function loadKernel<Exports>(name: string): Kernel<Exports> {
  return new Kernel(compile(name));
}

/** For a kernel that the build gives shared memory, so that a Team can run it. */
export function loadSharedKernel<Exports>(name: string): Kernel<Exports> {
  const memory = new WebAssembly.Memory({ initial: 1, maximum: MOST_KERNEL_BYTES / PAGE_BYTES, shared: true });
  return new Kernel(compile(name), memory);
}

/** The next address at which a SIMD value can start. */
export function alignUp(address: number): number {
  return Math.ceil(address / 16) * 16;
}

const CACHE_LINE_BYTES = 64;

/** Hands out the addresses of a kernel's memory, each at the start of a cache line. */
export class Allotter {
  constructor(public end: number) {}

  take(bytes: number): number {
    const start = this.end;
    this.end += Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    return start;
  }
}
