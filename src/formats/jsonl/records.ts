// Reads JSON that is not one object per line: an array of objects, or consecutive pretty-printed ones. Each chunk is
// rewritten as JSON Lines, so that one splitter serves all layouts and nested values lose their line breaks.
import { LineError, quote } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { QUOTE } from '../cells/cells.ts';
import {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  findSyntaxError,
  OPEN_LIST,
  OPEN_OBJECT,
  skipValue,
  skipWhitespace,
} from '../cells/json-scan.ts';
import { CARRIAGE_RETURN, countLineBreaks, LINE_FEED } from '../io/chunks.ts';

export type Framing = 'lines' | 'array' | 'objects';

const SPACE = 32;
const SHOWN_BYTES = 400;

export function framingOf(head: Uint8Array): Framing {
  const start = skipWhitespace(head, 0, head.length);
  if (head[start] === OPEN_LIST) return 'array';
  if (head[start] !== OPEN_OBJECT) return 'lines';
  // A brace alone on a line cannot be JSON Lines.
  if (/^[ \t]*\{[ \t]*[\r\n]/m.test(decodeUtf8(head, start, Math.min(head.length, start + 2 ** 16)))) return 'objects';
  const end = skipValue(head, start, head.length);
  if (end < 0) return 'lines';
  const next = skipWhitespace(head, end, head.length);
  const sharesLine = next < head.length && countLineBreaks(head.subarray(end, next)) === 0;
  const isFollowed = sharesLine && (head[next] === OPEN_OBJECT || head[next] === COMMA);
  return isFollowed || countLineBreaks(head.subarray(start, end)) > 0 ? 'objects' : 'lines';
}

/** The position of the closing quote, of a line break that comes first, or of the end. */
function endOfString(bytes: Uint8Array, opening: number): number {
  let at = opening + 1;
  while (at < bytes.length && bytes[at] !== QUOTE && bytes[at] !== LINE_FEED) {
    at += bytes[at] === BACKSLASH ? 2 : 1;
  }
  return at;
}

/** Chunks end just after an object, so the next one starts with the comma or the closing bracket. */
export function afterLastObject(bytes: Uint8Array): number {
  let boundary = 0;
  let depth = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      at = endOfString(bytes, at);
      // The string is never closed. Ending the chunk here gets that reported without buffering the rest of the file.
      if (bytes[at] === LINE_FEED) return at + 1;
    } else if (byte === OPEN_OBJECT) {
      depth++;
    } else if (byte === CLOSE_OBJECT) {
      depth--;
      if (depth <= 0) boundary = at + 1;
    }
  }
  return boundary;
}

export interface Rewritten {
  readonly bytes: Uint8Array;
  /** For each object, the line of the chunk where it starts. */
  readonly lines: Int32Array;
  /** The number of line breaks in the chunk. Its last line continues in the next chunk. */
  readonly lineCount: number;
}

function errorAt(bytes: Uint8Array, at: number, problem: string, hint: string): LineError {
  const [shown] = decodeUtf8(bytes, at, Math.min(bytes.length, at + SHOWN_BYTES)).split(/[\r\n]/);
  return new LineError(countLineBreaks(bytes, at), `${quote(shown)} ${problem}`, hint);
}

/** The syntax error in the object at `objectStart`, or undefined if it is valid. */
export function syntaxError(bytes: Uint8Array, objectStart: number): LineError | undefined {
  const fault = findSyntaxError(bytes, objectStart, bytes.length);
  if (fault < 0) return undefined;
  if (skipWhitespace(bytes, fault, bytes.length) === bytes.length) {
    return errorAt(bytes, objectStart, 'starts an object that is never closed', 'check whether the file was truncated');
  }
  const hint = `look for a missing or extra comma, quote or bracket; nesting may be ${LIMITS.nesting} deep`;
  return errorAt(bytes, fault, 'is not valid JSON here', hint);
}

function isPunctuation(byte: number): boolean {
  const isBracket = byte === OPEN_OBJECT || byte === CLOSE_OBJECT || byte === OPEN_LIST || byte === CLOSE_LIST;
  return isBracket || byte === COMMA || byte === COLON;
}

