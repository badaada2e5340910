// Scans over strings that are stored as ranges of one array of bytes.
import type { Borrowed, Owned, StringList } from '../../typed-arrays.ts';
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

/** The arena never shrinks, so more bytes than this are not copied into it to be joined. */
const MAX_JOINED_BYTES = 2 ** 24;
/** Copying this many bytes to the kernel takes as long as copying one string without it. */
const BYTES_WORTH_A_ROW = 256;

export function suitsJoining(text: ByteRanges): boolean {
  const { bytes, starts } = text;
  const isCheapToRead =
    arena.holds(bytes) || bytes.length <= Math.min(MAX_JOINED_BYTES, BYTES_WORTH_A_ROW * starts.length);
  const isOfModestSize = starts.length >= MIN_KERNEL_ROWS && 4 * starts.length <= MAX_JOINED_BYTES;
  return isCheapToRead && isOfModestSize && byteCount(text) <= MAX_JOINED_BYTES;
}

/** Writes the strings one after another to a list that is just large enough for them. A null is empty. */
export function joinRanges(text: ByteRanges & { readonly nulls: Uint8Array | null }, list: StringList): void {
  const { bytes, starts, ends, nulls } = text;
  arena.beginFrame();
  const out = arena.alloc(list.bytes.length);
  const offsetsAt = arena.alloc(list.offsets.byteLength);
  const ranges = [arena.addressOf(bytes), arena.addressOf(starts), arena.addressOf(ends)] as const;
  kernel.joinRanges(...ranges, arena.addressOf(nulls), starts.length, out, offsetsAt);
  list.bytes.set(arena.view(Uint8Array, out, list.bytes.length));
  list.offsets.set(arena.view(Int32Array, offsetsAt, list.offsets.length));
}

/** The strings one after another, each after its length in four bytes. */
export function joinWithLengths(text: ByteRanges): Borrowed<Uint8Array> {
  const { bytes, starts, ends } = text;
  const size = 4 * starts.length + byteCount(text);
  arena.beginFrame();
  const out = arena.alloc(size);
  kernel.joinWithLengths(arena.addressOf(bytes), arena.addressOf(starts), arena.addressOf(ends), starts.length, out);
  return arena.borrow(Uint8Array, out, size);
}

/** The strings one after another, each with a space at its end. */
export function joinWithSpaces(text: ByteRanges): StringList {
  const { bytes, starts, ends } = text;
  const rows = starts.length;
  const size = rows + byteCount(text);
  arena.beginFrame();
  const out = arena.alloc(size);
  const offsetsAt = arena.alloc(4 * (rows + 1));
  kernel.joinWithSpaces(arena.addressOf(bytes), arena.addressOf(starts), arena.addressOf(ends), rows, out, offsetsAt);
  return { bytes: arena.borrow(Uint8Array, out, size), offsets: arena.borrow(Int32Array, offsetsAt, rows + 1) };
}

/** The strings of the parts as one list, which kernels can read in place. Each part has some, in the order of their bytes. */
export function concatOrderedRanges(parts: readonly ByteRanges[]): ByteRanges {
  const spans = parts.map(({ bytes, starts, ends }) => bytes.subarray(starts[0], ends[ends.length - 1]));
  const size = spans.reduce((sum, span) => sum + span.length, 0);
  const rows = parts.reduce((sum, part) => sum + part.starts.length, 0);
  arena.beginFrame();
  const startsAt = arena.alloc(4 * rows);
  const endsAt = arena.alloc(4 * rows);
  const bytesAt = arena.copyInJoined(spans, size);
  let row = 0;
  let used = 0;
  for (const [at, { starts, ends }] of parts.entries()) {
    arena.write(starts, startsAt + 4 * row);
    arena.write(ends, endsAt + 4 * row);
    kernel.shiftOffsets(startsAt + 4 * row, starts.length, used - starts[0]);
    kernel.shiftOffsets(endsAt + 4 * row, starts.length, used - starts[0]);
    row += starts.length;
    used += spans[at].length;
  }
  return {
    starts: arena.borrow(Int32Array, startsAt, rows),
    ends: arena.borrow(Int32Array, endsAt, rows),
    bytes: arena.borrow(Uint8Array, bytesAt, size),
  };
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
