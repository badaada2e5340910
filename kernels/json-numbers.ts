// Writes a long JSON list of finite numbers, as JavaScript spells them.
import { putAscii, putDigits, putShortest } from './parts/numerals';
import { POWER_TABLE_BYTES } from './parts/shortest';

const MINUS: u8 = 45;
/** From here on a whole number is written with an exponent. */
const LEAST_WITH_EXPONENT: f64 = 1e21;

export const scratchBytes: usize = POWER_TABLE_BYTES;

/** Negative zero is `-0.0`, so that it reads back with its sign. */
function putNumber(start: usize, value: f64, powers: usize): usize {
  store<u8>(start, MINUS);
  const at = start + usize(reinterpret<i64>(value) < 0);
  const size = abs(value);
  if (size === 0 && at > start) return putAscii(at, '0.0');
  if (size <= f64.MAX_SAFE_INTEGER && size === floor(size)) return putDigits(at, u64(i64(size)));
  const end = putShortest(at, size, powers);
  return size > f64.MAX_SAFE_INTEGER && size < LEAST_WITH_EXPONENT ? end - '.0'.length : end;
}

/** Writes `separator` before the first number of each line, and a comma and a space before the others. */
export function printNumbers(
  numbers: usize,
  count: usize,
  perLine: usize,
  separator: usize,
  separatorLength: usize,
  scratch: usize,
  out: usize,
): usize {
  memory.fill(scratch, 0, POWER_TABLE_BYTES);
  let to = out;
  for (let item: usize = 0; item < count; item++) {
    if (item % perLine === 0) {
      for (let at: usize = 0; at < separatorLength; at += 16) v128.store(to + at, v128.load(separator + at));
      to += separatorLength;
    } else {
      to = inline.always(putAscii(to, ', '));
    }
    to = putNumber(to, load<f64>(numbers + 8 * item), scratch);
  }
  return to - out;
}
