import { arena, type Input } from '../../runtime/arena.ts';
import type { TextColumn } from '../../table/columns.ts';

type Ranges = [bytes: Input, starts: Input, ends: Input];

/** See kernels/tokens.ts. */
interface Exports {
  lowerAscii(bytes: Input, length: number, out: number): void;
  rowsBeyondAscii(...args: [...Ranges, rows: number, out: number]): number;
  splitOnBlanks(
    ...args: [...Ranges, nulls: Input, rows: number, offsets: number, starts: number, ends: number]
  ): number;
  listWords(...args: [...Ranges, count: number, table: number, bits: number]): void;
  judgeTokens(...args: [...Ranges, count: number, table: Input, bits: number, foldsCase: boolean, out: number]): void;
  keepTokens(
    verdicts: number,
    offsets: number,
    rows: number,
    starts: Input,
    ends: Input,
    keptStarts: number,
    keptEnds: number,
  ): number;
  hashTokens(...args: [...Ranges, count: number, out: number]): void;
  slotsOfHashes(hashes: number, count: number, size: number): void;
  countSlots(offsets: number, rows: number, slots: number, size: number, counts: number, scratch: number): number;
}

export const tokenKernel = arena.kernel<Exports>('tokens');

export function rangesOf({ bytes, starts, ends }: TextColumn): Ranges {
  return [bytes, starts, ends];
}
