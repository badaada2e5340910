// A temporary file of blocks that any thread may append to and read, so that the blocks need not pass between threads.
import { close, readSync } from 'node:fs';
import { tmpdir } from 'node:os';
import type { BlockParts } from '../../table/pack.ts';
import { uninitializedBytes } from '../../typed-arrays.ts';
import { openUnlinkedFile, writeAll } from './scratch.ts';
import { tryIo } from './system-errors.ts';

export interface FileRange {
  readonly position: number;
  readonly length: number;
}

/** The positions in `state`. The descriptor is stored plus one, so that 0 is a file that is not open. */
const [DESCRIPTOR, USERS] = [0, 1];
/** A thread that was stopped during a write never says that it is done. */
const MAX_WAIT_MS = 5000;

export class SpillFile {
  private readonly state: Int32Array;
  private readonly size: BigInt64Array;

  /** Another thread gets the same file by the same `shared` memory. Only the first may open and close it. */
  constructor(readonly shared = new SharedArrayBuffer(16)) {
    this.state = new Int32Array(shared, 0, 2);
    this.size = new BigInt64Array(shared, 8, 1);
  }

  get isOpen(): boolean {
    return Atomics.load(this.state, DESCRIPTOR) !== 0;
  }

  open(): void {
    if (!this.isOpen) Atomics.store(this.state, DESCRIPTOR, openUnlinkedFile() + 1);
  }

  append(block: Uint8Array): FileRange {
    return this.appendParts({ length: block.length, parts: [{ offset: 0, bytes: block }] });
  }

  appendParts({ length, parts }: BlockParts): FileRange {
    const position = Number(Atomics.add(this.size, 0, BigInt(length)));
    this.use('write a temporary file', (descriptor) => {
      let end = 0;
      for (const { offset, bytes } of parts) {
        writeAll(descriptor, bytes, position + offset);
        if (bytes.length > 0) end = offset + bytes.length;
      }
      // Otherwise the file could end before the block does.
      writeAll(descriptor, new Uint8Array(length - end), position + end);
    });
    return { position, length };
  }

  /** Fills `block` and returns it. */
  read({ position, length }: FileRange, block: Uint8Array = uninitializedBytes(length)): Uint8Array {
    this.use('read a temporary file', (descriptor) => {
      for (let filled = 0; filled < length; ) {
        const count = readSync(descriptor, block, filled, length - filled, position + filled);
        if (count === 0) throw new Error('it ends too soon');
        filled += count;
      }
    });
    return block;
  }

  /** Waits for the threads that are using the descriptor, as its number may next be given to another file. */
  close(): void {
    const descriptor = Atomics.exchange(this.state, DESCRIPTOR, 0) - 1;
    if (descriptor < 0) return;
    for (let users = Atomics.load(this.state, USERS); users > 0; users = Atomics.load(this.state, USERS)) {
      if (Atomics.wait(this.state, USERS, users, MAX_WAIT_MS) === 'timed-out') return;
    }
    // On another thread, as the system takes a while to free a large file's pages.
    close(descriptor, () => {});
    Atomics.store(this.size, 0, 0n);
  }

  private use(action: 'read a temporary file' | 'write a temporary file', work: (descriptor: number) => void): void {
    Atomics.add(this.state, USERS, 1);
    try {
      const descriptor = Atomics.load(this.state, DESCRIPTOR) - 1;
      if (descriptor < 0) throw new TypeError('the temporary file is closed');
      tryIo(action, tmpdir(), () => work(descriptor));
    } finally {
      Atomics.sub(this.state, USERS, 1);
      Atomics.notify(this.state, USERS);
    }
  }
}
