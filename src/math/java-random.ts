// The sequence of `java.util.Random`. Its 48-bit state is held as two 24-bit halves, whose products are exact in
// doubles.

const HALF = 2 ** 24;
const MULTIPLIER = 0x5deece66d;
const MULTIPLIER_HIGH = Math.floor(MULTIPLIER / HALF);
const MULTIPLIER_LOW = MULTIPLIER % HALF;
const INCREMENT = 11;

export class JavaRandom {
  private high: number;
  private low: number;
  private spareGaussian: number | undefined;

  constructor(seed: bigint) {
    const state = Number(BigInt.asUintN(48, seed ^ BigInt(MULTIPLIER)));
    this.high = Math.floor(state / HALF);
    this.low = state % HALF;
  }

  /** From 0 up to `bound`, which is below 2³¹. */
  nextInt(bound: number): number {
    if ((bound & (bound - 1)) === 0) return Math.floor((this.nextBits(31) / 2 ** 31) * bound);
    const fairLimit = 2 ** 31 - (2 ** 31 % bound);
    for (;;) {
      const drawn = this.nextBits(31);
      if (drawn < fairLimit) return drawn % bound;
    }
  }

  nextDouble(): number {
    return (this.nextBits(26) * 2 ** 27 + this.nextBits(27)) / 2 ** 53;
  }

  /** By Marsaglia's polar method, which gives two values at a time. */
  nextGaussian(): number {
    const spare = this.spareGaussian;
    this.spareGaussian = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const x = 2 * this.nextDouble() - 1;
      const y = 2 * this.nextDouble() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareGaussian = y * factor;
      return x * factor;
    }
  }

  private nextBits(count: number): number {
    const low = this.low * MULTIPLIER_LOW + INCREMENT;
    const high = this.high * MULTIPLIER_LOW + this.low * MULTIPLIER_HIGH + Math.floor(low / HALF);
    this.high = high & (HALF - 1);
    this.low = low & (HALF - 1);
    return Math.floor((this.high * HALF + this.low) / 2 ** (48 - count));
  }
}
