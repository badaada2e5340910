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
