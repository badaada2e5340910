// Finds where JSON values end, without building them. The `skip` functions give -1 for invalid JSON.
import { LIMITS } from '../../limits.ts';
import { withCapacity } from '../../math/growable.ts';
import { bytesEqual, NumberForm, NumberParser } from '../../table/parse-number.ts';
import { type Cells, QUOTE } from './cells.ts';

export const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT, COMMA, COLON, BACKSLASH] = Buffer.from('[]{},:\\');
const SPACE = 32;
const NULL = Buffer.from('null');
const WORDS = [NULL, Buffer.from('true'), Buffer.from('false')];
const SIMPLE_ESCAPES = new Set(Buffer.from('"\\/bfnrt'));
const parser = new NumberParser();

export function skipWhitespace(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] <= SPACE) at++;
  return at;
}

function isUnicodeEscape(bytes: Uint8Array, at: number, end: number): boolean {
  return at + 5 <= end && /^u[0-9a-fA-F]{4}$/.test(String.fromCharCode(...bytes.subarray(at, at + 5)));
}

/** `from` is the opening quote. Returns the position after the closing one. */
export function skipString(bytes: Uint8Array, from: number, end: number): number {
  for (let at = from + 1; at < end; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (byte < SPACE) return -1;
    if (byte !== BACKSLASH) continue;
    at++;
    if (!SIMPLE_ESCAPES.has(bytes[at]) && !isUnicodeEscape(bytes, at, end)) return -1;
  }
  return -1;
}

/** Skips a number, `true`, `false` or `null`; also a bare `NaN` or `Infinity`, which Python writes. */
function skipWord(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  let isDigits = true;
  for (; at < end; at++) {
    const byte = bytes[at];
    if (byte >= 48 && byte <= 57) continue;
    if (byte <= SPACE || byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) break;
    isDigits = false;
  }
  if (at === from) return -1;
  if (isDigits || parser.parse(bytes, from, at) !== NumberForm.None) return at;
  return WORDS.some((word) => bytesEqual(word, bytes, from, at)) ? at : -1;
}

function skipKey(bytes: Uint8Array, from: number, end: number): number {
  const keyEnd = bytes[from] === QUOTE ? skipString(bytes, from, end) : -1;
  if (keyEnd < 0) return -1;
  const colon = skipWhitespace(bytes, keyEnd, end);
  return bytes[colon] === COLON ? skipWhitespace(bytes, colon + 1, end) : -1;
}

function skipMembers(bytes: Uint8Array, from: number, end: number, depth: number, items?: CellList): number {
  const isObject = bytes[from] === OPEN_OBJECT;
  const closing = isObject ? CLOSE_OBJECT : CLOSE_LIST;
  let at = skipWhitespace(bytes, from + 1, end);
  if (at < end && bytes[at] === closing) return at + 1;
  while (at < end && depth < LIMITS.nesting) {
    const start = isObject ? skipKey(bytes, at, end) : at;
    const stop = start < 0 ? -1 : skipValue(bytes, start, end, depth + 1);
    if (stop < 0) return -1;
    items?.add(bytes, start, stop);
    at = skipWhitespace(bytes, stop, end);
    if (at < end && bytes[at] === closing) return at + 1;
    if (bytes[at] !== COMMA) return -1;
    at = skipWhitespace(bytes, at + 1, end);
  }
  return -1;
}

export function skipValue(bytes: Uint8Array, from: number, end: number, depth = 0): number {
  const first = bytes[from];
  if (first === QUOTE) return skipString(bytes, from, end);
  if (first === OPEN_LIST || first === OPEN_OBJECT) return skipMembers(bytes, from, end, depth);
  return skipWord(bytes, from, end);
}

/** The position of the syntax error in the value at `from`, or -1 if it is valid. It is slow, and only for messages. */
export function findSyntaxError(bytes: Uint8Array, from: number, end: number, depth = 0): number {
  if (skipValue(bytes, from, end, depth) >= 0) return -1;
  const isObject = bytes[from] === OPEN_OBJECT;
  if ((!isObject && bytes[from] !== OPEN_LIST) || depth >= LIMITS.nesting) return from;
  let at = from;
  do {
    const member = skipWhitespace(bytes, at + 1, end);
    const start = isObject ? skipKey(bytes, member, end) : member;
    if (start < 0) return member;
    const stop = skipValue(bytes, start, end, depth + 1);
    if (stop < 0) return findSyntaxError(bytes, start, end, depth + 1);
    at = skipWhitespace(bytes, stop, end);
  } while (bytes[at] === COMMA);
  return at;
}

/** Appends the items of the list at `from` to `items`, and returns the list's end. */
export function splitList(bytes: Uint8Array, from: number, end: number, items: CellList): number {
  return bytes[from] === OPEN_LIST ? skipMembers(bytes, from, end, 0, items) : -1;
}

/** A growable list of cells whose values are JSON. */
export class CellList {
  length = 0;
  private starts = new Int32Array(64);
  private ends = new Int32Array(64);

  add(bytes: Uint8Array, start: number, end: number): void {
    this.set(this.length, bytes, start, end);
  }

  /** Sets the cell at `position`. Earlier cells that were never set are null. */
  set(position: number, bytes: Uint8Array, start: number, end: number): void {
    this.extend(position + 1);
    if (bytes[start] === QUOTE) {
      this.starts[position] = start + 1;
      this.ends[position] = end - 1;
    } else if (!bytesEqual(NULL, bytes, start, end)) {
      this.starts[position] = start;
      this.ends[position] = end;
    }
  }

  setAll(position: number, starts: Int32Array, ends: Int32Array): void {
    this.extend(position + starts.length);
    this.starts.set(starts, position);
    this.ends.set(ends, position);
  }

  extend(length: number): void {
    if (length > this.starts.length) {
      this.starts = withCapacity(this.starts, length);
      this.ends = withCapacity(this.ends, length);
    }
    this.length = length;
  }

  cells(bytes: Uint8Array): Cells {
    return {
      bytes,
      starts: this.starts.subarray(0, this.length),
      ends: this.ends.subarray(0, this.length),
      isJson: true,
    };
  }
}
