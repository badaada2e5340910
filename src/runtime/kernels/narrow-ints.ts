// Stores numbers in the narrowest integer type that holds them exactly, and widens them again.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { NarrowIntsKernel } from '../kernel-bindings.ts';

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

/**
 * Packs columns of `rows` values each, as narrowly as `scales` allows; a scale of 0 keeps the doubles. The result is
 * valid only until the next kernel call.
 */
export function packDoubles(columns: readonly MaskedDoubles[], scales: readonly number[], rows: number): Uint8Array {
  arena.beginFrame();
  const start = arena.alloc(columns.length * (HEADER_BYTES + 8 * rows + aligned(rows)));
  let at = start;
  for (let column = 0; column < columns.length; column++) {
    const { values, nulls } = columns[column];
    const scale = scales[column];
    const out = at + HEADER_BYTES;
    const isNarrow = scale > 0 && kernel.doublesToInts(arena.addressOf(values), rows, scale, out);
    const width = isNarrow ? kernel.widthOfInts(out, rows) : DOUBLE_WIDTH;
    if (!isNarrow) arena.write(values, out);
    else if (width < 4) kernel.narrowInts(out, rows, width, out);
    arena.writeInt32(at, width | (nulls ? HAS_NULLS : 0));
    arena.writeInt32(at + 4, scale);
    at = out + aligned(width * rows);
    if (nulls) arena.write(nulls, at);
    if (nulls) at += aligned(rows);
  }
  return arena.view(Uint8Array, start, at - start);
}

/** Undoes `packDoubles`. */
export function unpackDoubles(packed: Uint8Array, count: number, rows: number): MaskedDoubles[] {
  arena.beginFrame();
  let out = arena.alloc(count * 8 * rows);
  let at = arena.copyIn(packed);
  const columns: MaskedDoubles[] = [];
  for (let column = 0; column < count; column++) {
    const hasNulls = (arena.readInt32(at) & HAS_NULLS) !== 0;
    const width = arena.readInt32(at) & ~HAS_NULLS;
    const stored = at + HEADER_BYTES;
    if (width < DOUBLE_WIDTH) kernel.widenToDoubles(stored, rows, width, arena.readInt32(at + 4), out);
    const values = arena.borrow(Float64Array, width < DOUBLE_WIDTH ? out : stored, rows);
    out += 8 * rows;
    at = stored + aligned(width * rows);
    columns.push({ values, nulls: hasNulls ? arena.borrow(Uint8Array, at, rows) : null });
    if (hasNulls) at += aligned(rows);
  }
  return columns;
}
