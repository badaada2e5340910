// Most keys have no partner. A bit for each rules most of those out, far sooner than a hash table could.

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

  /** Holds every key that occurs twice, and a few others. */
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

  /** Holds every key that is in both, and a few others. */
  setToIntersection(keys: Int32Array, others: Int32Array): void {
    const { seen, members } = this;
    this.mark(keys, seen);
    this.mark(others, members);
    for (let word = 0; word < members.length; word++) members[word] &= seen[word];
  }

  /** The result lasts until the next call. */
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
