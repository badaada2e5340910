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
  /** About how many pairs of entries share a bucket, and the size of the largest bucket that is entered. */
  readonly steps: number;
  readonly longest: number;
}

/** The keys that the hashes gave. */
export function bucketKeys({ count, tables, keys }: Segment): KeyLists {
  const offsets = new Int32Array(count + 1);
  for (let item = 1; item <= count; item++) offsets[item] = item * tables;
  return { tables, offsets, keys };
}

/** The buckets of one table at a time, so that they stay in the cache. A position counts that table's entries. */
class Buckets {
  readonly next: Int32Array;
  steps = 0;
  longest = 0;
  private readonly shift: number;
  /** Open addressing: the first position of each bucket. */
  private readonly slots: Int32Array;
  /** By position: its key and, if it is the first of its bucket, the bucket's last entry and its size. */
  private readonly keys: Int32Array;
  private readonly lasts: Int32Array;
  private readonly sizes: Int32Array;

  constructor(private readonly searched: KeyLists) {
    const positions = searched.keys.length / searched.tables;
    this.next = new Int32Array(searched.keys.length).fill(END);
    this.shift = Math.clz32(2 * positions + 1);
    this.slots = new Int32Array(2 ** (32 - this.shift));
    this.keys = new Int32Array(positions);
    this.lasts = new Int32Array(positions);
    this.sizes = new Int32Array(positions);
  }

  /** With `entrances`, the searched items are also the asking ones, and a bucket of one entry is not entered. */
  fill(table: number, entrances?: Int32Array): void {
    const { slots, keys, lasts, sizes, next } = this;
    const { tables, keys: allKeys } = this.searched;
    slots.fill(END);
    sizes.fill(1);
    for (let position = 0; position < keys.length; position++) keys[position] = allKeys[position * tables + table];
    for (let position = 0; position < keys.length; position++) {
      const entry = position * tables + table;
      const slot = this.slotOf(keys[position]);
      const first = slots[slot];
      if (first === END) {
        slots[slot] = position;
        lasts[position] = entry;
        continue;
      }
      next[lasts[first]] = entry;
      lasts[first] = entry;
      sizes[first]++;
      if (!entrances) continue;
      const firstEntry = first * tables + table;
      entrances[firstEntry] = firstEntry;
      entrances[entry] = firstEntry;
      this.countSteps(sizes[first]);
    }
  }

  lookUp({ keys, tables }: KeyLists, table: number, entrances: Int32Array): void {
    for (let entry = table; entry < keys.length; entry += tables) {
      const first = this.slots[this.slotOf(keys[entry])];
      if (first === END) continue;
      entrances[entry] = first * tables + table;
      this.countSteps(this.sizes[first]);
    }
  }

  private countSteps(size: number): void {
    this.steps += size;
    this.longest = Math.max(this.longest, size);
  }

  private slotOf(key: number): number {
    const { slots, keys } = this;
    let slot = Math.imul(key, SPREAD) >>> this.shift;
    while (slots[slot] !== END && keys[slots[slot]] !== key) slot = (slot + 1) & (slots.length - 1);
    return slot;
  }
}

/** If the two are one, an item is not always led to itself. */
export async function chain(asking: KeyLists, searched: KeyLists, pacer: Pacer): Promise<Chains> {
  const { tables, owners } = searched;
  const buckets = new Buckets(searched);
  const entrances = new Int32Array(asking.keys.length).fill(END);
  for (let table = 0; table < tables; table++) {
    buckets.fill(table, asking === searched ? entrances : undefined);
    if (asking !== searched) buckets.lookUp(asking, table, entrances);
    if (pacer.isDue()) await pacer.rest();
  }
  const ownerOf = (entry: number): number => (owners ? owners[entry] : (entry / tables) | 0);
  const { next, steps, longest } = buckets;
  return { offsets: asking.offsets, entrances, next, ownerOf, steps, longest };
}
