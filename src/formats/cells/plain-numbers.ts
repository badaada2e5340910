import { arena, type Input } from '../../runtime/arena.ts';
import type { Cells } from './cells.ts';

/** See kernels/numbers.ts. */
interface Exports {
  readPlainNumbers(
    input: number,
    starts: Input,
    ends: Input,
    rows: number,
    allowsDecimals: boolean,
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

const kernel = arena.kernel<Exports>('numbers');

export function plainNumbers({ bytes, starts, ends, isJson }: Cells, allowsDecimals: boolean): PlainNumbers {
  const { length } = starts;
  return arena.use(() => {
    // The columns of a chunk share its bytes.
    const input = arena.pin(bytes);
    const values = arena.alloc(8 * length);
    const pending = arena.alloc(length);
    const hasPending = kernel.readPlainNumbers(input, starts, ends, length, allowsDecimals, isJson, values, pending);
    return {
      values: arena.borrow(Float64Array, values, length),
      pending: hasPending ? arena.borrow(Uint8Array, pending, length) : null,
    };
  });
}
