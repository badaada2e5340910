import { type Input, workspace } from '../../runtime/arena.ts';
import type { Cells } from './cells.ts';

/** See kernels/numbers.ts. */
interface Exports {
  readPlainNumbers(
    input: number,
    starts: Input,
    ends: Input,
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

const kernel = workspace.kernel<Exports>('numbers');

export function plainNumbers({ bytes, starts, ends, isJson }: Cells, takesPoint: boolean): PlainNumbers {
  const { length } = starts;
  return workspace.use(() => {
    // The columns of a chunk share its bytes.
    const input = workspace.pin(bytes);
    const values = workspace.room(8 * length);
    const pending = workspace.room(length);
    const hasPending = kernel.readPlainNumbers(input, starts, ends, length, takesPoint, isJson, values, pending);
    return {
      values: workspace.lend(Float64Array, values, length),
      pending: hasPending ? workspace.lend(Uint8Array, pending, length) : null,
    };
  });
}
