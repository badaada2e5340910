// Labels as one table of bytes with a hash index, so that millions of them need no JavaScript strings.

import { hashStringList, hashStrings } from '../runtime/kernels/dictionary.ts';
import { releaseBuffer } from '../runtime/release.ts';
import type { StringList } from '../typed-arrays.ts';
import { sameBytes, viewOf } from './byte-ranges.ts';
import { type TextColumn, textColumn } from './columns.ts';
import { take } from './take.ts';
import { decodeUtf8, forKernel, joinText, stringsOf, textByteCount, textFromStrings } from './text.ts';

/**
 * Plain data that is never changed once made. Its large arrays are in shared memory, so sending it to a worker copies
 * nothing. A label's code is its position.
 */
export interface LabelTable extends StringList {
  readonly length: number;
  /**
   * Open addressing, at most half full. A bucket is 0 if it is free. Otherwise the bits that number the buckets hold a
   * code plus one, and the higher bits are those of the label's hash.
   */
  readonly buckets: Int32Array;
}

/** A shorter array is cheaper to copy than to share. */
const MIN_SHARED_BYTES = 2 ** 12;
/** V8 keeps an array of up to this many bytes on its heap, where making a view of it is slow. */
const MAX_ON_HEAP_BYTES = 64;

const GROUP_ROWS = 128;
const INDEXED_ROWS = 1024;
/** Labels of fewer bytes than this stay in the processor's cache anyway. */
const CACHED_BYTES = 2 ** 13;
const CACHE_LINE_BYTES = 64;
const MAX_PREFETCHED_LINES = 3;

export function sharedBuffer(byteCount: number): ArrayBufferLike {
  return byteCount < MIN_SHARED_BYTES ? new ArrayBuffer(byteCount) : new SharedArrayBuffer(byteCount);
}

export function bucketCountFor(labels: number): number {
  return 2 ** Math.ceil(Math.log2(2 * labels + 2));
}

/** Takes what is loaded only to have it in the cache, so that the loads are not optimised away. */
const fetched = new Int32Array(1);

function prefetchBuckets(buckets: Int32Array, hashes: Int32Array): void {
  const mask = buckets.length - 1;
  let sum = 0;
  for (let at = 0; at < hashes.length; at++) sum ^= buckets[hashes[at] & mask];
  fetched[0] = sum;
}

/** Returns the code of the first label that equals an earlier one, or -1. Such labels get no bucket. */
function indexGroup(list: StringList, buckets: Int32Array, first: number, hashes: Int32Array): number {
  const { offsets } = list;
  const view = viewOf(list.bytes);
  const mask = buckets.length - 1;
  let firstRepeat = -1;
  for (let at = 0; at < hashes.length; at++) {
    const hash = hashes[at];
    const code = first + at;
    let bucket = hash & mask;
    for (; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
      if (((buckets[bucket] ^ hash) & ~mask) !== 0) continue;
      const other = (buckets[bucket] & mask) - 1;
      const length = offsets[code + 1] - offsets[code];
      const hasSameLength = offsets[other + 1] - offsets[other] === length;
      if (hasSameLength && sameBytes(view, offsets[code], view, offsets[other], length)) break;
    }
    if (buckets[bucket] === 0) buckets[bucket] = (hash & ~mask) | (code + 1);
    else if (firstRepeat < 0) firstRepeat = code;
  }
  return firstRepeat;
}

/** Puts the labels into empty buckets. Returns the code of the first that equals an earlier one, or -1. */
export function fillBuckets(list: StringList, buckets: Int32Array): number {
  let firstRepeat = -1;
  for (const [first, hashes] of hashStringList(list)) {
    for (let start = 0; start < hashes.length; start += INDEXED_ROWS) {
      const group = hashes.subarray(start, start + INDEXED_ROWS);
      prefetchBuckets(buckets, group);
      const repeat = indexGroup(list, buckets, first + start, group);
      if (firstRepeat < 0) firstRepeat = repeat;
    }
  }
  return firstRepeat;
}

