// Decodes Parquet's RLE/bit-packed hybrid encoding. The results are copies, since a page can serve several batches.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { ParquetRleHybridKernel } from '../kernel-bindings.ts';

const kernel = new ParquetRleHybridKernel(arena);

export interface DecodedRuns<T> {
  readonly values: T;
  /** The largest value, or -1 if the input ended too soon, in which case `values` is of no use. */
  readonly max: number;
}

/** `count` values of `width` bits, each of which must fit a byte. */
export function decodeLevels(runs: Uint8Array, width: number, count: number): DecodedRuns<Owned<Uint8Array>> {
  arena.beginFrame();
  const out = arena.alloc(count);
  const runsAt = arena.addressOf(runs);
  const max = kernel.readLevels(runsAt, runsAt + runs.length, width, out, count);
  return { values: arena.copyOut(Uint8Array, out, max < 0 ? 0 : count), max };
}

/** `count` values of up to 32 bits. */
export function decodeCodes(runs: Uint8Array, width: number, count: number): DecodedRuns<Owned<Int32Array>> {
  arena.beginFrame();
  const out = arena.alloc(4 * count);
  const runsAt = arena.addressOf(runs);
  const max = kernel.readCodes(runsAt, runsAt + runs.length, width, out, count);
  return { values: arena.copyOut(Int32Array, out, max < 0 ? 0 : count), max };
}
