// Parses the cells of a text format that are plain decimal numbers.

const MAX_EXACT_DIGITS: usize = 15;
const MAX_INT_DIGITS: usize = 9;
const MAX_LONG_DIGITS: usize = 18;

// The kinds of pending cell.
const EMPTY = 1;
const OTHER = 2;

const EACH_BYTE = u64.MAX_VALUE / 255;
const QUOTE = 34;
const MINUS = 45;
const ZERO = 48;
const POINT = 46;
const POWERS_OF_TEN = memory.data<f64>([1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7]);

/** The value of the first one to eight bytes, if they are digits; else -1. A loop over them would be mispredicted. */
function shortInteger(bytes: u64, length: usize): i32 {
  const digits = (bytes ^ (EACH_BYTE * ZERO)) << u64(64 - 8 * length);
  const areDigits = ((digits | (digits + EACH_BYTE * 6)) & (EACH_BYTE * 0xf0)) === 0;
  const pairs = (digits * 10 + (digits >> 8)) & ((u64.MAX_VALUE / 65535) * 255);
  const fours = (pairs * 100 + (pairs >> 16)) & 0xffff0000ffff;
  return select<i32>(i32(fours * 10000 + (fours >> 32)), -1, areDigits && length - 1 < 8);
}

/** The value of up to eight bytes, if they are digits with a point after the first or a later one; else -1. */
function shortDecimal(bytes: u64, length: usize): f64 {
  const zeroAtPoint = bytes ^ (EACH_BYTE * POINT);
  const point = usize(ctz((zeroAtPoint - EACH_BYTE) & ~zeroAtPoint & (EACH_BYTE * 0x80)) >> 3);
  if (length > 8 || point === 0 || point >= length) return -1;
  const beforePoint = (u64(1) << u64(8 * point)) - 1;
  const mantissa = inline.always(shortInteger((bytes & beforePoint) | ((bytes >> 8) & ~beforePoint), length - 1));
  return mantissa < 0 ? -1 : f64(mantissa) / load<f64>(POWERS_OF_TEN + 8 * (length - 1 - point));
}

/**
 * Reads the cells that are plainly numbers: digits with perhaps a minus and, if `allowsDecimals`, a point. Marks every
 * other row as pending, a leading zero included, and returns the kinds of those as bits.
 */
export function parsePlainNumbers(
  input: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  allowsDecimals: bool,
  quotesMakeText: bool,
  values: usize,
  pending: usize,
): i32 {
  const maxDigits = allowsDecimals ? MAX_EXACT_DIGITS : MAX_INT_DIGITS;
  let found = 0;
  let wasDecimal = false;
  for (let row: usize = 0; row < rows; row++) {
    const start = input + load<usize>(starts + 4 * row);
    const end = input + load<usize>(ends + 4 * row);
    if (start === end) {
      store<f64>(values + 8 * row, 0);
      store<u8>(pending + row, 1);
      found |= EMPTY;
      continue;
    }
    const isNegative = load<u8>(start) === MINUS;
    const isString = quotesMakeText && start > input && load<u8>(start - 1) === QUOTE;
    const first = start + usize(isNegative);
    const bytes = load<u64>(first);
    // A column's numbers are mostly of one form, so the form of the last is tried first.
    let short: f64 = wasDecimal ? inline.always(shortDecimal(bytes, end - first)) : -1;
    if (short < 0) {
      const startsWell = i32(u8(bytes) !== ZERO) | i32(end - start === 1);
      const whole = select<i32>(inline.always(shortInteger(bytes, end - first)), -1, startsWell);
      short = f64(whole);
      if (whole >= 0) wasDecimal = false;
      else if (allowsDecimals && !wasDecimal) {
        short = inline.always(shortDecimal(bytes, end - first));
        wasDecimal = short >= 0;
      }
    }
    if (short >= 0 && !isString) {
      store<u64>(values + 8 * row, reinterpret<u64>(short) | (u64(isNegative) << 63));
      store<u8>(pending + row, 0);
      continue;
    }
    let at = first;
    let mantissa: i64 = 0;
    for (; at < end && u32(load<u8>(at)) - ZERO < 10; at++) mantissa = mantissa * 10 + load<u8>(at) - ZERO;
    let isPlain = at > first && (load<u8>(first) !== ZERO || at - start === 1);
    let value = f64(mantissa);
    if (allowsDecimals && at < end && at > first && load<u8>(at) === POINT) {
      let divisor: i64 = 1;
      for (at++; at < end && u32(load<u8>(at)) - ZERO < 10; at++) {
        mantissa = mantissa * 10 + load<u8>(at) - ZERO;
        divisor *= 10;
      }
      // Both numbers are exact, so their quotient is rounded once, as it should be.
      value = f64(mantissa) / f64(divisor);
      isPlain = true;
    }
    const isPending = i32(!isPlain || isString || at !== end || end - first > maxDigits);
    const signed = isNegative ? -value : value;
    store<f64>(values + 8 * row, isPending ? 0 : signed);
    store<u8>(pending + row, isPending);
    found |= OTHER * isPending;
  }
  return found;
}

/** As `parsePlainNumbers`, for 64-bit integers. Returns whether a cell is pending. */
export function parsePlainLongs(
  input: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  quotesMakeText: bool,
  values: usize,
  pending: usize,
): bool {
  let found = 0;
  for (let row: usize = 0; row < rows; row++) {
    const start = input + load<usize>(starts + 4 * row);
    const end = input + load<usize>(ends + 4 * row);
    const isNegative = start < end && load<u8>(start) === MINUS;
    const isString = quotesMakeText && start > input && load<u8>(start - 1) === QUOTE;
    const first = start + usize(isNegative);
    const startsWell = load<u8>(first) !== ZERO || end - start === 1;
    let isPlain = end - first - 1 < MAX_LONG_DIGITS && startsWell && !isString;
    let value: i64 = 0;
    // The first group takes the digits that are left over from groups of eight.
    let length = ((end - first - 1) & 7) + 1;
    for (let at = first; isPlain && at < end; length = 8) {
      const group = inline.always(shortInteger(load<u64>(at), length));
      value = value * 100_000_000 + group;
      isPlain = group >= 0;
      at += length;
    }
    const signed = isNegative ? -value : value;
    store<i64>(values + 8 * row, isPlain ? signed : 0);
    store<u8>(pending + row, i32(!isPlain));
    found |= i32(!isPlain);
  }
  return found === 1;
}
