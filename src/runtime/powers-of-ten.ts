// The table entries that the kernels need to print and parse doubles, computed on demand.

const KEPT_BITS = 128;

/** The leading 128 bits of 10 to the given power, rounded up, as their low and their high half. */
export function leadingBitsOfPower(power: number): [bigint, bigint] {
  const shift = KEPT_BITS - 1 - Math.floor(power * Math.log2(10));
  const numerator = (10n ** BigInt(Math.max(power, 0))) << BigInt(Math.max(shift, 0));
  const denominator = (10n ** BigInt(Math.max(-power, 0))) << BigInt(Math.max(-shift, 0));
  const bits = (numerator + denominator - 1n) / denominator;
  return [BigInt.asUintN(64, bits), bits >> 64n];
}
