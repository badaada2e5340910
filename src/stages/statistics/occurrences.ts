import { arena } from '../../runtime/arena.ts';
import { columnKernel } from '../kit/column-kernel.ts';

/** How often each number below `size` is among the codes. A code of -1 is not counted. */
export function bincount(codes: Int32Array, size: number): Float64Array {
  return arena.use(() => {
    const out = arena.alloc(4 * (size + 1));
    columnKernel.countCodes(codes, codes.length, size, out);
    return new Float64Array(arena.view(Int32Array, out + 4, size));
  });
}
