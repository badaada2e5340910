// Most keys have no partner. A bit for each rules most of those out, far sooner than a hash table could.

const SPREAD = 0x85ebca6b;
const BITS_PER_KEY = 16;
const MOST_BITS = 2 ** 30;

export class Sieve {
  private readonly shift: number;
  private readonly seen: Int32Array;
  private readonly held: Int32Array;
  private readonly positions: Int32Array;

  constructor(mostKeys: number) {
    this.shift = Math.clz32(Math.min(MOST_BITS, BITS_PER_KEY * mostKeys + 32) - 1);
    this.seen = new Int32Array(2 ** (32 - this.shift) / 32);
    this.held = new Int32Array(this.seen.length);
    this.positions = new Int32Array(mostKeys);
  }

  /** Holds every key that occurs twice, and a few others. */
  holdRepeated(keys: Int32Array): void {
    const { seen, held, shift } = this;
    seen.fill(0);
    held.fill(0);
    for (let at = 0; at < keys.length; at++) {
      const bit = Math.imul(keys[at], SPREAD) >>> shift;
      held[bit >>> 5] |= seen[bit >>> 5] & (1 << bit);
      seen[bit >>> 5] |= 1 << bit;
    }
  }

  /** Holds every key that is in both, and a few others. */
  holdCommon(keys: Int32Array, others: Int32Array): void {
    const { seen, held } = this;
    this.mark(keys, seen);
    this.mark(others, held);
    for (let word = 0; word < held.length; word++) held[word] &= seen[word];
  }

  /** The result lasts until the next call. */
  positionsHeld(keys: Int32Array): Int32Array {
    const { held, positions, shift } = this;
    let count = 0;
    for (let at = 0; at < keys.length; at++) {
      const bit = Math.imul(keys[at], SPREAD) >>> shift;
      positions[count] = at;
      count += (held[bit >>> 5] >>> bit) & 1;
    }
    return positions.subarray(0, count);
  }

  private mark(keys: Int32Array, bits: Int32Array): void {
    const { shift } = this;
    bits.fill(0);
    for (let at = 0; at < keys.length; at++) {
      const bit = Math.imul(keys[at], SPREAD) >>> shift;
      bits[bit >>> 5] |= 1 << bit;
    }
  }
}
