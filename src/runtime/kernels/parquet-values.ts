// Moves the numbers of Parquet's pages into columns.
import { type Borrowed, classOf } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { ParquetValuesKernel } from '../kernel-bindings.ts';

const kernel = new ParquetValuesKernel(arena);

/** Floats are widened this many bytes at a time, which stay in the processor's cache. */
const WINDOW_BYTES = 2 ** 16;

/** The little-endian floats or doubles of `width` bytes in the parts, one after another. The parts need no alignment. */
export function joinAsDoubles(parts: readonly Uint8Array[], width: 4 | 8): Borrowed<Float64Array> {
  const byteCount = parts.reduce((sum, part) => sum + part.length, 0);
  arena.beginFrame();
  if (width === 8) return arena.borrow(Float64Array, arena.copyInJoined(parts, byteCount), byteCount / 8);
  const start = arena.alloc(2 * byteCount);
  const scratch = arena.alloc(WINDOW_BYTES);
  let out = start;
  for (const part of parts) {
    for (let at = 0; at < part.length; at += WINDOW_BYTES) {
      const window = part.subarray(at, at + WINDOW_BYTES);
      arena.write(window, scratch);
      kernel.widenFloats(scratch, window.length / 4, out);
      out += 2 * window.length;
    }
  }
  return arena.borrow(Float64Array, start, byteCount / 4);
}

/** 1 for each level below `least`. */
export function markLevelsBelow(levels: Uint8Array, least: number): Borrowed<Uint8Array> {
  arena.beginFrame();
  const out = arena.alloc(levels.length);
  kernel.markLevelsBelow(arena.addressOf(levels), levels.length, least, out);
  return arena.borrow(Uint8Array, out, levels.length);
}

/** The values of a number column or of a long column. */
type Words = Float64Array | BigInt64Array;

/** The values in turn at the rows that are not null, and zero at the others. There must be a value for each. */
export function spreadWords<T extends Words>(values: T, nulls: Uint8Array): Borrowed<T> {
  arena.beginFrame();
  const out = arena.alloc(8 * nulls.length);
  kernel.spreadWords(arena.addressOf(values), arena.addressOf(nulls), nulls.length, out);
  return arena.borrow(classOf(values), out, nulls.length);
}

/** As `spreadWords`, with -1 for a null. */
export function spreadCodes(codes: Int32Array, nulls: Uint8Array): Borrowed<Int32Array> {
  arena.beginFrame();
  const out = arena.alloc(4 * nulls.length);
  kernel.spreadCodes(arena.addressOf(codes), arena.addressOf(nulls), nulls.length, out);
  return arena.borrow(Int32Array, out, nulls.length);
}

/** The entry of each code, all of which must be in range. */
export function lookUpWords<T extends Words>(entries: T, codes: Int32Array): Borrowed<T> {
  arena.beginFrame();
  const out = arena.alloc(8 * codes.length);
  kernel.lookUpWords(arena.addressOf(entries), arena.addressOf(codes), codes.length, out);
  return arena.borrow(classOf(entries), out, codes.length);
}
