// A column's values as codes into a dictionary page.
import { arena, type Input } from '../../../runtime/arena.ts';

type Coder = (values: Input, count: number, distinct: number, limit: number, table: number, codes: number) => number;

/** See kernels/parquet-codes.ts. */
interface Exports {
  readonly codeLongs: Coder;
  readonly codeWords: Coder;
  bitPackCodes(codes: Input, count: number, width: number, out: number): void;
}

export interface DictionaryEncoding {
  readonly count: number;
  /** The distinct values, as a dictionary page holds them. */
  readonly distinct: Uint8Array;
  readonly codes: Int32Array;
}

/** A dictionary of more entries than this no longer fits the processor's cache. */
const MOST_ENTRIES = 2 ** 17 - 1;
const TABLE_BYTES = 4 * 2 ** 20;

const kernel = arena.kernel<Exports>('parquet-codes');

/** The codes in `width` bits each, padded to a group of 8. */
export function bitPackCodes(codes: Int32Array, width: number): Uint8Array {
  const byteCount = Math.ceil(codes.length / 8) * width;
  return arena.use(() => {
    const out = arena.alloc(byteCount);
    kernel.bitPackCodes(codes, codes.length, width, out);
    return arena.borrow(Uint8Array, out, byteCount);
  });
}

/** Numbers the distinct values by their bits. Nothing if there are so many that a dictionary would not pay. */
export function dictionaryEncodeValues(words: Int32Array, wordsPerValue: 1 | 2): DictionaryEncoding | undefined {
  const valueCount = words.length / wordsPerValue;
  if (valueCount === 0) return undefined;
  const limit = Math.min(MOST_ENTRIES, valueCount >> 1);
  return arena.use(() => {
    const codes = arena.alloc(4 * valueCount);
    const distinct = arena.alloc(8 * (limit + 1));
    const coder = wordsPerValue === 1 ? kernel.codeWords : kernel.codeLongs;
    const count = coder(words, valueCount, distinct, limit, arena.alloc(TABLE_BYTES), codes);
    if (count <= 0) return undefined;
    return {
      count,
      codes: arena.borrow(Int32Array, codes, valueCount),
      distinct: arena.copyOut(Uint8Array, distinct, 4 * wordsPerValue * count),
    };
  });
}
