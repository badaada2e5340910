// Reads the numbers among the cells of a text format.

const MOST_EXACT_DIGITS: usize = 15;
const MOST_INT_DIGITS: usize = 9;

/** The value of one to eight digits, read all at once; else -1. A loop over them would be mispredicted. */
function shortWhole(at: usize, length: usize): i32 {
  const eachByte = u64.MAX_VALUE / 255;
  const digits = (load<u64>(at) ^ (eachByte * 48)) << u64(64 - 8 * length);
  const areDigits = ((digits | (digits + eachByte * 6)) & (eachByte * 0xf0)) === 0;
  const pairs = (digits * 10 + (digits >> 8)) & ((u64.MAX_VALUE / 65535) * 255);
  const fours = (pairs * 100 + (pairs >> 16)) & 0xffff0000ffff;
  return select<i32>(i32(fours * 10000 + (fours >> 32)), -1, areDigits && length - 1 < 8);
}

/**
 * Reads the cells that are plainly numbers: digits with perhaps a minus and, if `takesPoint`, a point. Marks every
 * other row as pending, a leading zero included, and returns whether there is one.
 */
export function readPlainNumbers(
  input: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  takesPoint: bool,
  quotesMakeText: bool,
  values: usize,
  pending: usize,
): bool {
  const mostDigits = takesPoint ? MOST_EXACT_DIGITS : MOST_INT_DIGITS;
  let hasPending = 0;
  for (let row: usize = 0; row < rows; row++) {
    const start = input + load<usize>(starts + 4 * row);
    const end = input + load<usize>(ends + 4 * row);
    const isNegative = load<u8>(start) === 45;
    const isString = quotesMakeText && start > input && load<u8>(start - 1) === 34;
    const first = start + usize(isNegative);
    const short = inline.always(shortWhole(first, end - first));
    if (short > 0 && !isString && load<u8>(first) !== 48) {
      store<f64>(values + 8 * row, f64(select<i32>(-short, short, isNegative)));
      store<u8>(pending + row, 0);
      continue;
    }
    let at = first;
    let mantissa: i64 = 0;
    for (; at < end && u32(load<u8>(at)) - 48 < 10; at++) mantissa = mantissa * 10 + load<u8>(at) - 48;
    let isPlain = at > first && (load<u8>(first) !== 48 || at - start === 1);
    let value = f64(mantissa);
    if (takesPoint && at < end && at > first && load<u8>(at) === 46) {
      let divisor: i64 = 1;
      for (at++; at < end && u32(load<u8>(at)) - 48 < 10; at++) {
        mantissa = mantissa * 10 + load<u8>(at) - 48;
        divisor *= 10;
      }
      // Both numbers are exact, so their quotient is rounded once, as it should be.
      value = f64(mantissa) / f64(divisor);
      isPlain = true;
    }
    const isPending = i32(!isPlain || isString || at !== end || end - first > mostDigits);
    store<f64>(values + 8 * row, isPending ? 0 : isNegative ? -value : value);
    store<u8>(pending + row, isPending);
    hasPending |= isPending;
  }
  return hasPending === 1;
}
