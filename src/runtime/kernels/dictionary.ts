// Dictionary encoding of strings: each distinct string gets a code, in order of first appearance.
import type { Borrowed, Owned, StringList } from '../../typed-arrays.ts';
import { Arena, arena } from '../arena.ts';
import { DictionaryKernel } from '../kernel-bindings.ts';
import { type ByteRanges, byteCount, rangesOfWindows } from './text.ts';

const ENTRY_BYTES = 16;
const TABLE_BYTES_PER_STRING = 32;
const MIN_TABLE_BITS = 10;
const MIN_TABLE_BYTES = 4 << MIN_TABLE_BITS;
/** Clearing a table of up to this size costs less than growing it would. */
const MAX_FIRST_BITS = 15;
const GROWTH_FACTOR = 3;

interface NullableStrings extends ByteRanges {
  readonly nulls: Uint8Array | null;
}

/** The distinct strings, one after another. String i is the bytes from `offsets[i]` up to `offsets[i + 1]`. */
export interface DictionaryEntries {
  readonly bytes: Owned<Uint8Array>;
  readonly offsets: Owned<Int32Array>;
}

/** The addresses of a dictionary's arrays. */
interface Storage {
  readonly strings: number;
  readonly offsets: number;
  readonly entries: number;
  readonly table: number;
  readonly firstBits: number;
}

function allocStorage(memory: Arena, maxStrings: number, maxBytes: number): Storage {
  return {
    strings: memory.alloc(maxBytes),
    offsets: memory.alloc(4 * (maxStrings + 1)),
    entries: memory.alloc(ENTRY_BYTES * maxStrings),
    table: memory.alloc(TABLE_BYTES_PER_STRING * maxStrings + MIN_TABLE_BYTES),
    firstBits: Math.max(MIN_TABLE_BITS, Math.min(MAX_FIRST_BITS, 33 - Math.clz32(maxStrings))),
  };
}

function copyEntries(memory: Arena, storage: Storage, size: number): DictionaryEntries {
  const offsets = memory.copyOut(Int32Array, storage.offsets, size + 1);
  return { bytes: memory.copyOut(Uint8Array, storage.strings, offsets[size]), offsets };
}

/** Returns the dictionary's new size. */
function encode(
  memory: Arena,
  kernel: DictionaryKernel,
  text: NullableStrings,
  insertsNew: boolean,
  size: number,
  storage: Storage,
  codesAt: number,
): number {
  return kernel.encodeStrings(
    memory.addressOf(text.bytes),
    memory.addressOf(text.starts),
    memory.addressOf(text.ends),
    memory.addressOf(text.nulls),
    text.starts.length,
    insertsNew,
    size,
    storage.strings,
    storage.offsets,
    storage.entries,
    storage.table,
    storage.firstBits,
    codesAt,
  );
}

const batchKernel = new DictionaryKernel(arena);

/** Encodes one column. A null has the code -1. */
export function encodeStrings(text: NullableStrings): { codes: Borrowed<Int32Array>; entries: DictionaryEntries } {
  const rows = text.starts.length;
  const maxBytes = byteCount(text);
  arena.beginFrame();
  const codesAt = arena.alloc(4 * rows);
  const storage = allocStorage(arena, rows, maxBytes);
  const size = encode(arena, batchKernel, text, true, 0, storage, codesAt);
  return { codes: arena.borrow(Int32Array, codesAt, rows), entries: copyEntries(arena, storage, size) };
}

/** How many distinct strings there are, apart from nulls. */
export function countDistinctStrings(text: NullableStrings): number {
  const rows = text.starts.length;
  const maxBytes = byteCount(text);
  arena.beginFrame();
  const codesAt = arena.alloc(4 * rows);
  return encode(arena, batchKernel, text, true, 0, allocStorage(arena, rows, maxBytes), codesAt);
}

/** A 32-bit hash of each string. */
export function hashStrings({ bytes, starts, ends }: ByteRanges): Borrowed<Int32Array> {
  arena.beginFrame();
  const out = arena.alloc(4 * starts.length);
  batchKernel.hashStrings(arena.addressOf(bytes), arena.addressOf(starts), arena.addressOf(ends), starts.length, out);
  return arena.borrow(Int32Array, out, starts.length);
}

/** The same hashes, a window at a time, each with its first position. They are valid until the next kernel call. */
export function* hashStringList({ bytes, offsets }: StringList): Generator<[first: number, hashes: Int32Array]> {
  for (const [first, end] of rangesOfWindows(offsets)) {
    arena.beginFrame();
    const out = arena.alloc(4 * (end - first));
    const bytesAt = arena.copyIn(bytes.subarray(offsets[first], offsets[end]));
    const offsetsAt = arena.copyIn(offsets.subarray(first, end + 1));
    // Addresses wrap around, so the base may lie below zero.
    batchKernel.hashStrings(bytesAt - offsets[first], offsetsAt, offsetsAt + 4, end - first, out);
    yield [first, arena.view(Int32Array, out, end - first)];
  }
}

/** A dictionary that lasts over many columns. Each has a WebAssembly memory of its own, so thousands are too many. */
export class StringEncoder {
  size = 0;
  private readonly memory = new Arena();
  private readonly kernel = new DictionaryKernel(this.memory);
  private storage: Storage | undefined;
  private maxStrings = -1;
  private maxBytes = -1;

  /** The code of each row, and -1 for a null. New strings are inserted. */
  add(text: NullableStrings): Owned<Int32Array> {
    const usedBytes = this.storage ? this.memory.readInt32(this.storage.offsets + 4 * this.size) : 0;
    const strings = this.size + text.starts.length;
    const bytes = usedBytes + byteCount(text);
    if (strings > this.maxStrings || bytes > this.maxBytes) this.resize(strings, bytes);
    return this.encode(text, true);
  }

  /** The code of each row, and -1 for a null or an unknown string. */
  find(text: NullableStrings): Owned<Int32Array> {
    return this.size === 0 ? new Int32Array(text.starts.length).fill(-1) : this.encode(text, false);
  }

  entries(): DictionaryEntries {
    if (!this.storage) return { bytes: new Uint8Array(0), offsets: new Int32Array(1) };
    return copyEntries(this.memory, this.storage, this.size);
  }

  private resize(strings: number, byteLength: number): void {
    const { bytes, offsets } = this.entries();
    const isEmpty = this.size === 0;
    this.maxStrings = isEmpty ? strings : GROWTH_FACTOR * strings;
    this.maxBytes = isEmpty ? byteLength : GROWTH_FACTOR * byteLength;
    this.size = 0;
    if (!isEmpty) this.encode({ bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1), nulls: null }, true);
  }

  private encode(text: NullableStrings, insertsNew: boolean): Owned<Int32Array> {
    const { memory } = this;
    const rows = text.starts.length;
    // Every frame of this arena starts at the same address, so the storage still holds what the last call left.
    memory.beginFrame();
    this.storage = allocStorage(memory, this.maxStrings, this.maxBytes);
    const codesAt = memory.alloc(4 * rows);
    this.size = encode(memory, this.kernel, text, insertsNew, this.size, this.storage, codesAt);
    return memory.copyOut(Int32Array, codesAt, rows);
  }
}
