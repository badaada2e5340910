const [LEAST_POWER, GREATEST_POWER] = [-292, 324];
const KEPT_BITS = 128;

let table: BigUint64Array | undefined;

/** The leading bits of 10 to the given power, rounded up. */
function leadingBits(power: number): bigint {
  const shift = KEPT_BITS - 1 - Math.floor(power * Math.log2(10));
  const numerator = (10n ** BigInt(Math.max(power, 0))) << BigInt(Math.max(shift, 0));
  const denominator = (10n ** BigInt(Math.max(-power, 0))) << BigInt(Math.max(-shift, 0));
  return (numerator + denominator - 1n) / denominator;
}

/** The table that kernels/parts/shortest.ts finds a double's digits with: the low and high half of each power. */
export function powersOfTen(): BigUint64Array {
  if (table) return table;
  table = new BigUint64Array(2 * (GREATEST_POWER - LEAST_POWER + 1));
  for (let power = LEAST_POWER; power <= GREATEST_POWER; power++) {
    const bits = leadingBits(power);
    table.set([BigInt.asUintN(64, bits), bits >> 64n], 2 * (power - LEAST_POWER));
  }
  return table;
}
