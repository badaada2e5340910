// `get_json_object` on the bytes of standard JSON. Any other text is left to json-paths.ts, which tests hold this to.
import { decodeUtf8, encodeUtf8, type TextBuilder } from '../../table/text.ts';
import { EVERY_ITEM, type PathStep, textAtPath } from './json-paths.ts';
import { hasBytesAt, type TextScan } from './text-scans.ts';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const MINUS = 0x2d;
const PLUS = 0x2b;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const SPACE = 0x20;
const LETTER_E = 0x65;
const LOWER_CASE_BIT = 0x20;
const [TRUE, FALSE, NULL] = ['true', 'false', 'null'].map(encodeUtf8);
const [TAB, LINE_FEED, RETURN, LETTER_U] = encodeUtf8('\t\n\ru');
const ESCAPE_LETTERS = encodeUtf8('"\\/bfnrt');
const HEX_DIGITS = encodeUtf8('0123456789abcdefABCDEF');

/** Both are well within Spark's limits. */
const MAX_DEPTH = 100;
const MAX_NUMBER_LENGTH = 100;
/** In place of a position. */
const UNUSUAL = -1;

function skipSpaces(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] <= SPACE) {
    const byte = bytes[at];
    if (byte !== SPACE && byte !== LINE_FEED && byte !== TAB && byte !== RETURN) break;
    at++;
  }
  return at;
}

/** There must be at least one. */
function skipDigits(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] >= ZERO && bytes[at] <= NINE) at++;
  return at > start ? at : UNUSUAL;
}

function skipNumber(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = skipDigits(bytes, first, end);
  if (at === UNUSUAL || (bytes[first] === ZERO && at > first + 1)) return UNUSUAL;
  if (at < end && bytes[at] === POINT) at = skipDigits(bytes, at + 1, end);
  if (at !== UNUSUAL && at + 1 < end && (bytes[at] | LOWER_CASE_BIT) === LETTER_E) {
    const isSigned = bytes[at + 1] === PLUS || bytes[at + 1] === MINUS;
    at = skipDigits(bytes, isSigned ? at + 2 : at + 1, end);
  }
  return at - start > MAX_NUMBER_LENGTH ? UNUSUAL : at;
}

function skipWord(bytes: Uint8Array, start: number, end: number, word: Uint8Array): number {
  return start + word.length <= end && hasBytesAt(bytes, start, word) ? start + word.length : UNUSUAL;
}

function isEscapeAt(bytes: Uint8Array, start: number, end: number): boolean {
  if (start + 1 >= end) return false;
  if (bytes[start + 1] !== LETTER_U) return ESCAPE_LETTERS.includes(bytes[start + 1]);
  return start + 6 <= end && bytes.subarray(start + 2, start + 6).every((byte) => HEX_DIGITS.includes(byte));
}

/** Each `skip` method takes the position of a value's first byte, and gives the one after its last. */
class PathScanner {
  private foundStart = UNUSUAL;
  private foundEnd = UNUSUAL;
  private lastBackslash = UNUSUAL;

  /** A step is a key's bytes, or an index. */
  constructor(private readonly steps: readonly (Uint8Array | number)[]) {}

  scan(bytes: Uint8Array, start: number, end: number, results: TextBuilder): boolean {
    this.foundStart = UNUSUAL;
    this.lastBackslash = UNUSUAL;
    const first = skipSpaces(bytes, start, end);
    if (this.skipValue(bytes, first, end, 0, true) === UNUSUAL) return false;
    if (this.foundStart === UNUSUAL) results.add(null);
    else this.addFound(bytes, results);
    return true;
  }

  /** Spark keeps a whole number, a boolean and a string without escapes as they are, and prints the rest anew. */
  private addFound(bytes: Uint8Array, results: TextBuilder): void {
    const { foundStart: start, foundEnd: end } = this;
    const first = bytes[start];
    const isBoolean = first === TRUE[0] || first === FALSE[0];
    const digitsStart = first === MINUS && bytes[start + 1] !== ZERO ? start + 1 : start;
    if (first === QUOTE && (this.lastBackslash < start || !bytes.subarray(start, end).includes(BACKSLASH))) {
      results.appendBytes(bytes, start + 1, end - 1);
    } else if (isBoolean || skipDigits(bytes, digitsStart, end) === end) {
      results.appendBytes(bytes, start, end);
    } else {
      results.appendString(textAtPath(decodeUtf8(bytes, start, end), []) as string);
    }
    results.endRow();
  }

