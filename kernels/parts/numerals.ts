// Prints numbers. Each function writes at `at` and returns the end, and may overwrite up to 64 bytes after `at`.
import { decimalExponent, shortestDigits } from './shortest';

const MINUS: u8 = 45;
const POINT: u8 = 46;
const ZERO: u8 = 48;
const EIGHT_ZEROS = (u64.MAX_VALUE / 255) * ZERO;
const HUNDRED_MILLION: u64 = 100_000_000;
/** As in JavaScript, an exponent is written past so many digits before the point, or zeros after it. */
const MAX_WHOLE_DIGITS = 21;
const MAX_LEADING_ZEROS = 5;

/** At most 16 ASCII characters. */
export function putAscii(at: usize, word: string): usize {
  const units = changetype<usize>(word);
  v128.store(at, i8x16.narrow_i16x8_u(v128.load(units), v128.load(units, 16)));
  return at + word.length;
}

/** Copies 32 bytes, which is more than any number takes. The places may overlap. */
export function copyNumeral(to: usize, from: usize): void {
  const secondHalf = v128.load(from, 16);
  v128.store(to, v128.load(from));
  v128.store(to, secondHalf, 16);
}

/** A digit in each byte, the first in the lowest. Each step halves all the groups, dividing by a multiplication. */
function eightDigits(value: u32): u64 {
  const fours = u64(value / 10000) | (u64(value % 10000) << 32);
  const hundreds = ((fours * 10486) >> 20) & 0x7f0000007f;
  const pairs = hundreds | ((fours - 100 * hundreds) << 16);
  const tens = ((pairs * 103) >> 10) & 0xf000f000f000f;
  return tens | ((pairs - 10 * tens) << 8);
}

export function putDigits(at: usize, value: u64): usize {
  if (value < 10) {
    store<u8>(at, ZERO + u8(value));
    return at + 1;
  }
  if (value < HUNDRED_MILLION) {
    const digits = inline.always(eightDigits(u32(value)));
    const leadingZeros = ctz(digits) >> 3;
    store<u64>(at, (digits | EIGHT_ZEROS) >> (8 * leadingZeros));
    return at + 8 - usize(leadingZeros);
  }
  const end = putDigits(at, value / HUNDRED_MILLION);
  store<u64>(end, inline.always(eightDigits(u32(value % HUNDRED_MILLION))) | EIGHT_ZEROS);
  return end + 8;
}

export function putInteger(at: usize, value: i64): usize {
  store<u8>(at, MINUS);
  return putDigits(at + usize(value < 0), u64(value < 0 ? -value : value));
}

/** Inserts a decimal point at `at`, among the digits that end at `end`. */
function insertPoint(at: usize, end: usize): usize {
  copyNumeral(at + 1, at);
  store<u8>(at, POINT);
  return end + 1;
}

/** A finite double above zero, as JavaScript spells it, but with `.0` after a whole number. */
export function putShortest(at: usize, value: f64, powers: usize): usize {
  let end = putDigits(at, shortestDigits(value, powers));
  const wholeDigits = i32(end - at) + decimalExponent;
  while (load<u8>(end - 1) === ZERO) end--;

  if (wholeDigits > MAX_WHOLE_DIGITS || wholeDigits < -MAX_LEADING_ZEROS) {
    if (end > at + 1) end = insertPoint(at + 1, end);
    return putInteger(putAscii(end, wholeDigits > 0 ? 'e+' : 'e'), wholeDigits - 1);
  }
  if (wholeDigits <= 0) {
    const prefixLength = usize(2 - wholeDigits);
    copyNumeral(at + prefixLength, at);
    for (let zero = at; zero < at + prefixLength; zero++) store<u8>(zero, ZERO);
    store<u8>(at + 1, POINT);
    return end + prefixLength;
  }
  const point = at + wholeDigits;
  if (point < end) return insertPoint(point, end);
  for (; end < point; end++) store<u8>(end, ZERO);
  return putAscii(end, '.0');
}
