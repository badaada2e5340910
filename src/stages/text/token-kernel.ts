import { type Kernel, sharedKernel } from '../../math/kernel.ts';
import type { TextColumn } from '../../table/columns.ts';

type Ranges = [bytes: number, starts: number, ends: number];

/** See kernels/tokens.ts. Arrays are given by their addresses. */
interface Exports {
  lowerAscii(bytes: number, length: number): void;
  rowsBeyondAscii(...args: [...Ranges, rows: number, out: number]): number;
  splitOnBlanks(
    ...args: [...Ranges, nulls: number, rows: number, offsets: number, starts: number, ends: number]
  ): number;
  listWords(...args: [...Ranges, count: number, table: number, bits: number]): void;
  judgeTokens(...args: [...Ranges, count: number, table: number, bits: number, foldsCase: boolean, out: number]): void;
  keepTokens(verdicts: number, offsets: number, rows: number, starts: number, ends: number): number;
  hashTokens(...args: [...Ranges, count: number]): void;
  slotsOfHashes(hashes: number, count: number, size: number): void;
  countSlots(offsets: number, rows: number, slots: number, size: number, counts: number, scratch: number): number;
}

export const tokenKernel = sharedKernel<Exports>('tokens');

export function putText(kernel: Kernel<Exports>, { bytes, starts, ends }: TextColumn): Ranges {
  return [kernel.put(bytes), kernel.put(starts), kernel.put(ends)];
}
