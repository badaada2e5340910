import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { uninitializedBytes } from '../../../typed-arrays.ts';
import { check } from './errors.ts';

/** Each read fetches at least this much, so that small pages and their headers share one system call. */
const READ_AHEAD = 2 ** 15;

/** A longer range is not worth keeping a buffer for. */
const MAX_REUSED_BYTES = 2 ** 23;

let reused = new Uint8Array(0);

/** Gives the page of `size` bytes at an offset of the file, and calls `decompress` if it does not have it. */
export type PageCache = (offset: number, size: number, decompress: () => Uint8Array) => Uint8Array;

/** Reads byte ranges of a file. The bytes that `read` returns stay valid after later reads. */
export class RandomAccessFile {
  readonly size: number;
  private readonly descriptor: number;
  private window: Uint8Array = new Uint8Array(0);
  private windowStart = 0;

  private constructor(
    path: string,
    readonly cachedPage?: PageCache,
  ) {
    this.descriptor = openSync(path, 'r');
    this.size = fstatSync(this.descriptor).size;
  }

  static use<Result>(path: string, work: (file: RandomAccessFile) => Result, cache?: PageCache): Result {
    const file = new RandomAccessFile(path, cache);
    try {
      return work(file);
    } finally {
      closeSync(file.descriptor);
    }
  }

  read(start: number, length: number): Uint8Array {
    this.checkRange(start, length);
    if (start < this.windowStart || start + length > this.windowStart + this.window.length) {
      this.window = this.fill(uninitializedBytes(Math.min(Math.max(length, READ_AHEAD), this.size - start)), start);
      this.windowStart = start;
    }
    return this.window.subarray(start - this.windowStart, start - this.windowStart + length);
  }

  /** As `read`, but the bytes are valid only until this thread's next call. That leaves no garbage to collect. */
  readTransient(start: number, length: number): Uint8Array {
    if (length < READ_AHEAD || length > MAX_REUSED_BYTES) return this.read(start, length);
    this.checkRange(start, length);
    if (reused.length < length) reused = new Uint8Array(Math.min(2 * length, MAX_REUSED_BYTES));
    return this.fill(reused.subarray(0, length), start);
  }

  private checkRange(start: number, length: number): void {
    check(start >= 0 && length >= 0 && start + length <= this.size, 'it points past the end of the file');
  }

  private fill(bytes: Uint8Array, start: number): Uint8Array {
    for (let filled = 0; filled < bytes.length; ) {
      const count = readSync(this.descriptor, bytes, filled, bytes.length - filled, start + filled);
      check(count > 0, 'the file got shorter while it was read');
      filled += count;
    }
    return bytes;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
