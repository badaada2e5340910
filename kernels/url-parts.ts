// Finds a part of each ASCII URL that has a scheme and a host name, as Spark's `parse_url` does, and checks all of it.
import { outsiders } from './parts/byte-classes';
import { ABSENT, FOUND, sameBytes, UNUSUAL } from './parts/spans';

const COLON: u32 = 0x3a;
const SLASH: u32 = 0x2f;
const QUESTION_MARK: u32 = 0x3f;
const HASH: u32 = 0x23;
const PERCENT: u32 = 0x25;
const POINT: u32 = 0x2e;
const HYPHEN: u32 = 0x2d;
const AMPERSAND: u32 = 0x26;
/** The length of `://`. */
const AFTER_SCHEME: usize = 3;
/** A longer port may not fit in an int. */
const MAX_PORT_DIGITS: usize = 9;

const CLASS_BYTES: usize = 16;

// The classes of bytes, and the parts, in the orders of src/runtime/kernels/url-parts.ts.
const LETTER: usize = 0;
const DIGIT: usize = 1;
const HEX_DIGIT: usize = 2;
const IN_SCHEME: usize = 3;
const IN_LABEL: usize = 4;
const IN_PATH: usize = 5;
const IN_QUERY: usize = 6;
const PROTOCOL = 0;
const HOST = 1;
const AUTHORITY = 2;
const PATH = 3;
const FILE = 4;
const QUERY = 5;
const REF = 6;

let classes: usize = 0;
let part = 0;
let prefix: usize = 0;
let prefixLength: usize = 0;
let end: usize = 0;
// A part that is absent ends where the one before it does.
let schemeEnd: usize = 0;
let hostEnd: usize = 0;
let authorityEnd: usize = 0;
let pathEnd: usize = 0;
let queryEnd: usize = 0;
let foundStart: usize = 0;
let foundEnd: usize = 0;

/** 0 past the end. */
function byteAt(at: usize): u32 {
  return at < end ? u32(load<u8>(at)) : 0;
}

function isOfClass(at: usize, kind: usize): bool {
  const byte = byteAt(at);
  return ((u32(load<u8>(classes + CLASS_BYTES * kind + (byte & 15))) >> (byte >> 4)) & 1) === 1;
}

function skipAll(start: usize, kind: usize): usize {
  const table = v128.load(classes + CLASS_BYTES * kind);
  for (let at = start; at < end; at += 16) {
    const others = inline.always(outsiders(v128.load(at), table));
    if (others !== 0) return min(at + ctz(others), end);
  }
  return max(start, end);
}

/** Also skips escapes such as `%20`. */
function skipEscaped(start: usize, kind: usize): usize {
  let at = inline.always(skipAll(start, kind));
  while (byteAt(at) === PERCENT && isOfClass(at + 1, HEX_DIGIT) && isOfClass(at + 2, HEX_DIGIT)) {
    at = skipAll(at + 3, kind);
  }
  return at;
}

/** Labels with points between them, of which the last starts with a letter. Gives 0 for anything else. */
function skipHostName(start: usize): usize {
  let label = start;
  while (label < end) {
    const at = inline.always(skipAll(label, IN_LABEL));
    if (at === label || byteAt(label) === HYPHEN || byteAt(at - 1) === HYPHEN) return 0;
    if (byteAt(at) !== POINT) return isOfClass(label, LETTER) ? at : 0;
    label = at + 1;
  }
  return 0;
}

/** Returns false for a URL of another form. */
function findEnds(start: usize): bool {
  schemeEnd = inline.always(skipAll(start, IN_SCHEME));
  const hasSlashes = byteAt(schemeEnd + 1) === SLASH && byteAt(schemeEnd + 2) === SLASH;
  if (!isOfClass(start, LETTER) || byteAt(schemeEnd) !== COLON || !hasSlashes) return false;
  hostEnd = skipHostName(schemeEnd + AFTER_SCHEME);
  if (hostEnd === 0) return false;
  authorityEnd = byteAt(hostEnd) === COLON ? skipAll(hostEnd + 1, DIGIT) : hostEnd;
  if (authorityEnd - hostEnd > 1 + MAX_PORT_DIGITS) return false;
  pathEnd = byteAt(authorityEnd) === SLASH ? skipEscaped(authorityEnd, IN_PATH) : authorityEnd;
  queryEnd = byteAt(pathEnd) === QUESTION_MARK ? skipEscaped(pathEnd, IN_QUERY) : pathEnd;
  return (byteAt(queryEnd) === HASH ? skipEscaped(queryEnd + 1, IN_QUERY) : queryEnd) === end;
}

/** A part that would start after its end is absent. */
function spanOf(start: usize, after: usize): u8 {
  foundStart = start;
  foundEnd = after;
  return start <= after ? FOUND : ABSENT;
}

function selectParameter(): u8 {
  let pair = pathEnd + 1;
  while (pair < queryEnd) {
    let pairEnd = pair;
    while (pairEnd < queryEnd && u32(load<u8>(pairEnd)) !== AMPERSAND) pairEnd++;
    const value = pair + prefixLength;
    if (value <= pairEnd && sameBytes(pair, prefix, prefixLength)) return spanOf(value, pairEnd);
    pair = pairEnd + 1;
  }
  return ABSENT;
}

function selectPart(start: usize): u8 {
  if (part === PROTOCOL) return spanOf(start, schemeEnd);
  if (part === HOST) return spanOf(schemeEnd + AFTER_SCHEME, hostEnd);
  if (part === AUTHORITY) return spanOf(schemeEnd + AFTER_SCHEME, authorityEnd);
  if (part === PATH) return spanOf(authorityEnd, pathEnd);
  if (part === FILE) return spanOf(authorityEnd, queryEnd);
  if (part === QUERY) return prefixLength > 0 ? selectParameter() : spanOf(pathEnd + 1, queryEnd);
  return part === REF ? spanOf(queryEnd + 1, end) : ABSENT;
}

/** `key` is that of a query's parameter, with its `=`. With a length of 0 the whole query is found. */
export function setPart(byteClasses: usize, wantedPart: i32, key: usize, keyLength: usize): void {
  classes = byteClasses;
  part = wantedPart;
  prefix = key;
  prefixLength = keyLength;
}

/** Narrows each row's range to the span that was found, or else empties it. */
export function search(bytes: usize, starts: usize, ends: usize, rows: usize, outcomes: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const start = bytes + load<usize>(starts + 4 * row);
    end = bytes + load<usize>(ends + 4 * row);
    const outcome = findEnds(start) ? selectPart(start) : UNUSUAL;
    store<usize>(starts + 4 * row, outcome === FOUND ? foundStart - bytes : 0);
    store<usize>(ends + 4 * row, outcome === FOUND ? foundEnd - bytes : 0);
    store<u8>(outcomes + row, outcome);
  }
}
