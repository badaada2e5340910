// Prefix filtering, for an exact Jaccard join. If two sets must share n members to be near, then under any fixed order
// they share one that is not among the last n - 1 of either. Ordering by rarity keeps the buckets small.

import type { YieldTimer } from '../runtime/event-loop.ts';
import type { KeyLists } from './bucket-index.ts';
import type { Segment } from './segments.ts';

const HASH_MULTIPLIER = 0x9e3779b1;
const MEMBERS = 2 ** 31;
/** Counts saturate here, so that count × MEMBERS is exact in a double. */
const HIGHEST_COUNT = 2 ** 16 - 1;
/** Keeps rounding from making a prefix too short. */
const SLACK = 1e-6;

/** Approximate counts of the sets that hold each member. A hash collision only worsens the order, and loses no pair. */
export class MemberFrequencies {
  private readonly shift: number;
  private readonly counts: Uint16Array;

  constructor({ indices }: Segment) {
    this.shift = Math.clz32(indices.length + 1);
    this.counts = new Uint16Array(2 ** (32 - this.shift));
    for (let at = 0; at < indices.length; at++) {
      const counter = this.counterOf(indices[at]);
      if (this.counts[counter] < HIGHEST_COUNT) this.counts[counter]++;
    }
  }

  /** A sort key that orders by count and then by member. The member is the key modulo MEMBERS. */
  rankOf(member: number): number {
    return this.counts[this.counterOf(member)] * MEMBERS + member;
  }

  private counterOf(member: number): number {
    return Math.imul(member, HASH_MULTIPLIER) >>> this.shift;
  }
}

/** Each set's prefix as its join keys. The threshold must be at most 1, so that near sets share a member. */
export async function prefixKeys(
  segment: Segment,
  frequencies: MemberFrequencies,
  threshold: number,
  yieldTimer: YieldTimer,
): Promise<KeyLists> {
  const { count, offsets: bounds, indices } = segment;
  const offsets = new Int32Array(count + 1);
  let largest = 0;
  for (let item = 0; item < count; item++) {
    const size = bounds[item + 1] - bounds[item];
    const leastShared = Math.max(1, Math.ceil((1 - threshold) * size - SLACK));
    offsets[item + 1] = offsets[item] + size - leastShared + 1;
    largest = Math.max(largest, size);
  }
  const keys = new Int32Array(offsets[count]);
  const owners = new Int32Array(keys.length);
  const scratch = new Float64Array(largest);
  for (let item = 0; item < count; item++) {
    const ranks = scratch.subarray(0, bounds[item + 1] - bounds[item]);
    for (let at = 0; at < ranks.length; at++) ranks[at] = frequencies.rankOf(indices[bounds[item] + at]);
    ranks.sort();
    for (let entry = offsets[item]; entry < offsets[item + 1]; entry++) {
      keys[entry] = ranks[entry - offsets[item]] % MEMBERS;
      owners[entry] = item;
    }
    if (yieldTimer.isDue()) await yieldTimer.yieldNow();
  }
  return { tables: 1, offsets, keys, owners };
}
