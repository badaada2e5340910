// Scans over strings that are stored as ranges of one array of bytes.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { TextKernel } from '../kernel-bindings.ts';

const kernel = new TextKernel(arena);

/** Below this many rows a plain loop is faster than copying the ranges to the kernel. */
const MIN_KERNEL_ROWS = 32;

/** String i is the bytes from `starts[i]` up to `ends[i]`. */
export interface ByteRanges {
  readonly bytes: Uint8Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

/** The total length of the strings, in bytes. */
export function byteCount({ starts, ends }: ByteRanges): number {
  if (starts.length < MIN_KERNEL_ROWS) {
    let count = 0;
    for (let row = 0; row < starts.length; row++) count += ends[row] - starts[row];
    return count;
  }
  arena.beginFrame();
  return kernel.byteCount(arena.addressOf(starts), arena.addressOf(ends), starts.length);
}

/** Whether a kernel can read these bytes without copying them. */
export function isInKernelMemory(bytes: Uint8Array): boolean {
  return arena.holds(bytes);
}

/** 1 for each string that is empty or may be one of `nullWords`, going by its first byte and length; null if none is. */
export function markPossibleNulls(
  { bytes, starts, ends }: ByteRanges,
  nullWords: readonly Uint8Array[],
): Owned<Uint8Array> | null {
  let initials = 0;
  let lengths = 0;
  for (const word of nullWords) {
    initials |= 1 << word[0];
    lengths |= 1 << word.length;
  }
  const rows = starts.length;
  arena.beginFrame();
  // The columns of a chunk share its bytes, which pinning copies only once.
  const bytesAt = arena.pin(bytes);
  const marksAt = arena.alloc(rows);
  const startsAt = arena.addressOf(starts);
  const hasMarks = kernel.markPossibleNulls(bytesAt, startsAt, arena.addressOf(ends), rows, initials, lengths, marksAt);
  return hasMarks ? arena.copyOut(Uint8Array, marksAt, rows) : null;
}

const WINDOW_STRINGS = 2 ** 13;
const WINDOW_BYTES = 2 ** 18;

/** Cuts a list into ranges of strings that are small enough to copy to a kernel. */
export function* rangesOfWindows(offsets: Int32Array): Generator<[first: number, end: number]> {
  for (let first = 0; first < offsets.length - 1; ) {
    let count = Math.min(WINDOW_STRINGS, offsets.length - 1 - first);
    while (count > 1 && offsets[first + count] - offsets[first] > WINDOW_BYTES) count >>= 1;
    yield [first, first + count];
    first += count;
  }
}
