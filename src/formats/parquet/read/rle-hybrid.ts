// Levels and dictionary codes, out of their repeated and bit-packed runs.
import { arena } from '../../../runtime/arena.ts';
import { bitWidth } from '../rle-hybrid.ts';
import { check } from './errors.ts';

type RunReader = (start: number, end: number, width: number, out: number, count: number) => number;
type RunsKernel = Record<'readLevels' | 'readCodes', RunReader>;

/** So many codes fill a quarter of what a kernel can address. */
const MOST_PAGE_VALUES = 2 ** 28;

const kernel = arena.kernel<RunsKernel>('parquet-runs');

/** Returns the address of the values. */
function readRuns(kind: keyof RunsKernel, runs: Uint8Array, width: number, count: number, maxValue: number): number {
  check(width <= 32 && count <= MOST_PAGE_VALUES, 'a page has an impossible size');
  const out = arena.alloc(count * (kind === 'readCodes' ? 4 : 1));
  const start = arena.put(runs);
  const found = kernel[kind](start, start + runs.length, width, out, count);
  check(found >= 0, 'a page has fewer values than its header gives');
  check(found <= maxValue, kind === 'readCodes' ? 'a value is not in the dictionary' : 'a level is too high');
  return out;
}

// The results are copies, as a page can serve several batches.

export function readLevels(runs: Uint8Array, count: number, maxValue: number): Uint8Array {
  if (maxValue === 0) return new Uint8Array(count);
  return arena.use(() => {
    const levels = readRuns('readLevels', runs, bitWidth(maxValue), count, maxValue);
    return arena.copyOut(Uint8Array, levels, count);
  });
}

/** The first byte is the codes' width in bits. */
export function readDictionaryCodes(bytes: Uint8Array, count: number, dictionarySize: number): Int32Array {
  check(count === 0 || dictionarySize > 0, 'a value is not in the dictionary');
  if (count === 0 || bytes[0] === 0) return new Int32Array(count);
  return arena.use(() => {
    const codes = readRuns('readCodes', bytes.subarray(1), bytes[0], count, dictionarySize - 1);
    return arena.copyOut(Int32Array, codes, count);
  });
}
