// A hash table from byte strings to codes, and conversion to dictionary-encoded columns.

import { copyBytes, withCapacity } from '../math/growable.ts';
import { renumber } from '../runtime/kernels/codes.ts';
import { dictionaryEncode } from './bulk-dictionary.ts';
import { type Column, type DictionaryColumn, type ListColumn, type TextColumn, textColumn } from './columns.ts';
import { take } from './take.ts';
import { asText, compactText, textFromStrings } from './text.ts';

const MAX_SMALL_DICTIONARY = 256;
const FNV_OFFSET = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = FNV_OFFSET;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
  return hash ^ (hash >>> 15);
}

/**
 * Gives distinct byte strings codes from 0, in order of first appearance, without decoding them to JavaScript strings.
 */
export class Dictionary {
  size = 0;
  private bytes = new Uint8Array(1024);
  private offsets = new Int32Array(256);
  /** Open addressing, two numbers a bucket: an entry's code plus one (0 if the bucket is empty), then its hash. */
  private buckets = new Int32Array(2 * 1024);

  /** Where a string repeats, its first position is its code. */
  static of(strings: readonly string[]): Dictionary {
    const dictionary = new Dictionary();
    const { bytes, starts, ends } = textFromStrings(strings);
    for (let i = 0; i < strings.length; i++) dictionary.add(bytes, starts[i], ends[i]);
    return dictionary;
  }

  /** The code of these bytes, or -1. */
  find(bytes: Uint8Array, start: number, end: number): number {
    return this.buckets[this.findBucket(hashBytes(bytes, start, end), bytes, start, end)] - 1;
  }

  /** The code of these bytes, which is `size - 1` if they are new. */
  add(bytes: Uint8Array, start: number, end: number): number {
    const hash = hashBytes(bytes, start, end);
    const bucket = this.findBucket(hash, bytes, start, end);
    const found = this.buckets[bucket];
    return found === 0 ? this.insert(bucket, hash, bytes, start, end) : found - 1;
  }

  /** The entries so far, by code. */
  entries(): TextColumn {
    const { size, offsets } = this;
    return textColumn(this.bytes.subarray(0, offsets[size]), offsets.subarray(0, size), offsets.subarray(1, size + 1));
  }

  private findBucket(hash: number, bytes: Uint8Array, start: number, end: number): number {
    const { buckets } = this;
    const mask = buckets.length - 2;
    let bucket = (hash << 1) & mask;
    while (buckets[bucket] !== 0) {
      if (buckets[bucket + 1] === hash && this.matches(buckets[bucket] - 1, bytes, start, end)) break;
      bucket = (bucket + 2) & mask;
    }
    return bucket;
  }

  private matches(code: number, bytes: Uint8Array, start: number, end: number): boolean {
    const own = this.bytes;
    let at = this.offsets[code];
    if (this.offsets[code + 1] - at !== end - start) return false;
    for (let i = start; i < end; i++) {
      if (own[at++] !== bytes[i]) return false;
    }
    return true;
  }

  private insert(bucket: number, hash: number, bytes: Uint8Array, start: number, end: number): number {
    const code = this.size++;
    const used = this.offsets[code];
    this.bytes = withCapacity(this.bytes, used + end - start);
    this.offsets = withCapacity(this.offsets, code + 2);
    this.offsets[code + 1] = copyBytes(bytes, start, end, this.bytes, used);
    this.buckets[bucket] = code + 1;
    this.buckets[bucket + 1] = hash;
    if (this.size * 4 > this.buckets.length) this.rehash();
    return code;
  }

  private rehash(): void {
    const old = this.buckets;
    const buckets = new Int32Array(old.length * 2);
    const mask = buckets.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let bucket = (old[from + 1] << 1) & mask;
      while (buckets[bucket] !== 0) bucket = (bucket + 2) & mask;
      buckets[bucket] = old[from];
      buckets[bucket + 1] = old[from + 1];
    }
    this.buckets = buckets;
  }
}

/** A text column, dictionary-encoded in order of first appearance. A dictionary column is returned as it is. */
export function asDictionaryColumn(column: Column): DictionaryColumn {
  if (column.kind === 'coded') return column;
  const { length, nulls, raw } = column;
  return { kind: 'coded', length, nulls, ...dictionaryEncode(asText(column)), raw };
}

/** The column with only the entries that its rows use, in order of first use. They keep their bytes. */
export function withUsedEntries(column: DictionaryColumn): DictionaryColumn {
  const { codes, used } = renumber(column.codes, column.dictionary.length);
  return { ...column, codes, dictionary: take(column.dictionary, used) };
}

/** Parquet gives each batch the dictionary of its whole row group. This drops the entries that no row uses, if many. */
function withoutManyUnused(column: DictionaryColumn): DictionaryColumn {
  if (column.dictionary.length <= Math.max(MAX_SMALL_DICTIONARY, column.length)) return column;
  const lean = withUsedEntries(column);
  return { ...lean, dictionary: compactText(lean.dictionary) };
}

/** A list of strings, with its items dictionary-encoded. */
export function withDictionaryItems(list: ListColumn): ListColumn<DictionaryColumn> {
  return { ...list, items: asLeanDictionary(list.items) };
}

const encodings = new WeakMap<Column, DictionaryColumn>();

/** The column as text. If it has codes, `asLeanDictionary` will not have to hash the rows again. */
export function asTextKeepingCodes(column: Column): TextColumn {
  const text = asText(column);
  if (column.kind === 'coded') encodings.set(text, column);
  return text;
}

/** The column as codes, if it has them or was made from some. */
export function knownCodes(column: Column): DictionaryColumn | undefined {
  return column.kind === 'coded' ? column : encodings.get(column);
}

/** As `asDictionaryColumn`, for a caller that works on each entry of the dictionary. */
export function asLeanDictionary(column: Column): DictionaryColumn {
  const coded = knownCodes(column);
  return coded ? withoutManyUnused(coded) : asDictionaryColumn(column);
}
