// The shortest decimal that reads back as a given double, by Giulietti's Schubfach method.
import { productHigh } from './wide-product';

/** Has JavaScript write the leading 128 bits of a power of ten, rounded up. Few runs need more than a dozen. */
declare function writePower(power: i32, at: usize): void;

const MIN_POWER = -292;
const MAX_POWER = 324;
/** The table of those powers starts as zeros. */
export const POWER_TABLE_BYTES: usize = 16 * (MAX_POWER - MIN_POWER + 1);
const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1075;

/** The power of ten that the last result is to be multiplied by. */
export let decimalExponent: i32 = 0;

/** The whole part of `value` times a power of the table. It is made odd if a fraction was dropped. */
function scaled(power: usize, value: u64): u64 {
  const powerHigh = load<u64>(power, 8);
  const carried = inline.always(productHigh(load<u64>(power), value));
  const fraction = powerHigh * value + carried;
  const whole = inline.always(productHigh(powerHigh, value)) + u64(fraction < carried);
  return whole | u64(fraction > 1);
}

/** The digits of a finite double above zero, perhaps with zeros at the end. Sets `decimalExponent`. */
export function shortestDigits(value: f64, powers: usize): u64 {
  const bits = reinterpret<u64>(value);
  const biased = i32(bits >> FRACTION_BITS);
  const fraction = bits & ((u64(1) << FRACTION_BITS) - 1);
  const significand = fraction | (u64(biased > 0) << FRACTION_BITS);
  const binaryExponent = max(biased, 1) - EXPONENT_BIAS;
  const isCloserBelow = fraction === 0 && biased > 1;

  // In fixed point, the constants are log10(2), log10(4/3) and log2(10).
  const exponent = (binaryExponent * 1262611 - (isCloserBelow ? 524031 : 0)) >> 22;
  const shift = u64(binaryExponent + ((-exponent * 1741647) >> 19) + 1);
  const power = powers + 16 * usize(-exponent - MIN_POWER);
  if (load<u64>(power, 8) === 0) writePower(-exponent, power);
  decimalExponent = exponent;

  // All that reads back lies from `lowest` to `highest`, in quarters of the last digit. A tie reads as the even double.
  const isOdd = significand & 1;
  const lowest = scaled(power, (4 * significand - 2 + u64(isCloserBelow)) << shift) + isOdd;
  const exact = scaled(power, (4 * significand) << shift);
  const highest = scaled(power, (4 * significand + 2) << shift) - isOdd;

  const below = exact >> 2;
  const tenBelow = (below / 10) * 10;
  if (below >= 10 && lowest <= 4 * tenBelow) return tenBelow;
  if (below >= 10 && 4 * (tenBelow + 10) <= highest) return tenBelow + 10;

  const belowFits = lowest <= 4 * below;
  const aboveFits = 4 * (below + 1) <= highest;
  if (belowFits !== aboveFits) return below + u64(aboveFits);
  const halfway = 4 * below + 2;
  return below + u64(exact > halfway || (exact === halfway && (below & 1) === 1));
}
