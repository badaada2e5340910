// Reads long JSON lists of strings or of whole numbers, and writes those of strings, a window at a time.

const QUOTE: u32 = 0x22;
const BACKSLASH: u32 = 0x5c;
const COMMA: u32 = 0x2c;
const CLOSING_BRACKET: u32 = 0x5d;
const SPACE: u32 = 0x20;
const ZERO: u32 = 0x30;
const LETTER_U: u32 = 0x75;
/** A double holds every whole number of this many digits. */
const MAX_DIGITS: usize = 15;

// Why a scan stopped.
const WINDOW_ENDED = 0;
const LIST_ENDED = 1;
const UNSUPPORTED = 2;

/** Of the last scan: the items that it read, and the bytes that they took with the comma or bracket after each. */
export let itemCount: usize = 0;
export let bytesRead: usize = 0;

function skipWhitespace(start: usize): usize {
  let at = start;
  while (true) {
    const block = v128.load(at);
    const blanks = v128.or(i8x16.eq(block, i8x16.splat(0x20)), i8x16.eq(block, i8x16.splat(0x09)));
    const breaks = v128.or(i8x16.eq(block, i8x16.splat(0x0a)), i8x16.eq(block, i8x16.splat(0x0d)));
    const length = ctz(~i8x16.bitmask(v128.or(blanks, breaks)));
    at += length;
    if (length < 16) return at;
  }
}

/** How many of the 16 bytes come before the first that JSON escapes. */
function plainLength(block: v128): usize {
  const marks = v128.or(i8x16.eq(block, i8x16.splat(0x22)), i8x16.eq(block, i8x16.splat(0x5c)));
  return ctz(i8x16.bitmask(v128.or(marks, i8x16.lt_u(block, i8x16.splat(0x20)))) | 0x10000);
}

/** The letter of a control character's short escape, or 0. */
function escapeLetter(byte: u32): u32 {
  if (byte === 0x08) return 0x62;
  if (byte === 0x09) return 0x74;
  if (byte === 0x0a) return 0x6e;
  if (byte === 0x0c) return 0x66;
  return byte === 0x0d ? 0x72 : 0;
}

/** The byte that a backslash and this letter stand for, or -1. */
function unescaped(letter: u32): i32 {
  if (letter === QUOTE || letter === BACKSLASH || letter === 0x2f) return letter;
  for (let byte: u32 = 0x08; byte <= 0x0d; byte++) {
    if (letter !== 0 && escapeLetter(byte) === letter) return byte;
  }
  return -1;
}

/** The value of four hexadecimal digits, or -1. */
function hexValue(start: usize): i32 {
  let value = 0;
  for (let at = start; at < start + 4; at++) {
    const digit = u32(load<u8>(at)) - ZERO;
    const letter = (u32(load<u8>(at)) | 0x20) - 0x61;
    if (digit > 9 && letter > 5) return -1;
    value = 16 * value + (digit > 9 ? letter + 10 : digit);
  }
  return value;
}

/**
 * Reads strings into `out`, and the end of each, counted from `firstOffset`, into `ends`. The window starts before an
 * item, and this writes a zero after it. A `\u` escape of a character past ASCII is unsupported, as is broken JSON.
 */
export function scanStrings(window: usize, length: usize, out: usize, ends: usize, firstOffset: usize): i32 {
  const end = window + length;
  store<u8>(end, 0);
  itemCount = 0;
  bytesRead = 0;
  let at = window;
  let to = out;
  while (true) {
    at = skipWhitespace(at);
    if (load<u8>(at) !== QUOTE) return at === end ? WINDOW_ENDED : UNSUPPORTED;
    at++;
    while (true) {
      const block = v128.load(at);
      const plain = plainLength(block);
      v128.store(to, block);
      at += plain;
      to += plain;
      if (plain === 16) continue;
      if (load<u8>(at) === QUOTE) break;
      const isHex = load<u8>(at, 1) === LETTER_U;
      const byte = isHex ? hexValue(at + 2) : unescaped(load<u8>(at, 1));
      if (load<u8>(at) !== BACKSLASH || u32(byte) > 0x7f) return at + 6 > end ? WINDOW_ENDED : UNSUPPORTED;
      store<u8>(to++, byte);
      at += isHex ? 6 : 2;
    }
    at++;
    if (load<u8>(at) !== COMMA) at = skipWhitespace(at);
    const mark = u32(load<u8>(at));
    if (mark !== COMMA && mark !== CLOSING_BRACKET) return at === end ? WINDOW_ENDED : UNSUPPORTED;
    store<u32>(ends + 4 * itemCount++, firstOffset + to - out);
    bytesRead = ++at - window;
    if (mark === CLOSING_BRACKET) return LIST_ENDED;
  }
}

/** As `scanStrings`, for numbers that are only digits. They go into `out` as doubles. */
export function scanCounts(window: usize, length: usize, out: usize): i32 {
  const end = window + length;
  store<u8>(end, 0);
  itemCount = 0;
  bytesRead = 0;
  let at = window;
  while (true) {
    const start = skipWhitespace(at);
    let value: i64 = 0;
    for (at = start; u32(load<u8>(at)) - ZERO <= 9; at++) value = 10 * value + i64(u32(load<u8>(at)) - ZERO);
    const digits = at - start;
    if (load<u8>(at) !== COMMA) at = skipWhitespace(at);
    if (at === end) return WINDOW_ENDED;
    const mark = u32(load<u8>(at));
    if (digits === 0 || digits > MAX_DIGITS || (digits > 1 && load<u8>(start) === ZERO)) return UNSUPPORTED;
    if (mark !== COMMA && mark !== CLOSING_BRACKET) return UNSUPPORTED;
    store<f64>(out + 8 * itemCount++, f64(value));
    bytesRead = ++at - window;
    if (mark === CLOSING_BRACKET) return LIST_ENDED;
  }
}

function copy(start: usize, length: usize, to: usize): usize {
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(start + at));
  return to + length;
}

function writeEscape(byte: u32, to: usize): usize {
  const letter = byte < SPACE ? escapeLetter(byte) : byte;
  store<u8>(to, BACKSLASH);
  store<u8>(to, letter === 0 ? LETTER_U : letter, 1);
  if (letter !== 0) return to + 2;
  const low = byte & 15;
  store<u8>(to, ZERO, 2);
  store<u8>(to, ZERO, 3);
  store<u8>(to, ZERO + (byte >> 4), 4);
  store<u8>(to, low < 10 ? ZERO + low : 0x61 + low - 10, 5);
  return to + 6;
}

/**
 * Writes each string as JSON.stringify does, after a separator. `bytes` starts with the first string, whatever its
 * offset. Returns the length written.
 */
export function printStrings(
  bytes: usize,
  offsets: usize,
  count: usize,
  separator: usize,
  separatorLength: usize,
  out: usize,
): usize {
  const base = bytes - load<usize>(offsets);
  let to = out;
  for (let item: usize = 0; item < count; item++) {
    to = copy(separator, separatorLength, to);
    store<u8>(to++, QUOTE);
    let at = base + load<usize>(offsets + 4 * item);
    const end = base + load<usize>(offsets + 4 * item, 4);
    while (at < end) {
      const block = v128.load(at);
      const plain = min<usize>(plainLength(block), end - at);
      v128.store(to, block);
      at += plain;
      to += plain;
      if (plain < 16 && at < end) to = writeEscape(load<u8>(at++), to);
    }
    store<u8>(to++, QUOTE);
  }
  return to - out;
}
