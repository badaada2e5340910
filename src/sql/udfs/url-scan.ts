// `parse_url` on the bytes of an ASCII URL with a host name. Any other text is left to urls.ts, which tests hold this to.
import { encodeUtf8, type TextBuilder } from '../../table/text.ts';
import { hasBytesAt, type TextScan } from './text-scans.ts';

const [COLON, SLASH, QUESTION_MARK, HASH, PERCENT, POINT, HYPHEN, AMPERSAND] = encodeUtf8(':/?#%.-&');
const AFTER_SCHEME = encodeUtf8('://');
/** A longer port may not fit in an int. */
const MAX_PORT_DIGITS = 9;
/** In place of a position. */
const NONE = -1;

function byteSet(pattern: RegExp): Uint8Array {
  return new Uint8Array(256).map((_, byte) => Number(pattern.test(String.fromCharCode(byte))));
}

const LETTERS = byteSet(/[a-zA-Z]/);
const DIGITS = byteSet(/\d/);
const HEX_DIGITS = byteSet(/[\da-fA-F]/);
const IN_SCHEME = byteSet(/[a-zA-Z\d+.-]/);
const IN_LABEL = byteSet(/[a-zA-Z\d-]/);
const IN_PATH = byteSet(/[\w!$&'()*+,./:;=@~-]/);
const IN_QUERY = byteSet(/[\w!$&'()*+,./:;=@~?[\]-]/);

function skipAll(bytes: Uint8Array, start: number, end: number, set: Uint8Array): number {
  let at = start;
  while (at < end && set[bytes[at]] === 1) at++;
  return at;
}

/** Also skips escapes such as `%20`. */
function skipEscaped(bytes: Uint8Array, start: number, end: number, set: Uint8Array): number {
  let at = skipAll(bytes, start, end, set);
  while (at + 2 < end && bytes[at] === PERCENT && HEX_DIGITS[bytes[at + 1]] & HEX_DIGITS[bytes[at + 2]]) {
    at = skipAll(bytes, at + 3, end, set);
  }
  return at;
}

/** Labels with points between them, of which the last starts with a letter. */
function skipHostName(bytes: Uint8Array, start: number, end: number): number {
  for (let label = start; ; ) {
    const at = skipAll(bytes, label, end, IN_LABEL);
    if (at === label || bytes[label] === HYPHEN || bytes[at - 1] === HYPHEN) return NONE;
    if (at === end || bytes[at] !== POINT) return LETTERS[bytes[label]] === 1 ? at : NONE;
    label = at + 1;
  }
}

/** Where each part of a URL ends. A part that is absent ends where the one before it does. */
class UrlBounds {
  scheme = 0;
  host = 0;
  authority = 0;
  path = 0;
  query = 0;

  /** Returns false for a URL of another form. */
  find(bytes: Uint8Array, start: number, end: number): boolean {
    this.scheme = skipAll(bytes, start, end, IN_SCHEME);
    const hostStart = this.scheme + AFTER_SCHEME.length;
    if (hostStart >= end || LETTERS[bytes[start]] === 0 || !hasBytesAt(bytes, this.scheme, AFTER_SCHEME)) return false;
    this.host = skipHostName(bytes, hostStart, end);
    if (this.host === NONE) return false;
    let at = this.host;
    if (at < end && bytes[at] === COLON) at = skipAll(bytes, at + 1, Math.min(end, at + 1 + MAX_PORT_DIGITS), DIGITS);
    this.authority = at;
    if (at < end && bytes[at] === SLASH) at = skipEscaped(bytes, at, end, IN_PATH);
    this.path = at;
    if (at < end && bytes[at] === QUESTION_MARK) at = skipEscaped(bytes, at, end, IN_QUERY);
    this.query = at;
    if (at < end && bytes[at] === HASH) at = skipEscaped(bytes, at + 1, end, IN_QUERY);
    return at === end;
  }
}

/** A part that would start after its end is null. */
function addPart(bytes: Uint8Array, start: number, end: number, results: TextBuilder): void {
  if (start > end) {
    results.add(null);
    return;
  }
  results.appendBytes(bytes, start, end);
  results.endRow();
}

/** `prefix` is the key with its `=`. */
function addParameter(bytes: Uint8Array, start: number, end: number, prefix: Uint8Array, results: TextBuilder): void {
  for (let pair = start; pair < end; ) {
    let pairEnd = pair;
    while (pairEnd < end && bytes[pairEnd] !== AMPERSAND) pairEnd++;
    if (pair + prefix.length <= pairEnd && hasBytesAt(bytes, pair, prefix)) {
      addPart(bytes, pair + prefix.length, pairEnd, results);
      return;
    }
    pair = pairEnd + 1;
  }
  results.add(null);
}

/** Undefined for a key that Spark would read as a pattern. */
export function urlPartScan(part: string, key?: string): TextScan | undefined {
  if (key !== undefined && (part !== 'QUERY' || !/^[\w-]+$/.test(key))) return undefined;
  const prefix = key === undefined ? undefined : encodeUtf8(`${key}=`);
  const bounds = new UrlBounds();
  return (bytes, start, end, results) => {
    if (!bounds.find(bytes, start, end)) return false;
    const hostStart = bounds.scheme + AFTER_SCHEME.length;
    if (prefix) addParameter(bytes, bounds.path + 1, bounds.query, prefix, results);
    else if (part === 'HOST') addPart(bytes, hostStart, bounds.host, results);
    else if (part === 'PATH') addPart(bytes, bounds.authority, bounds.path, results);
    else if (part === 'QUERY') addPart(bytes, bounds.path + 1, bounds.query, results);
    else if (part === 'PROTOCOL') addPart(bytes, start, bounds.scheme, results);
    else if (part === 'AUTHORITY') addPart(bytes, hostStart, bounds.authority, results);
    else if (part === 'FILE') addPart(bytes, bounds.authority, bounds.query, results);
    else if (part === 'REF') addPart(bytes, bounds.query + 1, end, results);
    else results.add(null);
    return true;
  };
}
