// Moves the numbers of Parquet's pages into columns.
import type { Borrowed } from '../../typed-arrays.ts';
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

/** The values in turn at the rows that are not null, and zero at the others. There must be a value for each. */
export function spreadDoubles(values: Float64Array, nulls: Uint8Array): Borrowed<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(8 * nulls.length);
  kernel.spreadDoubles(arena.addressOf(values), arena.addressOf(nulls), nulls.length, out);
  return arena.borrow(Float64Array, out, nulls.length);
}
