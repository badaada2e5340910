// Parses the cells of a text format that are plain decimal numbers.
import { productHigh } from './parts/wide-product';

const MAX_EXACT_DIGITS: usize = 15;
const MAX_INT_DIGITS: usize = 9;
const MAX_LONG_DIGITS: usize = 18;
const CACHE_LINE_BYTES: usize = 64;
/** The processor fetches nearer cells ahead by itself. */
const MIN_FAR_BYTES: usize = 512;

export const minPower: i32 = -64;
export const maxPower: i32 = 40;

// The kinds of pending cell.
const EMPTY = 1;
const OTHER = 2;

const EACH_BYTE = u64.MAX_VALUE / 255;
const QUOTE = 34;
const MINUS = 45;
const ZERO = 48;
const POINT = 46;
const PLUS = 43;
const LETTER_E = 101;
const LOWER_CASE_BIT = 32;
const NO_EXPONENT = i32.MIN_VALUE;
const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
/** By a cell's length, up to 8: a mask of that many bytes at the end of a word. */
const TAIL_MASKS = memory.data<i64>([0, -1 << 56, -1 << 48, -1 << 40, -1 << 32, -1 << 24, -1 << 16, -1 << 8, -1]);
/** After the point comes a byte that UTF-8 never has, to stand for it where none is allowed. */
const CHARACTERS = memory.data<u8>([48, 45, 46, 0xff, 9]);
/** What joins digits to pairs, pairs to fours, and fours to eights. */
const DIGIT_FACTORS = memory.data<u16>([2561, 2561, 100, 1, 10_000, 1]);

/** The value of the first one to eight bytes, if they are digits; else -1. A loop over them would be mispredicted. */
function shortInteger(bytes: u64, length: usize): i32 {
  const digits = (bytes ^ (EACH_BYTE * ZERO)) << u64(64 - 8 * length);
  const areDigits = ((digits | (digits + EACH_BYTE * 6)) & (EACH_BYTE * 0xf0)) === 0;
  const pairs = (digits * 10 + (digits >> 8)) & ((u64.MAX_VALUE / 65535) * 255);
  const fours = (pairs * 100 + (pairs >> 16)) & 0xffff0000ffff;
  return select<i32>(i32(fours * 10000 + (fours >> 32)), -1, areDigits && length - 1 < 8);
}

/** Takes what is loaded only to have it in the cache, so that the loads are not optimised away. */
const FETCHED = memory.data(4);

/** In a wide table each cell of a column misses the cache. In a loop of their own, many of those misses overlap. */
function prefetchFarCells(input: usize, ends: usize, rows: usize, values: usize): void {
  if (rows < 2 || load<usize>(ends, 4) - load<usize>(ends) < MIN_FAR_BYTES) return;
  let sum = 0;
  for (let at = ends; at < ends + 4 * rows; at += 4) sum ^= load<u8>(input + load<usize>(at));
  for (let at = values; at < values + 8 * rows; at += CACHE_LINE_BYTES) sum ^= load<u8>(at);
  store<i32>(FETCHED, sum);
}

/** The offset in TAIL_MASKS for a cell. One that is too long, or a JSON string, gets the mask of an empty one. */
function maskOffset(length: usize, end: usize, quotesMakeText: bool): usize {
  if (quotesMakeText && load<u8>(end) === QUOTE) return 0;
  return 8 * select<usize>(length, 0, length <= 8);
}

/** The first byte that the mask has in each lane. */
function firstByteOf(mask: v128): v128 {
  return v128.andnot(mask, i64x2.shl(mask, 8));
}

/** Each lane's eight bytes are decimal digits. Gives the value of each four. */
function groupsOfFour(digits: v128, pairFactors: v128, fourFactors: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, pairFactors), 8), fourFactors);
}

/**
 * Reads the cells of up to eight bytes that are digits, with perhaps a minus and, if `allowsDecimals`, a point after the
 * first digit or a later one. Marks every other row as pending, `007` and `-0` too, and returns the kinds of those as
 * bits. It takes two cells at a time, each at the end of a 64-bit lane, and has no branch that depends on one.
 */