/** The table keeps the list's arrays. `firstRepeat` is as `fillBuckets` gives it. */
export function indexLabels({ bytes, offsets }: StringList): { table: LabelTable; firstRepeat: number } {
  const length = offsets.length - 1;
  const table = { length, bytes, offsets, buckets: new Int32Array(sharedBuffer(4 * bucketCountFor(length))) };
  return { table, firstRepeat: fillBuckets(table, table.buckets) };
}

export function sharedCopy(list: StringList): StringList {
  const bytes = new Uint8Array(sharedBuffer(list.bytes.length));
  const offsets = new Int32Array(sharedBuffer(list.offsets.byteLength));
  bytes.set(list.bytes);
  offsets.set(list.offsets);
  return { bytes, offsets };
}

/** A table of these rows of the text, in this order. */
export function takeLabels(text: TextColumn, rows: Int32Array): LabelTable {
  const taken = take(text, rows);
  const offsets = new Int32Array(sharedBuffer(4 * (rows.length + 1)));
  const bytes = new Uint8Array(sharedBuffer(textByteCount(taken)));
  joinText(taken, bytes, offsets);
  releaseBuffer(taken.starts);
  releaseBuffer(taken.ends);
  return indexLabels({ bytes, offsets }).table;
}

export function stringListOf(strings: readonly string[]): StringList {
  const { bytes, ends } = textFromStrings(strings);
  const offsets = new Int32Array(strings.length + 1);
  offsets.set(ends, 1);
  return sharedCopy({ bytes, offsets });
}

export function labelTableOf(strings: readonly string[]): LabelTable {
  return indexLabels(stringListOf(strings)).table;
}

export function listAsText({ bytes, offsets }: StringList): TextColumn {
  return textColumn(bytes, offsets.subarray(0, -1), offsets.subarray(1));
}

export function labelAt({ bytes, offsets }: StringList, code: number): string {
  return decodeUtf8(bytes, offsets[code], offsets[code + 1]);
}

export function labelStrings(list: StringList): string[] {
  return stringsOf(listAsText(list));
}

/** For each row of a group, where the label of its guess starts. */
const guessStarts = new Int32Array(GROUP_ROWS);

/**
 * Writes, for a group of rows, the first code in the hash's chain whose bucket has its higher bits, or -1. That is
 * nearly always the label's code. In such short loops the processor waits for many cache misses at once.
 */
function guessCodes(buckets: Int32Array, hashes: Int32Array, first: number, end: number, codes: Int32Array): void {
  const mask = buckets.length - 1;
  for (let row = first; row < end; row++) codes[row] = buckets[hashes[row] & mask];
  for (let row = first; row < end; row++) {
    const hash = hashes[row];
    let entry = codes[row];
    for (let bucket = hash & mask; entry !== 0 && ((entry ^ hash) & ~mask) !== 0; entry = buckets[bucket]) {
      bucket = (bucket + 1) & mask;
    }
    codes[row] = (entry & mask) - 1;
  }
}

/** The fewer instructions a loop has for each cache miss, the more of those the processor has under way. */
function findGuessStarts(offsets: Int32Array, codes: Int32Array, first: number, end: number): void {
  const starts = guessStarts;
  for (let row = first; row < end; row++) starts[row - first] = offsets[Math.max(0, codes[row])];
}

/** Loads into the cache the byte at this distance from each guess's start. */
function prefetchLabels(bytes: Uint8Array, count: number, distance: number): void {
  const starts = guessStarts;
  const last = bytes.length - 1;
  let sum = 0;
  for (let at = 0; at < count; at++) sum ^= bytes[Math.min(last, starts[at] + distance)];
  fetched[0] = sum;
}

function holdsAt({ bytes, offsets }: StringList, code: number, text: TextColumn, row: number): boolean {
  const start = text.starts[row];
  const length = text.ends[row] - start;
  if (offsets[code + 1] - offsets[code] !== length) return false;
  for (let at = 0; at < length; at++) {
    if (bytes[offsets[code] + at] !== text.bytes[start + at]) return false;
  }
  return true;
}

