// Parses numbers from UTF-8 bytes, without making strings. The results equal `Number(text)`.
import { asBuffer } from './text.ts';

/** How a number was spelt. */
export const NumberForm = {
  None: 0,
  Integer: 1,
  /** An integer with more digits than a double is sure to hold. */
  LongInteger: 2,
  Decimal: 3,
  NotFinite: 4,
} as const;

export const POINT = 46;
export const COMMA = 44;
const [ZERO, MINUS, PLUS, LETTER_E] = [48, 45, 43, 101];
const LOWER_CASE_BIT = 32;
const EXACT_DIGITS = 15;
/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const NOT_FINITE = new Map([
  ['nan', Number.NaN],
  ['inf', Number.POSITIVE_INFINITY],
  ['infinity', Number.POSITIVE_INFINITY],
]);
const MISSING_MARKERS = ['NA', 'N/A', 'NULL', 'null', '#N/A'].map((word) => Buffer.from(word));

export function asciiAt(bytes: Uint8Array, start: number, end: number): string {
  return asBuffer(bytes).toString('latin1', start, end);
}

export function bytesEqual(word: Uint8Array, bytes: Uint8Array, start: number, end: number): boolean {
  if (word.length !== end - start) return false;
  for (let i = 0; i < word.length; i++) {
    if (word[i] !== bytes[start + i]) return false;
  }
  return true;
}

export function isOneOf(words: readonly Uint8Array[], bytes: Uint8Array, start: number, end: number): boolean {
  for (let i = 0; i < words.length; i++) {
    if (bytesEqual(words[i], bytes, start, end)) return true;
  }
  return false;
}

/** A word that means "missing" in a column that is not text. */
export function isMissingMarker(bytes: Uint8Array, start: number, end: number): boolean {
  return isOneOf(MISSING_MARKERS, bytes, start, end);
}

/** Reads one number at a time into `value`, so that a hot loop allocates nothing. */
export class NumberParser {
  value = Number.NaN;

  constructor(private readonly decimalMark = POINT) {}

  /** Returns the `NumberForm`. The bytes must be the number and nothing else. */
  parse(bytes: Uint8Array, start: number, end: number): number {
    const negative = bytes[start] === MINUS;
    const first = negative || bytes[start] === PLUS ? start + 1 : start;
    let at = first;
    let mantissa = 0;
    let markAt = -1;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) mantissa = mantissa * 10 + digit;
      else if (bytes[at] === this.decimalMark && markAt < 0) markAt = at;
      else break;
    }
    const digits = at - first - (markAt < 0 ? 0 : 1);
    if (digits <= 0) return this.parseWord(bytes, first, end, negative);
    if (at < end || digits > EXACT_DIGITS) return this.parseSlowly(bytes, start, at, end, markAt >= 0);
    // Both numbers are exact, so their quotient is rounded once, as it should be.
    const magnitude = markAt < 0 ? mantissa : mantissa / POWERS_OF_TEN[end - markAt - 1];
    this.value = negative ? -magnitude : magnitude;
    return markAt < 0 ? NumberForm.Integer : NumberForm.Decimal;
  }

  private parseSlowly(bytes: Uint8Array, start: number, digitsEnd: number, end: number, hasMark: boolean): number {
    const hasExponent = digitsEnd < end;
    if (hasExponent && !isExponent(bytes, digitsEnd, end)) return NumberForm.None;
    const text = asciiAt(bytes, start, end);
    this.value = Number(this.decimalMark === POINT ? text : text.replace(',', '.'));
    return hasMark || hasExponent ? NumberForm.Decimal : NumberForm.LongInteger;
  }

  private parseWord(bytes: Uint8Array, start: number, end: number, negative: boolean): number {
    if (end - start !== 'inf'.length && end - start !== 'infinity'.length) return NumberForm.None;
    const initial = String.fromCharCode(bytes[start] | LOWER_CASE_BIT);
    if (initial !== 'i' && initial !== 'n') return NumberForm.None;
    const value = NOT_FINITE.get(asciiAt(bytes, start, end).toLowerCase());
    if (value === undefined) return NumberForm.None;
    this.value = negative ? -value : value;
    return NumberForm.NotFinite;
  }
}

function isExponent(bytes: Uint8Array, start: number, end: number): boolean {
  if ((bytes[start] | LOWER_CASE_BIT) !== LETTER_E) return false;
  const first = bytes[start + 1] === MINUS || bytes[start + 1] === PLUS ? start + 2 : start + 1;
  for (let at = first; at < end; at++) {
    if (bytes[at] < ZERO || bytes[at] > ZERO + 9) return false;
  }
  return first < end;
}

/** Parses digits that `NumberParser` found to be a `LongInteger`. Undefined if they do not fit 64 bits. */
export function parseLong(bytes: Uint8Array, start: number, end: number): bigint | undefined {
  if (end - start > 64) return undefined;
  const value = BigInt(asciiAt(bytes, start, end));
  return BigInt.asIntN(64, value) === value ? value : undefined;
}