export function parseShortNumbers(
  input: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  allowsDecimals: bool,
  quotesMakeText: bool,
  values: usize,
  pending: usize,
): i32 {
  prefetchFarCells(input, ends, rows, values);
  // V8 would build a literal anew at each use.
  const zeroDigits = v128.load8_splat(CHARACTERS);
  const minuses = v128.load8_splat(CHARACTERS, 1);
  const points = v128.load8_splat(CHARACTERS + (allowsDecimals ? 2 : 3));
  const nines = v128.load8_splat(CHARACTERS, 4);
  const pairFactors = v128.load32_splat(DIGIT_FACTORS);
  const fourFactors = v128.load32_splat(DIGIT_FACTORS, 4);
  const eightFactors = v128.load32_splat(DIGIT_FACTORS, 8);
  const none = i64x2.splat(0);
  const all = i64x2.splat(-1);
  let pendingCount = 0;
  let emptyCount = 0;
  for (let row: usize = 0; row < rows; row += 2) {
    const other = min(row + 1, rows - 1);
    const end = input + load<usize>(ends + 4 * row);
    const otherEnd = input + load<usize>(ends + 4 * other);
    const length = end - input - load<usize>(starts + 4 * row);
    const otherLength = otherEnd - input - load<usize>(starts + 4 * other);
    const maskAt = TAIL_MASKS + inline.always(maskOffset(length, end, quotesMakeText));
    const otherMaskAt = TAIL_MASKS + inline.always(maskOffset(otherLength, otherEnd, quotesMakeText));
    const cell = v128.load64_lane(otherMaskAt, v128.load64_zero(maskAt), 1);
    const bytes = v128.load64_lane(otherEnd - 8, v128.load64_zero(end - 8), 1);

    const minus = v128.and(i8x16.eq(bytes, minuses), inline.always(firstByteOf(cell)));
    const body = v128.andnot(cell, minus);
    const first = inline.always(firstByteOf(body));
    const point = v128.and(i8x16.eq(bytes, points), body);
    const digits = v128.and(i8x16.sub(bytes, zeroDigits), v128.andnot(body, point));
    // As a digit, a 1 in the place of the point is the power of ten to divide by.
    const pointDigit = i8x16.abs(point);
    const beforePoint = i64x2.add(pointDigit, all);
    const hasNoPoint = i64x2.eq(point, none);

    const badPoints = v128.and(pointDigit, v128.or(beforePoint, first));
    const isOneByte = i64x2.eq(i64x2.shl(cell, 8), none);
    const leadingZero = v128.and(v128.and(i8x16.eq(digits, none), first), v128.andnot(hasNoPoint, isOneByte));
    const faults = v128.or(i8x16.sub_sat_u(digits, nines), v128.or(badPoints, leadingZero));
    const isNumber = v128.andnot(i64x2.eq(faults, none), i64x2.eq(body, none));

    const moved = v128.and(digits, v128.andnot(beforePoint, hasNoPoint));
    const joined = v128.or(v128.xor(digits, moved), i64x2.shl(moved, 8));
    const fours = i16x8.narrow_i32x4_s(
      inline.always(groupsOfFour(joined, pairFactors, fourFactors)),
      inline.always(
        groupsOfFour(v128.or(pointDigit, i64x2.shl(i64x2.shr_u(hasNoPoint, 63), 56)), pairFactors, fourFactors),
      ),
    );
    const eights = i32x4.dot_i16x8_s(fours, eightFactors);
    const divisors = f64x2.convert_low_i32x4_s(v128.shuffle<i64>(eights, eights, 1, 1));
    const signs = i64x2.shl(i64x2.ne(minus, none), 63);
    const numbers = v128.or(f64x2.div(f64x2.convert_low_i32x4_s(eights), divisors), signs);
    v128.store(values + 8 * row, v128.and(numbers, isNumber));

    const marks = i64x2.bitmask(isNumber) ^ 3;
    store<u16>(pending + row, (marks & 1) | ((marks & 2) << 7));
    pendingCount += popcnt(marks);
    emptyCount += i32(length === 0) + i32(otherLength === 0);
  }
  return (emptyCount > 0 ? EMPTY : 0) | (pendingCount > emptyCount ? OTHER : 0);
}

/** The digits that `readDigits` has read so far, without their point. */
let mantissa: u64 = 0;

function isDigitAt(at: usize, end: usize): bool {
  return at < end && u32(load<u8>(at)) - ZERO < 10;
}

/** Adds digits to `mantissa` while it has room for them, and returns where it stopped. */
function readDigits(start: usize, end: usize): usize {
  let at = start;
  let digits = mantissa;
  for (; at + 8 <= end && digits < 100_000_000_000; at += 8) {
    const eight = inline.always(shortInteger(load<u64>(at), 8));
    if (eight < 0) break;
    digits = digits * 100_000_000 + u64(eight);
  }
  for (; inline.always(isDigitAt(at, end)) && digits < 1_000_000_000_000_000_000; at++) {
    digits = digits * 10 + u64(load<u8>(at) - ZERO);
  }
  mantissa = digits;
  return at;
}

