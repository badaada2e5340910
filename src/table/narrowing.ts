// Most numbers in real tables are small and whole, and can be kept in a quarter of the room or less.
import { type Input, workspace } from '../math/workspace.ts';

export type Narrow = Uint8Array | Int16Array | Int32Array;

/** See kernels/pack.ts. */
interface Exports {
  widthOfInts(values: Input, count: number): 1 | 2 | 4;
  doublesToInts(values: Input, count: number, out: number): number;
  narrowInts(values: Input, count: number, width: number, out: number): void;
  widenToInts(values: Input, count: number, width: number, out: number): void;
  widenToDoubles(values: Input, count: number, width: number, out: number): void;
}

const kernel = workspace.kernel<Exports>('pack');

/** The same values in the narrowest array that holds them all. It is lent, unless it is the array itself. */
export function narrowed<Wide extends Float64Array | Int32Array>(values: Wide): Wide | Narrow {
  const { length } = values;
  const isDoubles = values instanceof Float64Array;
  if (length === 0 || !Number.isInteger(values[0])) return values;
  return workspace.use(() => {
    const out = workspace.room(4 * length);
    if (isDoubles && !kernel.doublesToInts(values, length, out)) return values;
    const ints = isDoubles ? out : workspace.put(values);
    const width = kernel.widthOfInts(ints, length);
    if (width === 4) return isDoubles ? workspace.lend(Int32Array, out, length) : values;
    kernel.narrowInts(ints, length, width, out);
    return width === 1 ? workspace.lend(Uint8Array, out, length) : workspace.lend(Int16Array, out, length);
  });
}

export function widenedToInts(values: Narrow): Int32Array {
  return workspace.use(() => {
    const out = workspace.room(4 * values.length);
    kernel.widenToInts(values, values.length, values.BYTES_PER_ELEMENT, out);
    return workspace.lend(Int32Array, out, values.length);
  });
}

export function widenedToDoubles(values: Narrow): Float64Array {
  return workspace.use(() => {
    const out = workspace.room(8 * values.length);
    kernel.widenToDoubles(values, values.length, values.BYTES_PER_ELEMENT, out);
    return workspace.lend(Float64Array, out, values.length);
  });
}