  /** With `isOnPath`, the first `depth` steps lead to this value. */
  private skipValue(bytes: Uint8Array, start: number, end: number, depth: number, isOnPath: boolean): number {
    if (start >= end || depth > MAX_DEPTH) return UNUSUAL;
    const first = bytes[start];
    const step = isOnPath && depth < this.steps.length ? this.steps[depth] : undefined;
    let after: number;
    if (first === QUOTE) after = this.skipString(bytes, start, end);
    else if (first === OPEN_OBJECT) after = this.skipObject(bytes, start, end, depth, step);
    else if (first === OPEN_ARRAY) after = this.skipArray(bytes, start, end, depth, step);
    else if (first <= NINE) after = skipNumber(bytes, start, end);
    else if (first === TRUE[0]) after = skipWord(bytes, start, end, TRUE);
    else after = skipWord(bytes, start, end, first === FALSE[0] ? FALSE : NULL);
    if (isOnPath && step === undefined) {
      this.foundStart = start;
      this.foundEnd = after;
    }
    return after;
  }

  private skipString(bytes: Uint8Array, start: number, end: number): number {
    for (let at = start + 1; at < end; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) return at + 1;
      if (byte !== BACKSLASH) continue;
      if (!isEscapeAt(bytes, at, end)) return UNUSUAL;
      this.lastBackslash = at++;
    }
    return UNUSUAL;
  }

  /** Of a key that repeats, the first member that leads to a value counts. A null member leads to none. */
  private skipObject(bytes: Uint8Array, start: number, end: number, depth: number, step?: Uint8Array | number): number {
    const key = typeof step === 'object' ? step : undefined;
    let at = skipSpaces(bytes, start + 1, end);
    if (at < end && bytes[at] === CLOSE_OBJECT) return at + 1;
    while (at < end && bytes[at] === QUOTE) {
      const keyEnd = this.skipString(bytes, at, end);
      const isSought = key !== undefined && this.foundStart === UNUSUAL;
      if (keyEnd === UNUSUAL || (isSought && this.lastBackslash > at)) return UNUSUAL;
      const isKey = isSought && keyEnd - at - 2 === key.length && hasBytesAt(bytes, at + 1, key);
      at = skipSpaces(bytes, keyEnd, end);
      if (at === end || bytes[at] !== COLON) return UNUSUAL;
      at = skipSpaces(bytes, at + 1, end);
      at = this.skipValue(bytes, at, end, depth + 1, isKey && bytes[at] !== NULL[0]);
      if (at === UNUSUAL) return UNUSUAL;
      at = skipSpaces(bytes, at, end);
      if (at < end && bytes[at] === CLOSE_OBJECT) return at + 1;
      if (at === end || bytes[at] !== COMMA) return UNUSUAL;
      at = skipSpaces(bytes, at + 1, end);
    }
    return UNUSUAL;
  }

  private skipArray(bytes: Uint8Array, start: number, end: number, depth: number, step?: Uint8Array | number): number {
    let at = skipSpaces(bytes, start + 1, end);
    if (at < end && bytes[at] === CLOSE_ARRAY) return at + 1;
    for (let index = 0; ; index++) {
      at = this.skipValue(bytes, at, end, depth + 1, index === step);
      if (at === UNUSUAL) return UNUSUAL;
      at = skipSpaces(bytes, at, end);
      if (at < end && bytes[at] === CLOSE_ARRAY) return at + 1;
      if (at === end || bytes[at] !== COMMA) return UNUSUAL;
      at = skipSpaces(bytes, at + 1, end);
    }
  }
}

/** Undefined for a path that is empty or has `[*]`. */
export function jsonPathScan(path: readonly PathStep[]): TextScan | undefined {
  if (path.length === 0 || path.includes(EVERY_ITEM)) return undefined;
  const scanner = new PathScanner(path.map((step) => (typeof step === 'string' ? encodeUtf8(step) : (step as number))));
  return (bytes, start, end, results) => scanner.scan(bytes, start, end, results);
}
