import { arena, type Input } from '../runtime/arena.ts';

/** See kernels/text.ts. */
interface Exports {
  byteCount(starts: Input, ends: Input, rows: number): number;
  markPossibleNulls(
    bytes: Input,
    starts: Input,
    ends: Input,
    rows: number,
    initials: number,
    lengths: number,
    marks: number,
  ): number;
}

export const textKernel = arena.kernel<Exports>('text');
