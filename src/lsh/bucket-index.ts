// Leads from the keys of one segment to the items of another that have them.
// Each key of each item is an entry, and a bucket is a chain of entries.
import type { YieldTimer } from '../runtime/event-loop.ts';
import { BloomFilter } from './bloom-filter.ts';
import type { Segment } from './segments.ts';

export const END = -1;
const HASH_MULTIPLIER = 0x9e3779b1;

/** Item i has the entries from `offsets[i]` up to `offsets[i + 1]`, which go to the tables in turn. */
export interface KeyLists {
  readonly tables: number;
  readonly offsets: Int32Array;
  /** Those of one table after another. Position p of table t is the entry p × tables + t. */
  readonly keys: Int32Array;
  /** The item of each entry, unless every item has one entry in each table. */
  readonly owners?: Int32Array;
}

export interface BucketIndex {
  /** Cuts `entrances` into those of each asking item. */
  readonly offsets: Int32Array;
  /** For each key of an asking item: the first entry of its bucket, or END. */
  readonly heads: Int32Array;
  /** For each entry of the searched items: the next of its bucket, or END. */
  readonly next: Int32Array;
  ownerOf(entry: number): number;
  /** How many entries lie behind all the entrances, and behind the one with the most. */
  readonly matchCount: number;
  readonly largestBucket: number;
}

/** The keys that the hashes gave. */
export function bucketKeys({ count, tables, keys }: Segment): KeyLists {
  const offsets = new Int32Array(count + 1);
  for (let item = 1; item <= count; item++) offsets[item] = item * tables;
  return { tables, offsets, keys };
}

function keysOfTable({ keys, tables }: KeyLists, table: number): Int32Array {
  const positions = keys.length / tables;
  return keys.subarray(table * positions, (table + 1) * positions);
}

/** The buckets of one table at a time, so that they stay in the cache. */
class BucketIndexBuilder {
  readonly next: Int32Array;
  readonly heads: Int32Array;
  matchCount = 0;
  largestBucket = 0;
  private readonly tables: number;
  private readonly shift: number;
  /** Open addressing: the first position of each bucket. */
  private readonly slots: Int32Array;
  /** By the first position of a bucket: its last entry and its size. */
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

  /** Chains the given positions, which rise. */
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

  /** Leads the given positions of `probeKeys` to their buckets. */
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

/** If the two are one, an item is not always led to itself. */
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
