// A counter-based random number generator, for draws that need not match Spark's.

/** Its sequence depends on the seed alone. */
export class SeededRandom {
  private counter: number;

  constructor(seed: bigint) {
    this.counter = mix32(Number(BigInt.asIntN(32, seed)) ^ mix32(Number(BigInt.asIntN(32, seed >> 32n))));
  }

  /** A uniform unsigned 32-bit integer. */
  nextUint32(): number {
    this.counter = (this.counter + GOLDEN_STEP) | 0;
    return mix32(this.counter) >>> 0;
  }

  /** Uniform in [0, 1). */
  nextDouble(): number {
    return this.nextUint32() / 2 ** 32;
  }

  /** The numbers below `count`, in a random order. */
  permutation(count: number): Int32Array {
    const order = new Int32Array(count);
    for (let at = 0; at < count; at++) {
      const other = Math.floor(this.nextDouble() * (at + 1));
      order[at] = order[other];
      order[other] = at;
    }
    return order;
  }
}

const GOLDEN_STEP = 0x9e3779b9 | 0;

function mix32(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}
