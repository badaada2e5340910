// Reads and validates the levels and dictionary codes of a page, which are in the RLE/bit-packed hybrid encoding.
import { type DecodedRuns, decodeCodes, decodeLevels } from '../../../runtime/kernels/parquet-rle-hybrid.ts';
import { bitWidth, varint } from '../rle-hybrid.ts';
import { check } from './errors.ts';

/** This many codes fill a quarter of the memory that a kernel can address. */
const MAX_PAGE_VALUES = 2 ** 28;
const MAX_SHARED_LEVELS = 2 ** 20;
const NOT_IN_DICTIONARY = 'a value is not in the dictionary';

function checkSize(width: number, count: number): void {
  check(width <= 32 && count <= MAX_PAGE_VALUES, 'a page has an impossible size');
}

function validValues<T>({ values, max }: DecodedRuns<T>, maxAllowed: number, tooLarge: string): T {
  check(max >= 0, 'a page has fewer values than its header gives');
  check(max <= maxAllowed, tooLarge);
  return values;
}

/** By level: an array of nothing else, which all pages of only that level share. */
const constantLevels: Uint8Array[] = [];

function repeated(level: number, count: number): Uint8Array {
  if (count > MAX_SHARED_LEVELS) return new Uint8Array(count).fill(level);
  if ((constantLevels[level]?.length ?? -1) < count) constantLevels[level] = new Uint8Array(2 * count).fill(level);
  return constantLevels[level].subarray(0, count);
}

/** Whether the first run is `count` times the level, as in a page with no nulls. */
function isOneRun(runs: Uint8Array, count: number, level: number): boolean {
  const run = [...varint(2 * count), level];
  return count > 0 && run.every((byte, at) => runs[at] === byte);
}

/** The result must not be changed. */
export function readLevels(runs: Uint8Array, count: number, maxLevel: number): Uint8Array {
  if (maxLevel === 0) return repeated(0, count);
  const width = bitWidth(maxLevel);
  checkSize(width, count);
  if (isOneRun(runs, count, maxLevel)) return repeated(maxLevel, count);
  return validValues(decodeLevels(runs, width, count), maxLevel, 'a level is too high');
}

/** The first byte is the width of the codes in bits. */
export function readDictionaryCodes(bytes: Uint8Array, count: number, dictionarySize: number): Int32Array {
  check(count === 0 || dictionarySize > 0, NOT_IN_DICTIONARY);
  const width = bytes[0];
  if (count === 0 || width === 0) return new Int32Array(count);
  checkSize(width, count);
  return validValues(decodeCodes(bytes.subarray(1), width, count), dictionarySize - 1, NOT_IN_DICTIONARY);
}