/** `e`, perhaps a sign, and up to three digits, which must end the cell. Gives NO_EXPONENT for anything else. */
function readExponent(start: usize, end: usize): i32 {
  const sign = load<u8>(start, 1);
  const first = start + 1 + usize(sign === MINUS || sign === PLUS);
  if ((load<u8>(start) | LOWER_CASE_BIT) !== LETTER_E || end - first > 3) return NO_EXPONENT;
  const size = shortInteger(load<u64>(first), end - first);
  if (size < 0) return NO_EXPONENT;
  return sign === MINUS ? -size : size;
}

/**
 * The double nearest to `digits` times ten to the `power`, by the method of Eisel and Lemire. It is -1 for a power that
 * is not in the table, and in the rare case that 64 bits of the product cannot decide the rounding.
 */
function nearestDouble(digits: u64, power: i32, powers: usize): f64 {
  if (power < minPower || power > maxPower) return -1;
  if (digits === 0) return 0;
  const shift = clz(digits);
  const product = i64(
    inline.always(productHigh(digits << shift, load<u64>(powers + 8 * usize(power - minPower)))) >> 1,
  );
  // The exact product lies between these two.
  if (f64(product - 1) !== f64(product + 2)) return -1;
  // In fixed point, the constant is log2(10).
  const binaryExponent = ((power * 217_706) >> 16) + 2 - i32(shift);
  return f64(product) * reinterpret<f64>(u64(binaryExponent + EXPONENT_BIAS) << FRACTION_BITS);
}

/** The size of the number that starts with a digit at `first`, or -1. */
function longNumber(first: usize, end: usize, allowsDecimals: bool, powers: usize): f64 {
  mantissa = 0;
  let at = inline.always(readDigits(first, end));
  if (at === first) return -1;
  if (at === end) {
    const maxDigits = allowsDecimals ? MAX_EXACT_DIGITS : MAX_INT_DIGITS;
    return end - first <= maxDigits && load<u8>(first) !== ZERO ? f64(i64(mantissa)) : -1;
  }
  if (!allowsDecimals) return -1;
  let power = 0;
  if (load<u8>(at) === POINT) {
    const fraction = at + 1;
    at = inline.always(readDigits(fraction, end));
    power = i32(fraction - at);
  }
  const exponent = at < end ? readExponent(at, end) : 0;
  return exponent === NO_EXPONENT ? -1 : inline.always(nearestDouble(mantissa, power + exponent, powers));
}

/**
 * Goes on from `parseShortNumbers` with the pending cells: those of up to 19 significant digits and, if
 * `allowsDecimals`, an exponent. `powers` has the leading 64 bits of each power of ten from minPower to maxPower.
 */
export function parseLongNumbers(
  input: usize,
  starts: usize,
  ends: usize,
  rows: usize,
  allowsDecimals: bool,
  quotesMakeText: bool,
  values: usize,
  pending: usize,
  powers: usize,
): i32 {
  let found = 0;
  for (let row: usize = 0; row < rows; row++) {
    // Most columns have few pending cells.
    while (load<u64>(pending + row) === 0 && row + 8 < rows) row += 8;
    if (load<u8>(pending + row) === 0) continue;
    const start = input + load<usize>(starts + 4 * row);
    const end = input + load<usize>(ends + 4 * row);
    const isNegative = usize(load<u8>(start) === MINUS);
    const isString = quotesMakeText && start > input && load<u8>(start - 1) === QUOTE;
    const magnitude = isString ? -1 : inline.always(longNumber(start + isNegative, end, allowsDecimals, powers));
    if (magnitude < 0) {
      found |= start === end ? EMPTY : OTHER;
      continue;
    }
    store<u64>(values + 8 * row, reinterpret<u64>(magnitude) | (u64(isNegative) << 63));
    store<u8>(pending + row, 0);
  }
  return found;
}

/** As `parseShortNumbers`, for integers of up to 18 digits. Returns whether a cell is pending. */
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
    const hasUsualStart = load<u8>(first) !== ZERO || end - start === 1;
    let isPlain = end - first - 1 < MAX_LONG_DIGITS && hasUsualStart && !isString;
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
