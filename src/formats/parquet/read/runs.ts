// Levels and dictionary codes, out of their repeated and bit-packed runs.
import { alignUp, type Kernel, loadKernel } from '../../../math/kernel.ts';
import { bitWidth } from '../bit-runs.ts';
import { check } from './damage.ts';

type RunReader = (start: number, end: number, width: number, out: number, count: number) => number;
type RunsKernel = Record<'readLevels' | 'readCodes', RunReader>;

const LOAD_SLACK = 8;
/** So many codes fill a quarter of what a kernel can address. */
const MOST_PAGE_VALUES = 2 ** 28;

let loaded: Kernel<RunsKernel> | undefined;

function readRuns(kind: keyof RunsKernel, runs: Uint8Array, width: number, count: number, highest: number) {
  check(width <= 32 && count <= MOST_PAGE_VALUES, 'a page has an impossible size');
  loaded ??= loadKernel<RunsKernel>('parquet-runs');
  const { base, exports } = loaded;
  const out = alignUp(base + runs.length + LOAD_SLACK);
  const outEnd = out + count * (kind === 'readCodes' ? 4 : 1);
  const memory = loaded.reserve(outEnd);
  new Uint8Array(memory).set(runs, base);
  const found = exports[kind](base, base + runs.length, width, out, count);
  check(found >= 0, 'a page has fewer values than its header gives');
  check(found <= highest, kind === 'readCodes' ? 'a value is not in the dictionary' : 'a level is too high');
  return new Uint8Array(memory, out, outEnd - out).slice();
}

export function readLevels(runs: Uint8Array, count: number, highest: number): Uint8Array {
  return highest === 0 ? new Uint8Array(count) : readRuns('readLevels', runs, bitWidth(highest), count, highest);
}

/** The first byte is the codes' width in bits. */
export function readCodes(bytes: Uint8Array, count: number, dictionarySize: number): Int32Array {
  check(count === 0 || dictionarySize > 0, 'a value is not in the dictionary');
  if (count === 0 || bytes[0] === 0) return new Int32Array(count);
  return new Int32Array(readRuns('readCodes', bytes.subarray(1), bytes[0], count, dictionarySize - 1).buffer);
}