/** The bucket that has the row's label, or else the free one where it belongs. */
export function findBucket(table: Omit<LabelTable, 'length'>, hash: number, text: TextColumn, row: number): number {
  const { buckets } = table;
  const mask = buckets.length - 1;
  let bucket = hash & mask;
  for (; buckets[bucket] !== 0; bucket = (bucket + 1) & mask) {
    const entry = buckets[bucket];
    if (((entry ^ hash) & ~mask) === 0 && holdsAt(table, (entry & mask) - 1, text, row)) break;
  }
  return bucket;
}

/** Puts -1 for the rows whose guess is another label, and returns how many those are. */
function confirmGuesses(
  offsets: Int32Array,
  own: DataView,
  text: TextColumn,
  given: DataView,
  first: number,
  end: number,
  codes: Int32Array,
): number {
  const { starts, ends } = text;
  let wrong = 0;
  for (let row = first; row < end; row++) {
    const code = codes[row];
    if (code < 0) continue;
    const length = ends[row] - starts[row];
    const start = guessStarts[row - first];
    if (offsets[code + 1] - start === length && sameBytes(own, start, given, starts[row], length)) continue;
    codes[row] = -1;
    wrong++;
  }
  return wrong;
}

/** Follows the whole chain for each row that has no code yet. */
function findOneByOne(
  table: Omit<LabelTable, 'length'>,
  text: TextColumn,
  hashes: Int32Array,
  first: number,
  end: number,
  codes: Int32Array,
): void {
  const { buckets } = table;
  for (let row = first; row < end; row++) {
    if (codes[row] < 0) codes[row] = (buckets[findBucket(table, hashes[row], text, row)] & (buckets.length - 1)) - 1;
  }
}

/** How many cache lines a label mostly lies in. The processor fetches the later ones of a long label by itself. */
function linesPerLabel(text: TextColumn): number {
  const meanBytes = textByteCount(text) / text.length;
  return Math.min(MAX_PREFETCHED_LINES, 1 + Math.round(meanBytes / CACHE_LINE_BYTES));
}

/** As `findLabels`, with the hashes given. Its loops are small functions, which V8 optimizes once and soon. */
export function findHashed(table: Omit<LabelTable, 'length'>, text: TextColumn, hashes: Int32Array): Int32Array {
  const codes = new Int32Array(hashes.length);
  if (text.bytes.length <= MAX_ON_HEAP_BYTES) {
    findOneByOne(table, text, hashes, 0, codes.length, codes.fill(-1));
    return codes;
  }
  const own = viewOf(table.bytes);
  const given = viewOf(text.bytes);
  const lines = table.bytes.length < CACHED_BYTES ? 0 : linesPerLabel(text);
  for (let first = 0; first < codes.length; first += GROUP_ROWS) {
    const end = Math.min(first + GROUP_ROWS, codes.length);
    guessCodes(table.buckets, hashes, first, end, codes);
    findGuessStarts(table.offsets, codes, first, end);
    for (let line = 0; line < lines; line++) prefetchLabels(table.bytes, end - first, line * CACHE_LINE_BYTES);
    const wrong = confirmGuesses(table.offsets, own, text, given, first, end, codes);
    if (wrong > 0) findOneByOne(table, text, hashes, first, end, codes);
  }
  return codes;
}

/** For each row of the text, the code of its label, or -1. */
export function findLabels(table: LabelTable, text: TextColumn): Int32Array {
  return findHashed(table, text, hashStrings(forKernel(text)));
}

/** The labels of a category column: those of a table, and perhaps one more. Each is decoded when it is asked for. */
export class TableLabels {
  readonly length: number;

  constructor(
    readonly table: LabelTable,
    readonly extra?: string,
  ) {
    this.length = table.length + (extra === undefined ? 0 : 1);
  }

  at(index: number): string | undefined {
    if (index === this.table.length) return this.extra;
    return Number.isInteger(index) && index >= 0 && index < this.table.length ? labelAt(this.table, index) : undefined;
  }

  slice(start = 0, end = this.length): string[] {
    return Array.from({ length: Math.min(end, this.length) - start }, (_, at) => this.at(start + at) as string);
  }
}

/** The label of a category, if the index is one. */
export function categoryLabel(labels: readonly string[] | TableLabels | undefined, index: number): string | undefined {
  return labels instanceof TableLabels ? labels.at(index) : labels?.[index];
}
