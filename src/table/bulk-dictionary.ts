import { type Kernel, loadKernel, sharedKernel } from '../math/kernel.ts';
import { type TextColumn, textColumn } from './columns.ts';
import { textByteCount, withFewBytes } from './text.ts';

type Text = [bytes: number, starts: number, ends: number, nulls: number, rows: number];
type Regions = [strings: number, offsets: number, entries: number, table: number];

/** See kernels/labels.ts. Arrays are given by their addresses. */
interface Exports {
  codeStrings(...args: [...Text, adds: boolean, known: number, ...Regions]): number;
}

const passingKernel = sharedKernel<Exports>('labels');

/** Numbers distinct byte strings from 0 in order of arrival, a column at a time, in a kernel's memory. */
export class BulkDictionary {
  size = 0;
  private regions: Regions = [0, 0, 0, 0];
  private room = { strings: -1, bytes: -1 };

  /** With its own kernel it lasts. That costs too much for each of thousands of columns. */
  constructor(private readonly kernel: Kernel<Exports> = loadKernel('labels')) {}

  /** One that serves until the next is asked for. */
  static passing(): BulkDictionary {
    return new BulkDictionary(passingKernel());
  }

  /** The code of each row, and -1 for a null. */
  add(text: TextColumn): Int32Array {
    const usedBytes = this.size === 0 ? 0 : this.kernel.view(Int32Array, this.regions[1], this.size + 1)[this.size];
    const [strings, bytes] = [this.size + text.length, usedBytes + textByteCount(text)];
    if (strings > this.room.strings || bytes > this.room.bytes) this.makeRoom(strings, bytes);
    return this.code(text, true);
  }

  /** The code of each row, and -1 for a null or an unknown string. */
  find(text: TextColumn): Int32Array {
    return this.size === 0 ? new Int32Array(text.length).fill(-1) : this.code(text, false);
  }

  /** The strings so far, by code. */
  entries(): TextColumn {
    const { kernel, size } = this;
    const offsets = size === 0 ? new Int32Array(1) : kernel.take(Int32Array, this.regions[1], size + 1);
    return textColumn(
      kernel.take(Uint8Array, this.regions[0], offsets[size]),
      offsets.subarray(0, size),
      offsets.subarray(1),
    );
  }

  private layOut(): Regions {
    const { kernel, room } = this;
    kernel.clear();
    return [room.bytes, 4 * room.strings, 16 * room.strings, 32 * room.strings + 4096].map((bytes) =>
      kernel.room(bytes),
    ) as Regions;
  }

  private makeRoom(strings: number, bytes: number): void {
    const known = this.size > 0 ? this.entries() : undefined;
    const growth = known ? 3 : 1;
    this.room = { strings: growth * strings, bytes: growth * bytes };
    this.size = 0;
    if (known) this.code(known, true);
  }

  private code(column: TextColumn, adds: boolean): Int32Array {
    const { kernel } = this;
    const text = withFewBytes(column);
    this.regions = this.layOut();
    const [bytes, codes, ends, nulls] = [text.bytes, text.starts, text.ends, text.nulls].map((array) =>
      kernel.put(array),
    );
    this.size = kernel.exports.codeStrings(bytes, codes, ends, nulls, text.length, adds, this.size, ...this.regions);
    return kernel.take(Int32Array, codes, text.length);
  }
}
