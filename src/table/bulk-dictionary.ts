import { Arena, arena, type Input } from '../runtime/arena.ts';
import { type TextColumn, textColumn } from './columns.ts';
import { compactIfWasteful, forKernel, textByteCount } from './text.ts';

type Text = [bytes: Input, starts: Input, ends: Input, nulls: Input, rows: number];
type Regions = [strings: number, offsets: number, entries: number, table: number];

/** See kernels/labels.ts. */
interface Exports {
  codeStrings(...args: [...Text, adds: boolean, known: number, ...Regions, codes: number]): number;
}

/** The most that a dictionary can hold. */
interface Capacity {
  readonly strings: number;
  readonly bytes: number;
}

const ENTRY_BYTES = 16;
const TABLE_BYTES_PER_STRING = 32;
const SMALLEST_TABLE_BYTES = 4096;
const GROWTH = 3;

function textOf({ bytes, starts, ends, nulls, length }: TextColumn): Text {
  return [bytes, starts, ends, nulls, length];
}

function layOut(space: Arena, { strings, bytes }: Capacity): Regions {
  return [
    space.alloc(bytes),
    space.alloc(4 * (strings + 1)),
    space.alloc(ENTRY_BYTES * strings),
    space.alloc(TABLE_BYTES_PER_STRING * strings + SMALLEST_TABLE_BYTES),
  ];
}

function entriesOf(space: Arena, [stringsAt, offsetsAt]: Regions, size: number): TextColumn {
  const offsets = size === 0 ? new Int32Array(1) : space.copyOut(Int32Array, offsetsAt, size + 1);
  return textColumn(
    space.copyOut(Uint8Array, stringsAt, offsets[size]),
    offsets.subarray(0, size),
    offsets.subarray(1),
  );
}

const batchKernel = arena.kernel<Exports>('labels');

/** The distinct strings of one column in order of arrival, and each row's position among them, or -1 for a null. */
export function dictionaryEncode(column: TextColumn): { codes: Int32Array; dictionary: TextColumn } {
  const text = forKernel(column);
  return arena.use(() => {
    const codes = arena.alloc(4 * text.length);
    const regions = layOut(arena, { strings: text.length, bytes: textByteCount(text) });
    const size = batchKernel.codeStrings(...textOf(text), true, 0, ...regions, codes);
    return { codes: arena.borrow(Int32Array, codes, text.length), dictionary: entriesOf(arena, regions, size) };
  });
}

/** As `dictionaryEncode`, over many columns. It has a memory of its own, which costs too much to have thousands of. */
export class BulkDictionary {
  size = 0;
  private readonly space = new Arena();
  private readonly kernel = this.space.kernel<Exports>('labels');
  private regions: Regions = [0, 0, 0, 0];
  private capacity: Capacity = { strings: -1, bytes: -1 };

  /** The code of each row, and -1 for a null. */
  add(text: TextColumn): Int32Array {
    const [, offsetsAt] = this.regions;
    const usedBytes = this.size === 0 ? 0 : this.space.view(Int32Array, offsetsAt, this.size + 1)[this.size];
    const needed = { strings: this.size + text.length, bytes: usedBytes + textByteCount(text) };
    if (needed.strings > this.capacity.strings || needed.bytes > this.capacity.bytes) this.makeRoom(needed);
    return this.code(text, true);
  }

  /** The code of each row, and -1 for a null or an unknown string. */
  find(text: TextColumn): Int32Array {
    return this.size === 0 ? new Int32Array(text.length).fill(-1) : this.code(text, false);
  }

  /** The strings so far, by code. */
  entries(): TextColumn {
    return entriesOf(this.space, this.regions, this.size);
  }

  private makeRoom(needed: Capacity): void {
    const known = this.size > 0 ? this.entries() : undefined;
    this.capacity = known ? { strings: GROWTH * needed.strings, bytes: GROWTH * needed.bytes } : needed;
    this.size = 0;
    if (known) this.code(known, true);
  }

  private code(column: TextColumn, adds: boolean): Int32Array {
    const { space } = this;
    // Each use starts at the same address, so the regions still hold what the last one left.
    return space.use(() => {
      this.regions = layOut(space, this.capacity);
      const codes = space.alloc(4 * column.length);
      this.size = this.kernel.codeStrings(
        ...textOf(compactIfWasteful(column)),
        adds,
        this.size,
        ...this.regions,
        codes,
      );
      return space.copyOut(Int32Array, codes, column.length);
    });
  }
}
