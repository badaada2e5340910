import { readFileSync } from 'node:fs';
import { packageFile } from '../package-files.ts';

const PAGE_BYTES = 65_536;

/** A running copy of one file of `kernels/`, whose memory from `base` on is the caller's to lay out. */
export class Kernel<Exports> {
  readonly exports: Exports;
  /** The first address past the kernel's own constants; a multiple of 16. */
  readonly base: number;
  private readonly memory: WebAssembly.Memory;

  constructor(module: WebAssembly.Module) {
    const { exports } = new WebAssembly.Instance(module);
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

export function loadKernel<Exports>(name: string): Kernel<Exports> {
  return new Kernel(new WebAssembly.Module(readFileSync(packageFile(`dist/kernels/${name}.wasm`))));
}

/** The next address at which a SIMD value can start. */
export function alignUp(address: number): number {
  return Math.ceil(address / 16) * 16;
}
