import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { check } from './errors.ts';

/** Each read fetches at least this much, so that small pages and their headers share one system call. */
const READ_AHEAD = 2 ** 15;

/** Gives the page of `size` bytes at an offset of the file, and calls `decompress` if it does not have it. */
export type PageCache = (offset: number, size: number, decompress: () => Uint8Array) => Uint8Array;

/** Reads byte ranges of a file. The returned bytes stay valid after later reads. */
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
    check(start >= 0 && length >= 0 && start + length <= this.size, 'it points past the end of the file');
    if (start < this.windowStart || start + length > this.windowStart + this.window.length) {
      const window = Buffer.allocUnsafeSlow(Math.min(Math.max(length, READ_AHEAD), this.size - start));
      for (let filled = 0; filled < window.length; ) {
        const count = readSync(this.descriptor, window, filled, window.length - filled, start + filled);
        check(count > 0, 'the file got shorter while it was read');
        filled += count;
      }
      this.window = new Uint8Array(window.buffer, 0, window.length);
      this.windowStart = start;
    }
    return this.window.subarray(start - this.windowStart, start - this.windowStart + length);
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
