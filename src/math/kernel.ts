import { readFileSync } from 'node:fs';
import { packageFile } from '../package-files.ts';

const PAGE_BYTES = 65_536;
/** All that 32-bit addresses reach. */
export const MOST_KERNEL_BYTES = 2 ** 32;
const SLACK_BYTES = 64;

interface ArrayKind<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  new (source: NoInfer<T>): unknown;
}

/** A running copy of one file of `kernels/`, whose memory from `base` on is the caller's to lay out. */
export class Kernel<Exports> {
  readonly exports: Exports;
  /** The first address past the kernel's own constants; a multiple of 16. */
  readonly base: number;
  readonly memory: WebAssembly.Memory;
  private used = 0;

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

  /** Gives up all that `room` and `put` have placed. */
  clear(): this {
    this.used = 0;
    return this;
  }

  /** The address of so many bytes, which hold anything. A kernel may read or write a little past them. */
  room(byteCount: number): number {
    const address = this.base + this.used;
    this.used = alignUp(this.used + byteCount + SLACK_BYTES);
    this.reserve(this.base + this.used);
    return address;
  }

  /** The address of a copy of the array, or 0 for none. */
  put(array: ArrayBufferView | null | undefined): number {
    if (!array) return 0;
    const address = this.room(array.byteLength);
    new Uint8Array(this.memory.buffer, address).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    return address;
  }

  /** The array at an address. It serves until more is placed. */
  view<T>(Kind: ArrayKind<T>, address: number, length: number): T {
    return new Kind(this.memory.buffer, address, length);
  }

  /** A copy of the array at an address. */
  take<T>(Kind: ArrayKind<T>, address: number, length: number): T {
    return new Kind(this.view(Kind, address, length)) as T;
  }
}

/** Loads the kernel at its first use. Each use starts with its memory cleared. */
export function sharedKernel<Exports>(name: string): () => Kernel<Exports> {
  let kernel: Kernel<Exports> | undefined;
  return () => {
    kernel ??= loadKernel<Exports>(name);
    return kernel.clear();
  };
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