/** What may come next between the objects of an array. */
type Expecting = 'object' | 'separator' | 'array';

function afterSeparator(byte: number, expecting: Expecting): Expecting | undefined {
  if (byte === OPEN_LIST) return expecting === 'array' ? 'object' : undefined;
  if (byte === COMMA) return expecting === 'separator' ? 'object' : undefined;
  if (byte === CLOSE_LIST) return expecting === 'array' ? undefined : 'array';
  return undefined;
}

export class JsonLinesRewriter {
  /** Where each object starts in the chunk. */
  readonly starts: number[] = [];
  private readonly output: Uint8Array;
  private written = 0;
  private line = 0;

  constructor(private readonly bytes: Uint8Array) {
    // The shortest object has two bytes, and gains a line break.
    this.output = new Uint8Array(Math.ceil(1.5 * bytes.length) + 1);
  }

  rewrite(isArray: boolean): Rewritten {
    const { bytes } = this;
    const lines: number[] = [];
    let at = this.skipWhitespace(0);
    let expecting: Expecting = bytes[at] === OPEN_LIST ? 'array' : 'separator';
    while (at < bytes.length) {
      if (bytes[at] === OPEN_OBJECT && (expecting === 'object' || !isArray)) {
        lines.push(this.line);
        this.starts.push(at);
        at = this.skipWhitespace(this.copyObject(at));
        expecting = 'separator';
        continue;
      }
      const next: Expecting | undefined =
        isArray || bytes[at] === COMMA ? afterSeparator(bytes[at], expecting) : undefined;
      if (!next) throw this.unexpected(at, isArray ? expecting : 'object');
      expecting = next;
      at = this.skipWhitespace(at + 1);
    }
    return { bytes: this.output.subarray(0, this.written), lines: Int32Array.from(lines), lineCount: this.line };
  }

  private unexpected(at: number, expecting: Expecting): LineError {
    const { bytes, starts } = this;
    // A missing brace in the previous object would have ended it too early, so an error there is reported first.
    const earlier = starts.length > 0 ? syntaxError(bytes, starts[starts.length - 1]) : undefined;
    if (earlier) return earlier;
    if (expecting === 'array') return errorAt(bytes, at, 'comes after the end of the array', 'remove it');
    if (expecting === 'separator') return errorAt(bytes, at, 'follows an object with no comma', 'add the comma');
    return errorAt(bytes, at, 'is not a JSON object', 'write each row as an object, such as {"a": 1}');
  }

  private skipWhitespace(from: number): number {
    const { bytes } = this;
    let at = from;
    for (; at < bytes.length && bytes[at] <= SPACE; at++) {
      if (bytes[at] === LINE_FEED || (bytes[at] === CARRIAGE_RETURN && bytes[at + 1] !== LINE_FEED)) this.line++;
    }
    return at;
  }

  /** Copies the object as one line, and returns its end. The splitter checks its syntax. */
  private copyObject(start: number): number {
    const { bytes, output } = this;
    let written = this.written;
    let depth = 0;
    let at = start;
    while (at < bytes.length) {
      const byte = bytes[at];
      if (byte <= SPACE) {
        at = this.skipWhitespace(at);
        // `1 2` must not become `12`.
        if (!isPunctuation(output[written - 1]) && !isPunctuation(bytes[at])) output[written++] = SPACE;
        continue;
      }
      output[written++] = byte;
      at++;
      if (byte === QUOTE) {
        let isEscaped = false;
        while (at < bytes.length && bytes[at] >= SPACE && (isEscaped || bytes[at] !== QUOTE)) {
          isEscaped = !isEscaped && bytes[at] === BACKSLASH;
          output[written++] = bytes[at++];
        }
        if (bytes[at] !== QUOTE) break;
        output[written++] = bytes[at++];
      } else if (byte === OPEN_OBJECT) {
        depth++;
      } else if (byte === CLOSE_OBJECT && --depth === 0) {
        output[written] = LINE_FEED;
        this.written = written + 1;
        return at;
      }
    }
    throw syntaxError(bytes, start) ?? errorAt(bytes, start, 'is not valid JSON', 'fix the object');
  }
}
