// Parquet's dictionary encoding of fixed-width values, and the bit-packing of their codes.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { ParquetDictionaryKernel } from '../kernel-bindings.ts';

const kernel = new ParquetDictionaryKernel(arena);

/** A larger dictionary no longer fits the processor's cache. */
const MAX_ENTRIES = 2 ** 17 - 1;
const TABLE_BYTES = 4 * 2 ** 20;

export interface DictionaryEncoding {
  readonly count: number;
  /** The distinct values, as a dictionary page holds them. */
  readonly distinct: Uint8Array;
  readonly codes: Borrowed<Int32Array>;
}

/** The codes in `width` bits each, padded to a group of 8. */
export function bitPackCodes(codes: Int32Array, width: number): Borrowed<Uint8Array> {
  const byteCount = Math.ceil(codes.length / 8) * width;
  arena.beginFrame();
  const out = arena.alloc(byteCount);
  kernel.bitPack(arena.addressOf(codes), codes.length, width, out);
  return arena.borrow(Uint8Array, out, byteCount);
}

/** Values are compared by their bits. Undefined if so many are distinct that a dictionary would not save space. */
export function dictionaryEncodeValues(
  words: Int32Array,
  wordsPerValue: 1 | 2,
  maxEntries = MAX_ENTRIES,
): DictionaryEncoding | undefined {
  const valueCount = words.length / wordsPerValue;
  if (valueCount === 0) return undefined;
  const limit = Math.min(maxEntries, MAX_ENTRIES, valueCount >> 1);
  arena.beginFrame();
  const codesAt = arena.alloc(4 * valueCount);
  const distinctAt = arena.alloc(8 * (limit + 1));
  const tableAt = arena.alloc(TABLE_BYTES);
  const wordsAt = arena.addressOf(words);
  const count =
    wordsPerValue === 1
      ? kernel.encode32(wordsAt, valueCount, distinctAt, limit, tableAt, codesAt)
      : kernel.encode64(wordsAt, valueCount, distinctAt, limit, tableAt, codesAt);
  if (count <= 0) return undefined;
  return {
    count,
    codes: arena.borrow(Int32Array, codesAt, valueCount),
    distinct: arena.copyOut(Uint8Array, distinctAt, 4 * wordsPerValue * count),
  };
}
