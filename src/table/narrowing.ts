// Most numbers in real tables are whole or have few decimals, and can be kept exactly in a quarter of the room.
import { arena, type Input } from '../runtime/arena.ts';

export type NarrowInts = Uint8Array | Int16Array | Int32Array;

/** The values are `wholes` over `scale`. */
export interface ScaledInts {
  readonly ints: NarrowInts;
  readonly scale: number;
}

/** See kernels/pack.ts. */
interface Exports {
  widthOfInts(values: Input, count: number): 1 | 2 | 4;
  doublesToInts(values: Input, count: number, scale: number, out: number): number;
  narrowInts(values: Input, count: number, width: number, out: number): void;
  widenToInts(values: Input, count: number, width: number, out: number): void;
  widenToDoubles(values: Input, count: number, width: number, scale: number, out: number): void;
}

const MAX_SCALE = 1e6;
const SAMPLED_VALUES = 32;

const kernel = arena.kernel<Exports>('pack');

/** The least power of ten that makes the first values whole. */
function likelyScale(values: Float64Array): number | undefined {
  let scale = 1;
  for (let at = 0; at < Math.min(values.length, SAMPLED_VALUES); at++) {
    while (Math.round(values[at] * scale) / scale !== values[at]) {
      if (scale === MAX_SCALE) return undefined;
      scale *= 10;
    }
  }
  return scale;
}

/** The 32-bit values at `ints` in the narrowest array, which is put at `out`; nothing if they need all their bits. */
function shorter(ints: number, length: number, out: number): NarrowInts | undefined {
  const width = kernel.widthOfInts(ints, length);
  if (width === 4) return undefined;
  kernel.narrowInts(ints, length, width, out);
  return width === 1 ? arena.borrow(Uint8Array, out, length) : arena.borrow(Int16Array, out, length);
}

export function narrowedInts(values: Int32Array): NarrowInts {
  return arena.use(() => {
    const out = arena.alloc(2 * values.length);
    return shorter(arena.put(values), values.length, out) ?? values;
  });
}

/** Nothing, unless every value comes back with the same bits. */
export function narrowedDoubles(values: Float64Array): ScaledInts | undefined {
  const { length } = values;
  const scale = likelyScale(values);
  if (scale === undefined) return undefined;
  return arena.use(() => {
    const out = arena.alloc(4 * length);
    if (!kernel.doublesToInts(values, length, scale, out)) return undefined;
    return { ints: shorter(out, length, out) ?? arena.borrow(Int32Array, out, length), scale };
  });
}

export function widenedToInts(wholes: NarrowInts): Int32Array {
  return arena.use(() => {
    const out = arena.alloc(4 * wholes.length);
    kernel.widenToInts(wholes, wholes.length, wholes.BYTES_PER_ELEMENT, out);
    return arena.borrow(Int32Array, out, wholes.length);
  });
}

export function widenedToDoubles({ ints, scale }: ScaledInts): Float64Array {
  return arena.use(() => {
    const out = arena.alloc(8 * ints.length);
    kernel.widenToDoubles(ints, ints.length, ints.BYTES_PER_ELEMENT, scale, out);
    return arena.borrow(Float64Array, out, ints.length);
  });
}
