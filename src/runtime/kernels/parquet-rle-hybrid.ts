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

export function countLevel(levels: Uint8Array, level: number): number {
  arena.beginFrame();
  return kernel.countLevel(arena.addressOf(levels), levels.length, level);
}

export interface ListLevels {
  readonly repetitionLevel: number;
  /** The least definition levels at which an entry is a list, null or not, and at which it is an item of one. */
  readonly slotLevel: number;
  readonly itemLevel: number;
}

/** The offsets of `length` lists, or undefined if the levels hold another number of them. */
export function listOffsets(
  repetition: Uint8Array,
  definition: Uint8Array,
  { repetitionLevel, slotLevel, itemLevel }: ListLevels,
  length: number,
): Owned<Int32Array> | undefined {
  arena.beginFrame();
  const out = arena.alloc(4 * (length + 1));
  const levels = [arena.addressOf(repetition), arena.addressOf(definition), definition.length] as const;
  const lists = kernel.listOffsets(...levels, repetitionLevel, slotLevel, itemLevel, out, length);
  return lists === length ? arena.copyOut(Int32Array, out, length + 1) : undefined;
}
