// Leads from the keys of one segment to the items of another that have them.
// Each key of each item is an entry, and a bucket is a chain of entries.
import type { Pacer } from './pacer.ts';
import type { Segment } from './segments.ts';

export const END = -1;
const SPREAD = 0x9e3779b1;

/** Item i has the entries from `offsets[i]` up to `offsets[i + 1]`. Entry e is in the table e mod `tables`. */
export interface KeyLists {
  readonly tables: number;
  readonly offsets: Int32Array;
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

/** The buckets of one table at a time, by open addressing. So little memory stays in the cache. */
class Buckets {
  steps = 0;
  longest = 0;
  private readonly shift: number;
  private readonly keys: Int32Array;
  private readonly firsts: Int32Array;
  private readonly sizes: Int32Array;

  constructor(entries: number) {
    this.shift = Math.clz32(2 * entries + 1);
    this.keys = new Int32Array(2 ** (32 - this.shift));
    this.firsts = new Int32Array(this.keys.length);
    this.sizes = new Int32Array(this.keys.length);
  }

  /** Goes backwards, so that each chain rises. */
  fill({ keys, tables }: KeyLists, table: number, next: Int32Array): void {
    const { firsts, sizes } = this;
    firsts.fill(END);
    sizes.fill(0);
    for (let entry = keys.length - tables + table; entry >= 0; entry -= tables) {
      const slot = this.slotOf(keys[entry]);
      next[entry] = firsts[slot];
      this.keys[slot] = keys[entry];
      firsts[slot] = entry;
      sizes[slot]++;
    }
  }

  lookUp({ keys, tables }: KeyLists, table: number, entrances: Int32Array): void {
    const { firsts, sizes } = this;
    let steps = 0;
    for (let entry = table; entry < keys.length; entry += tables) {
      const slot = this.slotOf(keys[entry]);
      entrances[entry] = firsts[slot];
      steps += sizes[slot];
      if (sizes[slot] > this.longest) this.longest = sizes[slot];
    }
    this.steps += steps;
  }

  private slotOf(key: number): number {
    const { keys, firsts } = this;
    let slot = Math.imul(key, SPREAD) >>> this.shift;
    while (firsts[slot] !== END && keys[slot] !== key) slot = (slot + 1) & (keys.length - 1);
    return slot;
  }
}

export async function chain(asking: KeyLists, searched: KeyLists, pacer: Pacer): Promise<Chains> {
  const { tables, owners } = searched;
  const buckets = new Buckets(searched.keys.length / tables);
  const next = new Int32Array(searched.keys.length);
  const entrances = new Int32Array(asking.keys.length);
  for (let table = 0; table < tables; table++) {
    buckets.fill(searched, table, next);
    buckets.lookUp(asking, table, entrances);
    if (pacer.isDue()) await pacer.rest();
  }
  const ownerOf = (entry: number): number => (owners ? owners[entry] : (entry / tables) | 0);
  return { offsets: asking.offsets, entrances, next, ownerOf, steps: buckets.steps, longest: buckets.longest };
}
