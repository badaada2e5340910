// Parses the `index:value` pairs of LibSVM text that have the usual spelling. Anything else is left to the caller.

const TAB = 9;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const COLON = 58;
const LETTER_E = 101;
const LOWER_CASE_BIT = 32;
const MAX_INDEX_DIGITS: usize = 9;
/** So many digits fit 63 bits. */
const MAX_DIGITS: usize = 18;
const EXACT_MANTISSA: i64 = 9007199254740992;
const EXACT_POWERS = 22;
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
/** 2^27 + 1, which splits a double into halves whose products are exact. */
const SPLITTER: f64 = 134217729;
/** Well above the relative error of `divideLong`'s correction. */
const ERROR_BOUND: f64 = 1e-14;
/** Stands for a number that this kernel cannot round correctly. Real results are not negative. */
const UNDECIDED: f64 = -1;

let stoppedAt: usize = 0;
let exponentEnd: usize = 0;

export function position(): usize {
  return stoppedAt;
}

function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - ZERO;
}

/** Some programs write a half as `.5`. */
function startsFraction(at: usize): bool {
  return load<u8>(at) === POINT && digitAt(at + 1) < 10;
}

function highHalf(value: f64): f64 {
  const scaled = value * SPLITTER;
  return scaled - (scaled - value);
}

/** For a mantissa of more than 53 bits: a first quotient, corrected by its exact remainder (Dekker's product). */
function divideLong(mantissa: i64, divisor: f64): f64 {
  const rounded = <f64>mantissa;
  const quotient = rounded / divisor;
  const product = quotient * divisor;
  const quotientHigh = highHalf(quotient);
  const quotientLow = quotient - quotientHigh;
  const divisorHigh = highHalf(divisor);
  const divisorLow = divisor - divisorHigh;
  let productError = quotientHigh * divisorHigh - product;
  productError += quotientHigh * divisorLow;
  productError += quotientLow * divisorHigh;
  productError += quotientLow * divisorLow;
  const remainder = rounded - product - productError + <f64>(mantissa - <i64>rounded);
  const correction = remainder / divisor;
  const result = quotient + correction * (1 + ERROR_BOUND);
  return result === quotient + correction * (1 - ERROR_BOUND) ? result : UNDECIDED;
}

/** The double nearest to `mantissa` times ten to the `exponent`, or UNDECIDED. */
function scaled(mantissa: i64, exponent: i32): f64 {
  if (abs(exponent) > EXACT_POWERS) return UNDECIDED;
  const power = load<f64>(POWERS_OF_TEN + ((<usize>abs(exponent)) << 3));
  if (mantissa > EXACT_MANTISSA) return exponent > 0 ? UNDECIDED : divideLong(mantissa, power);
  // Both numbers are exact, so the result is rounded once, as it should be.
  return exponent < 0 ? <f64>mantissa / power : <f64>mantissa * power;
}

/** Up to two digits after the letter at `start`, and sets `exponentEnd`. With no digit, that stays at the letter. */
function readExponent(start: usize): i32 {
  const sign = load<u8>(start + 1);
  let at = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  exponentEnd = start;
  if (digitAt(at) >= 10) return 0;
  let exponent = <i32>digitAt(at++);
  if (digitAt(at) < 10) exponent = exponent * 10 + digitAt(at++);
  exponentEnd = at;
  return sign === MINUS ? -exponent : exponent;
}

/**
 * Reads pairs from `start` while they have the usual spelling and their indices ascend and stay below `width`. Stores
 * them from `stored` on, and returns the new count. `position()` is then the first unread byte that is not a blank. The
 * text must end in a line feed.
 */
export function readPairs(
  start: usize,
  indices: usize,
  values: usize,
  stored: usize,
  lastIndex: i32,
  base: i32,
  width: i32,
): usize {
  let at = start;
  let count = stored;
  let previous = lastIndex;
  let pairStart = start;
  while (true) {
    while (load<u8>(at) === SPACE || load<u8>(at) === TAB) at++;
    pairStart = at;

    let index: i32 = 0;
    for (; digitAt(at) < 10; at++) index = index * 10 + digitAt(at);
    if (load<u8>(at) !== COLON || at === pairStart || at - pairStart > MAX_INDEX_DIGITS) break;
    index -= base;
    if (index <= previous || index >= width) break;

    at++;
    const isNegative = load<u8>(at) === MINUS;
    at += <usize>isNegative;
    const digitsStart = at;
    let mantissa: i64 = 0;
    for (; digitAt(at) < 10; at++) mantissa = mantissa * 10 + digitAt(at);
    let digits = at - digitsStart;
    if (digits > MAX_DIGITS) break;
    if (digits === 0 && !startsFraction(at)) break;
    let exponent: i32 = 0;
    if (load<u8>(at) === POINT) {
      const fractionStart = ++at;
      if (mantissa === 0) {
        digits = 0;
        while (load<u8>(at) === ZERO) at++;
      }
      const significantStart = at;
      for (; digitAt(at) < 10; at++) mantissa = mantissa * 10 + digitAt(at);
      if (digits + at - significantStart > MAX_DIGITS) break;
      exponent = <i32>(fractionStart - at);
    }
    if ((load<u8>(at) | LOWER_CASE_BIT) === LETTER_E) {
      exponent += readExponent(at);
      at = exponentEnd;
    }
    const next = load<u8>(at);
    if (next !== SPACE && next !== TAB && next !== LINE_FEED && next !== CARRIAGE_RETURN) break;

    const value = exponent === 0 ? <f64>mantissa : scaled(mantissa, exponent);
    if (value === UNDECIDED) break;
    store<i32>(indices + (count << 2), index);
    store<f64>(values + (count << 3), isNegative ? -value : value);
    count++;
    previous = index;
    // One space is the rule, and skipping it here spares the loop above a turn.
    at += <usize>(next === SPACE);
  }
  stoppedAt = pairStart;
  return count;
}
