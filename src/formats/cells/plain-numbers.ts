import { type Kernel, loadKernel } from '../../math/kernel.ts';
import type { Cells } from './cells.ts';

/** See kernels/numbers.ts. Arrays are given by their addresses. */
interface Exports {
  readPlainNumbers(
    input: number,
    starts: number,
    ends: number,
    rows: number,
    takesPoint: boolean,
    quotesMakeText: boolean,
    values: number,
    pending: number,
  ): number;
}

export interface PlainNumbers {
  readonly values: Float64Array;
  /** 1 for each cell that is not plainly a number; null if there is none. */
  readonly pending: Uint8Array | null;
}

let kernel: Kernel<Exports> | undefined;
/** The columns of a chunk share its bytes, which are copied in once. */
const copied = new WeakMap<Uint8Array, number>();
let copies = 0;

export function plainNumbers({ bytes, starts, ends, isJson }: Cells, takesPoint: boolean): PlainNumbers {
  kernel ??= loadKernel<Exports>('numbers');
  const { length } = starts;
  const isInPlace = copied.get(bytes) === copies;
  const input = isInPlace ? kernel.clear().room(bytes.length) : kernel.clear().put(bytes);
  if (!isInPlace) copied.set(bytes, ++copies);
  const [startsAt, endsAt, values, pending] = [
    kernel.put(starts),
    kernel.put(ends),
    kernel.room(8 * length),
    kernel.room(length),
  ];
  const hasPending = kernel.exports.readPlainNumbers(
    input,
    startsAt,
    endsAt,
    length,
    takesPoint,
    isJson,
    values,
    pending,
  );
  return {
    values: kernel.take(Float64Array, values, length),
    pending: hasPending ? kernel.take(Uint8Array, pending, length) : null,
  };
}
