// Leads from the keys of one segment to the items of another that have them.
// Each key of each item is an entry, and a bucket is a chain of entries.
import type { YieldTimer } from '../runtime/event-loop.ts';
import type { Segment } from './segments.ts';
import { Sieve } from './sieve.ts';

export const END = -1;
const SPREAD = 0x9e3779b1;

/** Item i has the entries from `offsets[i]` up to `offsets[i + 1]`, which go to the tables in turn. */
export interface KeyLists {
  readonly tables: number;
  readonly offsets: Int32Array;
  /** Those of one table after another. Position p of table t is the entry p × tables + t. */
  readonly keys: Int32Array;
  /** The item of each entry, unless every item has one entry in each table. */
  readonly owners?: Int32Array;
}

export interface Chains {
  /** Cuts `entrances` into those of each asking item. */
  readonly offsets: Int32Array;
  /** For each key of an asking item: the first entry of its bucket, or END. */
  readonly entrances: Int32Array;
  /** For each entry of the searched items: the next of its bucket, or END. */
  readonly next: Int32Array;
  ownerOf(entry: number): number;
  /** How many entries lie behind all the entrances, and behind the one with the most. */
  readonly steps: number;
  readonly longest: number;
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
class Buckets {
  readonly next: Int32Array;
  readonly entrances: Int32Array;
  steps = 0;
  longest = 0;
  private readonly tables: number;
  private readonly shift: number;
  /** Open addressing: the first position of each bucket. */
  private readonly slots: Int32Array;
  /** By the first position of a bucket: its last entry and its size. */
  private readonly lasts: Int32Array;
  private readonly sizes: Int32Array;

  constructor(asking: KeyLists, searched: KeyLists) {
    const positions = searched.keys.length / searched.tables;
    this.tables = searched.tables;
    this.next = new Int32Array(searched.keys.length).fill(END);
    this.entrances = new Int32Array(asking.keys.length).fill(END);
    this.shift = Math.clz32(2 * positions + 1);
    this.slots = new Int32Array(2 ** (32 - this.shift));
    this.lasts = new Int32Array(positions);
    this.sizes = new Int32Array(positions);
  }

  /** Chains the given positions, which rise. */
  fill(table: number, keys: Int32Array, positions: Int32Array): void {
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

  /** Leads the given positions of `askingKeys` to their buckets. */
  enter(table: number, keys: Int32Array, askingKeys: Int32Array, positions: Int32Array): void {
    const { slots, sizes, entrances, tables } = this;
    for (let at = 0; at < positions.length; at++) {
      const first = slots[this.slotOf(askingKeys[positions[at]], keys)];
      if (first === END) continue;
      entrances[positions[at] * tables + table] = first * tables + table;
      this.steps += sizes[first];
      this.longest = Math.max(this.longest, sizes[first]);
    }
  }

  private slotOf(key: number, keys: Int32Array): number {
    const { slots } = this;
    let slot = Math.imul(key, SPREAD) >>> this.shift;
    while (slots[slot] !== END && keys[slots[slot]] !== key) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }
}

/** If the two are one, an item is not always led to itself. */
export async function chain(asking: KeyLists, searched: KeyLists, pacer: YieldTimer): Promise<Chains> {
  const { tables, owners } = searched;
  const buckets = new Buckets(asking, searched);
  const sieve = new Sieve(Math.max(asking.keys.length, searched.keys.length) / tables);
  for (let table = 0; table < tables; table++) {
    const keys = keysOfTable(searched, table);
    const askingKeys = keysOfTable(asking, table);
    if (asking === searched) sieve.holdRepeated(keys);
    else sieve.holdCommon(keys, askingKeys);
    buckets.fill(table, keys, sieve.positionsHeld(keys));
    buckets.enter(table, keys, askingKeys, sieve.positionsHeld(askingKeys));
    if (pacer.isDue()) await pacer.yieldNow();
  }
  const ownerOf = (entry: number): number => (owners ? owners[entry] : (entry / tables) | 0);
  const { entrances, next, steps, longest } = buckets;
  return { offsets: asking.offsets, entrances, next, ownerOf, steps, longest };
}
