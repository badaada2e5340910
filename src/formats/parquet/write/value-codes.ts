// A column's values as codes into a dictionary page. The codes stay in the kernel's memory until they are packed.
import { alignUp, type Kernel, loadKernel } from '../../../math/kernel.ts';

type Coder = (values: number, count: number, distinct: number, limit: number, table: number) => number;

interface CodesKernel {
  readonly codeLongs: Coder;
  readonly codeWords: Coder;
  packCodes(codes: number, count: number, width: number, out: number): void;
}

/** Packs the codes from `start` up to `end`, padded to a group of 8. It serves until the next column is coded. */
export type CodePacker = (start: number, end: number, width: number) => Uint8Array;

export interface ValueCodes {
  readonly count: number;
  /** The distinct values, as a dictionary page holds them. */
  readonly distinct: Uint8Array;
  readonly pack: CodePacker;
}

/** A dictionary of more entries than this no longer fits the processor's cache. */
const MOST_ENTRIES = 2 ** 17 - 1;
const TABLE_BYTES = 4 * 2 ** 20;
const DISTINCT_BYTES = 8 * (MOST_ENTRIES + 1);
const PACKING_SLACK = 64;

let loaded: Kernel<CodesKernel> | undefined;

/** The kernel's memory holds the table, the distinct values, the words, and then their packed codes. */
function copyIn(words: Int32Array) {
  loaded ??= loadKernel<CodesKernel>('parquet-codes');
  const kernel = loaded;
  const distinctAt = kernel.base + TABLE_BYTES;
  const wordsAt = distinctAt + DISTINCT_BYTES;
  const packedAt = alignUp(wordsAt + words.byteLength);
  new Int32Array(kernel.reserve(packedAt), wordsAt, words.length).set(words);
  const pack: CodePacker = (start, end, width) => {
    const byteCount = Math.ceil((end - start) / 8) * width;
    const memory = kernel.reserve(packedAt + byteCount + PACKING_SLACK);
    kernel.exports.packCodes(wordsAt + 4 * start, end - start, width, packedAt);
    return new Uint8Array(memory, packedAt, byteCount).slice();
  };
  return { kernel, distinctAt, wordsAt, pack };
}

/** For codes that are known already. */
export function packerOf(codes: Int32Array): CodePacker {
  return copyIn(codes).pack;
}

/** Numbers the distinct values by their bits. Nothing if there are so many that a dictionary would not pay. */
export function codeValues(words: Int32Array, wordsPerValue: 1 | 2): ValueCodes | undefined {
  const { kernel, distinctAt, wordsAt, pack } = copyIn(words);
  const valueCount = words.length / wordsPerValue;
  const coder = wordsPerValue === 1 ? kernel.exports.codeWords : kernel.exports.codeLongs;
  const count = coder(wordsAt, valueCount, distinctAt, Math.min(MOST_ENTRIES, valueCount >> 1), kernel.base);
  if (count <= 0) return undefined;
  const distinct = new Uint8Array(kernel.reserve(wordsAt), distinctAt, 4 * wordsPerValue * count).slice();
  return { count, distinct, pack };
}
