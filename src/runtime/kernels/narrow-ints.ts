// Stores numbers in the narrowest integer type that holds them exactly, and widens them again.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { NarrowIntsKernel } from '../kernel-bindings.ts';
import type { NumberBlock } from './number-blocks.ts';

const kernel = new NarrowIntsKernel(arena);

export type NarrowInts = Uint8Array | Int16Array | Int32Array;

/** Narrows the 32-bit values at `intsAt` into `out`. Undefined if they need all 32 bits. */
function narrowInto(intsAt: number, length: number, out: number): Borrowed<NarrowInts> | undefined {
  const width = kernel.widthOfInts(intsAt, length);
  if (width === 4) return undefined;
  kernel.narrowInts(intsAt, length, width, out);
  return width === 1 ? arena.borrow(Uint8Array, out, length) : arena.borrow(Int16Array, out, length);
}

export function narrowInts(values: Int32Array): Borrowed<NarrowInts> {
  arena.beginFrame();
  const out = arena.alloc(2 * values.length);
  return narrowInto(arena.addressOf(values), values.length, out) ?? values;
}

/** The values times `scale`. Undefined unless dividing by `scale` would restore every value bit for bit. */
export function narrowDoubles(values: Float64Array, scale: number): Borrowed<NarrowInts> | undefined {
  const { length } = values;
  arena.beginFrame();
  const out = arena.alloc(4 * length);
  if (!kernel.doublesToInts(arena.addressOf(values), length, scale, out)) return undefined;
  return narrowInto(out, length, out) ?? arena.borrow(Int32Array, out, length);
}

/** Undefined unless every value is a 32-bit integer, which -0 is not. */
export function doublesToInts(values: Float64Array): Borrowed<Int32Array> | undefined {
  const { length } = values;
  arena.beginFrame();
  const out = arena.alloc(4 * length);
  return kernel.doublesToInts(arena.addressOf(values), length, 1, out)
    ? arena.borrow(Int32Array, out, length)
    : undefined;
}

export function widenToInts(ints: NarrowInts): Borrowed<Int32Array> {
  arena.beginFrame();
  const out = arena.alloc(4 * ints.length);
  kernel.widenToInts(arena.addressOf(ints), ints.length, ints.BYTES_PER_ELEMENT, out);
  return arena.borrow(Int32Array, out, ints.length);
}

/** Undoes `narrowDoubles`. */
export function widenToDoubles(ints: NarrowInts, scale: number): Borrowed<Float64Array> {
  arena.beginFrame();
  const out = arena.alloc(8 * ints.length);
  kernel.widenToDoubles(arena.addressOf(ints), ints.length, ints.BYTES_PER_ELEMENT, scale, out);
  return arena.borrow(Float64Array, out, ints.length);
}

/** Doubles with a mask of nulls, as a number column has them. */
export interface MaskedDoubles {
  readonly values: Float64Array;
  readonly nulls: Uint8Array | null;
}

/** A packed column has a header of two 32-bit numbers, then its values, then its mask if it has one. */
const HEADER_BYTES = 8;
const DOUBLE_WIDTH = 8;
const HAS_NULLS = 16;
const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** Returns the address after the packed column. A scale of 0 keeps the doubles. */
function packColumn(valuesAt: number, nullsAt: number, rows: number, scale: number, at: number): number {
  const out = at + HEADER_BYTES;
  const isNarrow = scale > 0 && kernel.doublesToInts(valuesAt, rows, scale, out);
  const width = isNarrow ? kernel.widthOfInts(out, rows) : DOUBLE_WIDTH;
  if (!isNarrow) arena.move(valuesAt, 8 * rows, out);
  else if (width < 4) kernel.narrowInts(out, rows, width, out);
  const hasNulls = nullsAt !== 0 && kernel.marksAny(nullsAt, rows);
  arena.writeInt32(at, width | (hasNulls ? HAS_NULLS : 0));
  arena.writeInt32(at + 4, scale);
  const end = out + aligned(width * rows);
  if (!hasNulls) return end;
  arena.move(nullsAt, rows, end);
  return end + aligned(rows);
}

/**
 * Packs the columns of the blocks, each as narrowly as the scale that `scaleOf` gives for it allows. The result is valid
 * only until the next kernel call.
 */
export function packDoubles(
  blocks: readonly NumberBlock[],
  scaleOf: (values: Float64Array, start: number, end: number) => number | undefined,
): Uint8Array {
  const { rows } = blocks[0];
  const count = blocks.reduce((sum, { width }) => sum + width, 0);
  arena.beginFrame();
  const out = arena.alloc(count * (HEADER_BYTES + 8 * rows + aligned(rows)));
  let at = out;
  for (const { width, values, nulls } of blocks) {
    const valuesAt = arena.addressOf(values);
    const nullsAt = arena.addressOf(nulls);
    for (let column = 0; column < width; column++) {
      const start = column * rows;
      const scale = scaleOf(values, start, start + rows) ?? 0;
      at = packColumn(valuesAt + 8 * start, nulls ? nullsAt + start : 0, rows, scale, at);
    }
  }
  return arena.view(Uint8Array, out, at - out);
}

/** Undoes `packDoubles`. */
export function unpackDoubles(packed: Uint8Array, width: number, rows: number): NumberBlock {
  arena.beginFrame();
  const valuesAt = arena.alloc(8 * rows * width);
  const nullsAt = arena.alloc(rows * width);
  let at = arena.copyIn(packed);
  let hasAnyNulls = false;
  for (let column = 0; column < width; column++) {
    const storedWidth = arena.readInt32(at) & ~HAS_NULLS;
    const hasNulls = (arena.readInt32(at) & HAS_NULLS) !== 0;
    const stored = at + HEADER_BYTES;
    const out = valuesAt + 8 * rows * column;
    if (storedWidth === DOUBLE_WIDTH) arena.move(stored, 8 * rows, out);
    else kernel.widenToDoubles(stored, rows, storedWidth, arena.readInt32(at + 4), out);
    at = stored + aligned(storedWidth * rows);
    if (!hasNulls) continue;
    if (!hasAnyNulls) arena.view(Uint8Array, nullsAt, rows * width).fill(0);
    hasAnyNulls = true;
    arena.move(at, rows, nullsAt + rows * column);
    at += aligned(rows);
  }
  const values = arena.borrow(Float64Array, valuesAt, rows * width);
  return { rows, width, values, nulls: hasAnyNulls ? arena.borrow(Uint8Array, nullsAt, rows * width) : null };
}
