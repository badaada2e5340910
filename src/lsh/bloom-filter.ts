// A Bloom filter with one hash function. Most keys match no other, and it rules those out faster than a hash table.

const HASH_MULTIPLIER = 0x85ebca6b;
const BITS_PER_KEY = 16;
const MAX_BITS = 2 ** 30;

export class BloomFilter {
  private readonly shift: number;
  private readonly seen: Int32Array;
  private readonly members: Int32Array;
  private readonly positions: Int32Array;

  constructor(mostKeys: number) {
    this.shift = Math.clz32(Math.min(MAX_BITS, BITS_PER_KEY * mostKeys + 32) - 1);
    this.seen = new Int32Array(2 ** (32 - this.shift) / 32);
    this.members = new Int32Array(this.seen.length);
    this.positions = new Int32Array(mostKeys);
  }

  /** Afterwards the filter holds every key that occurs at least twice, and a few false positives. */
  setToDuplicates(keys: Int32Array): void {
    const { seen, members, shift } = this;
    seen.fill(0);
    members.fill(0);
    for (let at = 0; at < keys.length; at++) {
      const bit = Math.imul(keys[at], HASH_MULTIPLIER) >>> shift;
      members[bit >>> 5] |= seen[bit >>> 5] & (1 << bit);
      seen[bit >>> 5] |= 1 << bit;
    }
  }

  /** Afterwards the filter holds every key that is in both arrays, and a few false positives. */
  setToIntersection(keys: Int32Array, others: Int32Array): void {
    const { seen, members } = this;
    this.mark(keys, seen);
    this.mark(others, members);
    for (let word = 0; word < members.length; word++) members[word] &= seen[word];
  }

  /** The positions of the keys that may be in the filter. The result is overwritten by the next call. */
  matchingPositions(keys: Int32Array): Int32Array {
    const { members, positions, shift } = this;
    let count = 0;
    for (let at = 0; at < keys.length; at++) {
      const bit = Math.imul(keys[at], HASH_MULTIPLIER) >>> shift;
      positions[count] = at;
      count += (members[bit >>> 5] >>> bit) & 1;
    }
    return positions.subarray(0, count);
  }

  private mark(keys: Int32Array, bits: Int32Array): void {
    const { shift } = this;
    bits.fill(0);
    for (let at = 0; at < keys.length; at++) {
      const bit = Math.imul(keys[at], HASH_MULTIPLIER) >>> shift;
      bits[bit >>> 5] |= 1 << bit;
    }
  }
}
