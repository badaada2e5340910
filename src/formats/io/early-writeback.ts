// Starts writing a large file to disk before it is complete. ext4 does that anyway when the file replaces another, so that
// a crash leaves one of the two, and the rename then waits for the disk. Node has no call that starts a write without
// waiting for its end, but the same file systems start one when a file that was truncated to nothing is closed.
import { close, closeSync, ftruncateSync, openSync } from 'node:fs';

/** A smaller file is on its way to the disk in a moment. */
const MIN_REPLACED_BYTES = 2 ** 25;
/** It can be started only once, and is over too soon if that is early. The new file is taken to be as long as the old. */
const SHARE_WRITTEN = 0.6;

export class EarlyWriteback {
  private descriptor: number | undefined;
  private bytesToGo: number;

  /** `writing` is the descriptor of the file at `path`, which must still be empty. */
  constructor(path: string, writing: number, replacedBytes: number) {
    this.bytesToGo = SHARE_WRITTEN * replacedBytes;
    if (replacedBytes < MIN_REPLACED_BYTES) return;
    try {
      ftruncateSync(writing, 0);
      this.descriptor = openSync(path, 'r');
    } catch {
      // The rename then only takes longer.
    }
  }

  countWritten(byteCount: number): void {
    this.bytesToGo -= byteCount;
    if (this.descriptor === undefined || this.bytesToGo > 0) return;
    // On another thread, as starting the write takes a while.
    close(this.descriptor, () => {});
    this.descriptor = undefined;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}
