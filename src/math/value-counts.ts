// A hash table that counts pairs of a slot and a value.
import { withCapacity } from './growable.ts';

/** Distinct pairs of a slot and a value, in order of first appearance, and the count of each. */
export interface CountedValues {
  readonly slots: Int32Array;
  readonly values: Float64Array;
  readonly counts: Float64Array;
}

const GROUP_SIZE = 128;
const fetched = new Int32Array(GROUP_SIZE);
const bits = new Float64Array(1);
const halves = new Int32Array(bits.buffer);

function hashPair(slot: number, value: number): number {
  bits[0] = value;
  let hash = Math.imul(halves[1] ^ (halves[1] >>> 15), 0x85ebca6b) ^ halves[0];
  hash = Math.imul((hash ^ (hash >>> 13)) + slot, 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Counts pairs of a slot and a value in flat arrays, where a Map would box each double. No value may be NaN. */
export class ValueCounter {
  size = 0;
  private slots = new Int32Array(16);
  private values = new Float64Array(16);
  private counts = new Float64Array(16);
  /** Open addressing: an entry's number plus one, or 0 for an empty bucket. */
  private buckets = new Int32Array(64);

  /** The number of the pair's entry, which is `size - 1` if it is new. -0 counts as 0. */
  add(slot: number, value: number, count: number): number {
    const bucket = this.findBucket(slot, value + 0);
    const found = this.buckets[bucket] - 1;
    const entry = found < 0 ? this.insert(bucket, slot, value + 0) : found;
    this.counts[entry] += count;
    return entry;
  }

  /** The number of the pair's entry, or -1. */
  find(slot: number, value: number): number {
    return this.buckets[this.findBucket(slot, value + 0)] - 1;
  }

  /** Calls `onNew` with the slot of each pair that is new. */
  addAll({ slots, values, counts }: CountedValues, onNew?: (slot: number) => void): void {
    for (let first = 0; first < slots.length; first += GROUP_SIZE) {
      const last = Math.min(slots.length, first + GROUP_SIZE);
      this.prefetch(slots, values, first, last);
      for (let at = first; at < last; at++) {
        const sizeBefore = this.size;
        if (this.add(slots[at], values[at], counts[at]) === sizeBefore) onNew?.(slots[at]);
      }
    }
  }

  /**
   * Loads into the cache what the next look-ups need. In these short loops the processor overlaps many cache misses.
   */
  private prefetch(pairSlots: Int32Array, pairValues: Float64Array, first: number, last: number): void {
    const { buckets, slots, values, counts } = this;
    const count = last - first;
    for (let at = 0; at < count; at++) fetched[at] = hashPair(pairSlots[first + at], pairValues[first + at]);
    for (let at = 0; at < count; at++) fetched[at] = Math.max(0, buckets[fetched[at] & (buckets.length - 1)] - 1);
    for (let at = 0; at < count; at++) fetched[at] = slots[fetched[at]] + values[fetched[at]] + counts[fetched[at]];
  }

  entries(): CountedValues {
    const { size } = this;
    return { slots: this.slots.slice(0, size), values: this.values.slice(0, size), counts: this.counts.slice(0, size) };
  }

  private findBucket(slot: number, value: number): number {
    const { buckets, slots, values } = this;
    const mask = buckets.length - 1;
    let bucket = hashPair(slot, value) & mask;
    while (buckets[bucket] !== 0) {
      const entry = buckets[bucket] - 1;
      if (values[entry] === value && slots[entry] === slot) break;
      bucket = (bucket + 1) & mask;
    }
    return bucket;
  }

  private insert(bucket: number, slot: number, value: number): number {
    const entry = this.size++;
    if (entry === this.slots.length) {
      this.slots = withCapacity(this.slots, this.size);
      this.values = withCapacity(this.values, this.size);
      this.counts = withCapacity(this.counts, this.size);
    }
    this.slots[entry] = slot;
    this.values[entry] = value;
    this.buckets[bucket] = entry + 1;
    if (this.size * 2 > this.buckets.length) this.rehash();
    return entry;
  }

  private rehash(): void {
    this.buckets = new Int32Array(this.buckets.length * 4);
    for (let entry = 0; entry < this.size; entry++) {
      this.buckets[this.findBucket(this.slots[entry], this.values[entry])] = entry + 1;
    }
  }
}
