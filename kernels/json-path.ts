// Finds the value at a path in each string of standard JSON, as Spark's `get_json_object` does, and checks all of it.
// Each `skip` function takes the address of a value's first byte, and gives the one after its last, or INVALID.
import { ABSENT, FOUND, FOUND_JSON, sameBytes, UNUSUAL } from './parts/spans';

const QUOTE: u32 = 0x22;
const BACKSLASH: u32 = 0x5c;
const COMMA: u32 = 0x2c;
const COLON: u32 = 0x3a;
const OPEN_OBJECT: u32 = 0x7b;
const CLOSE_OBJECT: u32 = 0x7d;
const OPEN_ARRAY: u32 = 0x5b;
const CLOSE_ARRAY: u32 = 0x5d;
const MINUS: u32 = 0x2d;
const PLUS: u32 = 0x2b;
const POINT: u32 = 0x2e;
const SLASH: u32 = 0x2f;
const ZERO: u32 = 0x30;
const SPACE: u32 = 0x20;
const LOWER_CASE_BIT: u32 = 0x20;
const LETTER_A: u32 = 0x61;
const LETTER_E: u32 = 0x65;
const LETTER_F: u32 = 0x66;
const LETTER_N: u32 = 0x6e;
const LETTER_T: u32 = 0x74;
const LETTER_U: u32 = 0x75;
/** The bits of the tab, the line feed and the carriage return. */
const CONTROL_SPACES: u32 = (1 << 9) | (1 << 10) | (1 << 13);
/** The bits of b, f, n, r and t, counted from a. */
const ESCAPE_LETTERS: u32 = (1 << 1) | (1 << 5) | (1 << 13) | (1 << 17) | (1 << 19);
/** The last four letters of each word, as a little-endian number. */
const TRUE_ENDING: u32 = 0x65757274;
const FALSE_ENDING: u32 = 0x65736c61;
const NULL_ENDING: u32 = 0x6c6c756e;

/** Both are well within Spark's limits. */
const MAX_DEPTH: usize = 100;
const MAX_NUMBER_LENGTH: usize = 100;
/** Past the end of any string, so that nothing more is read after it. */
const INVALID: usize = 0xffffff00;
/** A step is two words: a key's address and length, or 0 and an index. */
const STEP_BYTES: usize = 8;

let steps: usize = 0;
let stepCount: usize = 0;
let end: usize = 0;
let foundStart: usize = 0;
let foundEnd: usize = 0;
let lastBackslash: usize = 0;
let isFoundEscaped = false;

/** 0 past the end. */
function byteAt(at: usize): u32 {
  return at < end ? u32(load<u8>(at)) : 0;
}

function isSpace(byte: u32): bool {
  return byte <= SPACE && (byte === SPACE || ((CONTROL_SPACES >> byte) & 1) === 1);
}

function skipSpaces(start: usize): usize {
  let at = start;
  while (isSpace(byteAt(at))) at++;
  return at;
}

/** There must be at least one. */
function skipDigits(start: usize): usize {
  let at = start;
  while (byteAt(at) - ZERO < 10) at++;
  return at > start ? at : INVALID;
}

function skipNumber(start: usize): usize {
  const first = byteAt(start) === MINUS ? start + 1 : start;
  let at = skipDigits(first);
  if (byteAt(first) === ZERO && at > first + 1) return INVALID;
  if (byteAt(at) === POINT) at = skipDigits(at + 1);
  if ((byteAt(at) | LOWER_CASE_BIT) === LETTER_E) {
    const sign = byteAt(at + 1);
    at = skipDigits(sign === PLUS || sign === MINUS ? at + 2 : at + 1);
  }
  return at - start > MAX_NUMBER_LENGTH ? INVALID : at;
}

function skipEnding(start: usize, ending: u32): usize {
  return start + 4 <= end && load<u32>(start) === ending ? start + 4 : INVALID;
}

/** `start` is after the backslash. */
function isEscape(start: usize): bool {
  const letter = byteAt(start);
  if (letter === QUOTE || letter === BACKSLASH || letter === SLASH) return true;
  if (letter !== LETTER_U) return letter - LETTER_A < 26 && ((ESCAPE_LETTERS >> (letter - LETTER_A)) & 1) === 1;
  for (let at = start + 1; at <= start + 4; at++) {
    const digit = byteAt(at);
    if (digit - ZERO >= 10 && (digit | LOWER_CASE_BIT) - LETTER_A >= 6) return false;
  }
  return true;
}

