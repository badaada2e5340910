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

/** Both are well within Spark's limits. A bit for each level of nesting must fit in a word. */
const MAX_DEPTH: usize = 63;
const MAX_NUMBER_LENGTH: usize = 100;
const INVALID: usize = 0;
/** A step is two words: a key's address and length, or 0 and an index. */
const STEP_BYTES: usize = 8;
const PAST_ANY_INDEX: usize = 0x80000000;

let steps: usize = 0;
let stepCount: usize = 0;
let foundStart: usize = 0;
let foundEnd: usize = 0;
let lastBackslash: usize = 0;
let isFoundEscaped = false;

function byteAt(at: usize): u32 {
  return u32(load<u8>(at));
}

function skipSpaces(start: usize): usize {
  let at = start;
  while (byteAt(at) <= SPACE && (byteAt(at) === SPACE || ((CONTROL_SPACES >> byteAt(at)) & 1) === 1)) at++;
  return at;
}

/** There may be none. */
function skipDigits(start: usize): usize {
  let at = start;
  while (byteAt(at) - ZERO < 10) at++;
  return at;
}

function skipNumber(start: usize): usize {
  let digits = byteAt(start) === MINUS ? start + 1 : start;
  let at = inline.always(skipDigits(digits));
  if (at === digits || (byteAt(digits) === ZERO && at > digits + 1)) return INVALID;
  if (byteAt(at) === POINT) {
    digits = at + 1;
    at = inline.always(skipDigits(digits));
  }
  if (at > digits && (byteAt(at) | LOWER_CASE_BIT) === LETTER_E) {
    const sign = byteAt(at + 1);
    digits = sign === PLUS || sign === MINUS ? at + 2 : at + 1;
    at = inline.always(skipDigits(digits));
  }
  return at === digits || at - start > MAX_NUMBER_LENGTH ? INVALID : at;
}

function skipEnding(start: usize, ending: u32): usize {
  return load<u32>(start) === ending ? start + 4 : INVALID;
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

function skipString(start: usize, end: usize): usize {
  let at = start + 1;
  while (at < end) {
    const block = v128.load(at);
    const marks = i8x16.bitmask(v128.or(i8x16.eq(block, i8x16.splat(0x22)), i8x16.eq(block, i8x16.splat(0x5c))));
    if (marks === 0) {
      at += 16;
      continue;
    }
    at += ctz(marks);
    if (at >= end) break;
    if (byteAt(at) === QUOTE) return at + 1;
    if (!inline.always(isEscape(at + 1))) break;
    lastBackslash = at;
    at += 2;
  }
  return INVALID;
}

function skipScalar(start: usize, end: usize): usize {
  const first = byteAt(start);
  if (first === QUOTE) return inline.always(skipString(start, end));
  if (first === LETTER_T) return skipEnding(start, TRUE_ENDING);
  if (first === LETTER_F) return skipEnding(start + 1, FALSE_ENDING);
  return first === LETTER_N ? skipEnding(start, NULL_ENDING) : inline.always(skipNumber(start));
}

/**
 * Checks the value at `start`, and sets the span at the path if it has one. Of a key that repeats, the first member
 * that leads to a value counts, and a null member leads to none. It is one loop, as calls would double its time.
 */
function scanValue(start: usize, end: usize): bool {
  // For each open container, the innermost in the lowest bit: whether it is an object.
  let objectBits: u64 = 0;
  let depth: usize = 0;
  // The path leads through the outermost `matched` containers. If the last is an array, `index` counts its items.
  let matched: usize = 0;
  let index: usize = 0;
  let at = start;
  while (at < end) {
    at = inline.always(skipSpaces(at));
    let isOnPath: bool = depth === matched && foundStart === 0;
    const step = steps + STEP_BYTES * depth - STEP_BYTES;
    if ((objectBits & 1) === 1) {
      const key = at;
      const keyEnd = byteAt(key) === QUOTE ? inline.always(skipString(key, end)) : INVALID;
      if (keyEnd === INVALID) return false;
      at = inline.always(skipSpaces(keyEnd));
      if (byteAt(at) !== COLON) return false;
      at = inline.always(skipSpaces(at + 1));
      isOnPath = isOnPath && load<usize>(step) !== 0;
      if (isOnPath && lastBackslash > key) return false;
      const length = keyEnd - key - 2;
      isOnPath = isOnPath && length === load<usize>(step, 4) && byteAt(at) !== LETTER_N;
      isOnPath = isOnPath && inline.always(sameBytes(key + 1, load<usize>(step), length));
    } else if (depth > 0) {
      isOnPath = isOnPath && load<usize>(step) === 0 && index++ === load<usize>(step, 4);
    }
    if (isOnPath && depth === stepCount) foundStart = at;

    const first = byteAt(at);
    if (first === OPEN_OBJECT || first === OPEN_ARRAY) {
      if (depth === MAX_DEPTH) return false;
      if (isOnPath && depth < stepCount) {
        matched++;
        index = 0;
      }
      depth++;
      objectBits = (objectBits << 1) | u64(first === OPEN_OBJECT);
      at = inline.always(skipSpaces(at + 1));
      if (byteAt(at) !== CLOSE_OBJECT && byteAt(at) !== CLOSE_ARRAY) continue;
    } else {
      at = inline.always(skipScalar(at, end));
      if (at === INVALID) return false;
    }

    // Closes containers, up to the comma before the next value.
    for (;;) {
      if (foundStart !== 0 && foundEnd === 0 && depth === stepCount) {
        foundEnd = at;
        isFoundEscaped = lastBackslash > foundStart;
      }
      if (depth === 0) return true;
      at = inline.always(skipSpaces(at));
      const mark = byteAt(at++);
      if (mark === COMMA) break;
      if (mark !== ((objectBits & 1) === 1 ? CLOSE_OBJECT : CLOSE_ARRAY)) return false;
      objectBits >>= 1;
      if (depth-- === matched) {
        matched--;
        index = PAST_ANY_INDEX;
      }
    }
  }
  return false;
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
    const end = bytes + load<usize>(ends + 4 * row);
    foundStart = 0;
    foundEnd = 0;
    lastBackslash = 0;
    // A zero after the string ends every token but a string, which saves testing for the end at each byte.
    const next = load<u8>(end);
    store<u8>(end, 0);
    const outcome = scanValue(bytes + load<usize>(starts + 4 * row), end) ? outcomeOfFound() : UNUSUAL;
    store<u8>(end, next);
    const hasSpan = outcome === FOUND || outcome === FOUND_JSON;
    store<usize>(starts + 4 * row, hasSpan ? foundStart - bytes : 0);
    store<usize>(ends + 4 * row, hasSpan ? foundEnd - bytes : 0);
    store<u8>(outcomes + row, outcome);
  }
}
