// The hash join at the core of a search. The build segment's items are put in buckets by key, and the probe segment's
// keys are looked up. Each key of each build item is an entry, and a bucket is a linked list of entries.
import type { YieldTimer } from '../runtime/event-loop.ts';
import { BloomFilter } from './bloom-filter.ts';
import type { Segment } from './segments.ts';

export const END = -1;
const HASH_MULTIPLIER = 0x9e3779b1;

/** The keys of a segment's items. Item i has the entries from `offsets[i]` up to `offsets[i + 1]`. */
export interface KeyLists {
  readonly tables: number;
  readonly offsets: Int32Array;
  /** Stored table by table. The key at position p of table t belongs to the entry p × tables + t. */
  readonly keys: Int32Array;
  /** The item of each entry. It is omitted if every item has exactly one entry in each table. */
  readonly owners?: Int32Array;
}

export interface BucketIndex {
  /** Probe item i has the `heads` from `offsets[i]` up to `offsets[i + 1]`. */
  readonly offsets: Int32Array;
  /** For each probe key: the first entry of its bucket, or END. */
  readonly heads: Int32Array;
  /** For each build entry: the next entry of its bucket, or END. */
  readonly next: Int32Array;
  ownerOf(entry: number): number;
  /** The total size of the buckets over all probe keys, and the size of the largest. */
  readonly matchCount: number;
  readonly largestBucket: number;
}

/** The segment's LSH keys: one for each item in each table. */
export function bucketKeys({ count, tables, keys }: Segment): KeyLists {
  const offsets = new Int32Array(count + 1);
  for (let item = 1; item <= count; item++) offsets[item] = item * tables;
  return { tables, offsets, keys };
}

function keysOfTable({ keys, tables }: KeyLists, table: number): Int32Array {
  const positions = keys.length / tables;
  return keys.subarray(table * positions, (table + 1) * positions);
}

/** Joins one hash table at a time, so that its slots stay in the CPU cache. */
class BucketIndexBuilder {
  readonly next: Int32Array;
  readonly heads: Int32Array;
  matchCount = 0;
  largestBucket = 0;
  private readonly tables: number;
  private readonly shift: number;
  /** An open-addressing hash table. A slot holds the position of its bucket's first key. */
  private readonly slots: Int32Array;
  /** Indexed by a bucket's first position: its last entry, and its size. */
  private readonly lasts: Int32Array;
  private readonly sizes: Int32Array;

  constructor(probe: KeyLists, build: KeyLists) {
    const positions = build.keys.length / build.tables;
    this.tables = build.tables;
    this.next = new Int32Array(build.keys.length).fill(END);
    this.heads = new Int32Array(probe.keys.length).fill(END);
    this.shift = Math.clz32(2 * positions + 1);
    this.slots = new Int32Array(2 ** (32 - this.shift));
    this.lasts = new Int32Array(positions);
    this.sizes = new Int32Array(positions);
  }

  /** Fills the hash table with the build keys at `positions`, which must be ascending. */
  insert(table: number, keys: Int32Array, positions: Int32Array): void {
    const { slots, lasts, sizes, next, tables } = this;
    slots.fill(END);
    for (let at = 0; at < positions.length; at++) {
      const position = positions[at];
      const entry = position * tables + table;
      const slot = this.slotOf(keys[position], keys);
      if (slots[slot] === END) {
        slots[slot] = position;
        sizes[position] = 0;
      } else {
        next[lasts[slots[slot]]] = entry;
      }
      lasts[slots[slot]] = entry;
      sizes[slots[slot]]++;
    }
  }

  /** Looks up the probe keys at `positions`, and records their buckets in `heads`. */
  lookUp(table: number, keys: Int32Array, probeKeys: Int32Array, positions: Int32Array): void {
    const { slots, sizes, heads, tables } = this;
    for (let at = 0; at < positions.length; at++) {
      const first = slots[this.slotOf(probeKeys[positions[at]], keys)];
      if (first === END) continue;
      heads[positions[at] * tables + table] = first * tables + table;
      this.matchCount += sizes[first];
      this.largestBucket = Math.max(this.largestBucket, sizes[first]);
    }
  }

  private slotOf(key: number, keys: Int32Array): number {
    const { slots } = this;
    let slot = Math.imul(key, HASH_MULTIPLIER) >>> this.shift;
    while (slots[slot] !== END && keys[slots[slot]] !== key) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }
}

/** In a self-join, keys that occur only once are filtered out, so an item may not be found in its own buckets. */
export async function buildBucketIndex(probe: KeyLists, build: KeyLists, yieldTimer: YieldTimer): Promise<BucketIndex> {
  const { tables, owners } = build;
  const buckets = new BucketIndexBuilder(probe, build);
  const filter = new BloomFilter(Math.max(probe.keys.length, build.keys.length) / tables);
  for (let table = 0; table < tables; table++) {
    const keys = keysOfTable(build, table);
    const probeKeys = keysOfTable(probe, table);
    if (probe === build) filter.setToDuplicates(keys);
    else filter.setToIntersection(keys, probeKeys);
    buckets.insert(table, keys, filter.matchingPositions(keys));
    buckets.lookUp(table, keys, probeKeys, filter.matchingPositions(probeKeys));
    if (yieldTimer.isDue()) await yieldTimer.yieldNow();
  }
  const ownerOf = (entry: number): number => (owners ? owners[entry] : (entry / tables) | 0);
  const { heads, next, matchCount, largestBucket } = buckets;
  return { offsets: probe.offsets, heads, next, ownerOf, matchCount, largestBucket };
}