function skipString(start: usize): usize {
  let at = start + 1;
  while (at < end) {
    const block = v128.load(at);
    const marks = i8x16.bitmask(v128.or(i8x16.eq(block, i8x16.splat(0x22)), i8x16.eq(block, i8x16.splat(0x5c))));
    if (marks === 0) {
      at += 16;
      continue;
    }
    at += ctz(marks);
    if (byteAt(at) === QUOTE) return at + 1;
    if (!isEscape(at + 1)) return INVALID;
    lastBackslash = at;
    at += 2;
  }
  return INVALID;
}

/** Of a key that repeats, the first member that leads to a value counts. A null member leads to none. */
function skipObject(start: usize, depth: usize, step: usize): usize {
  const key: usize = step === 0 ? 0 : load<usize>(step);
  let at = skipSpaces(start + 1);
  if (byteAt(at) === CLOSE_OBJECT) return at + 1;
  while (byteAt(at) === QUOTE) {
    const keyEnd = skipString(at);
    const isSought = key !== 0 && foundStart === 0;
    if (keyEnd === INVALID || (isSought && lastBackslash > at)) return INVALID;
    const length = keyEnd - at - 2;
    const isKey = isSought && length === load<usize>(step, 4) && sameBytes(at + 1, key, length);
    at = skipSpaces(keyEnd);
    if (byteAt(at) !== COLON) return INVALID;
    at = skipSpaces(at + 1);
    at = skipSpaces(skipValue(at, depth + 1, isKey && byteAt(at) !== LETTER_N));
    if (byteAt(at) === CLOSE_OBJECT) return at + 1;
    if (byteAt(at) !== COMMA) return INVALID;
    at = skipSpaces(at + 1);
  }
  return INVALID;
}

function skipArray(start: usize, depth: usize, step: usize): usize {
  const hasIndex = step !== 0 && load<usize>(step) === 0;
  let at = skipSpaces(start + 1);
  if (byteAt(at) === CLOSE_ARRAY) return at + 1;
  for (let index: usize = 0; at < end; index++) {
    at = skipSpaces(skipValue(at, depth + 1, hasIndex && index === load<usize>(step, 4)));
    if (byteAt(at) === CLOSE_ARRAY) return at + 1;
    if (byteAt(at) !== COMMA) return INVALID;
    at = skipSpaces(at + 1);
  }
  return INVALID;
}

/** With `isOnPath`, the first `depth` steps lead to this value. */
function skipValue(start: usize, depth: usize, isOnPath: bool): usize {
  if (depth > MAX_DEPTH) return INVALID;
  const first = byteAt(start);
  const step = isOnPath && depth < stepCount ? steps + STEP_BYTES * depth : 0;
  let after: usize;
  if (first === QUOTE) after = skipString(start);
  else if (first === OPEN_OBJECT) after = skipObject(start, depth, step);
  else if (first === OPEN_ARRAY) after = skipArray(start, depth, step);
  else if (first === LETTER_T) after = skipEnding(start, TRUE_ENDING);
  else if (first === LETTER_F) after = skipEnding(start + 1, FALSE_ENDING);
  else if (first === LETTER_N) after = skipEnding(start, NULL_ENDING);
  else after = skipNumber(start);
  if (isOnPath && step === 0) {
    foundStart = start;
    foundEnd = after;
    isFoundEscaped = lastBackslash > start;
  }
  return after;
}

/** Spark keeps a whole number, a boolean and a string without escapes as they are, and prints the rest anew. */
function outcomeOfFound(): u8 {
  if (foundStart === 0) return ABSENT;
  const first = byteAt(foundStart);
  if (first === QUOTE && !isFoundEscaped) {
    foundStart++;
    foundEnd--;
    return FOUND;
  }
  if (first === LETTER_T || first === LETTER_F) return FOUND;
  const digits = first === MINUS && byteAt(foundStart + 1) !== ZERO ? foundStart + 1 : foundStart;
  return skipDigits(digits) === foundEnd ? FOUND : FOUND_JSON;
}

/** The path has at least one step. */
export function setPath(path: usize, length: usize): void {
  steps = path;
  stepCount = length;
}

/** Narrows each row's range to the span that was found, or else empties it. */
export function search(bytes: usize, starts: usize, ends: usize, rows: usize, outcomes: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    end = bytes + load<usize>(ends + 4 * row);
    foundStart = 0;
    lastBackslash = 0;
    const after = skipValue(skipSpaces(bytes + load<usize>(starts + 4 * row)), 0, true);
    const outcome = after === INVALID ? UNUSUAL : outcomeOfFound();
    const hasSpan = outcome === FOUND || outcome === FOUND_JSON;
    store<usize>(starts + 4 * row, hasSpan ? foundStart - bytes : 0);
    store<usize>(ends + 4 * row, hasSpan ? foundEnd - bytes : 0);
    store<u8>(outcomes + row, outcome);
  }
}
