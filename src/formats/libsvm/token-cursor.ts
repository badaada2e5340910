// A cursor over the blank-separated tokens of LibSVM lines.
import { LineError, quote } from '../../errors.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { CARRIAGE_RETURN, LINE_FEED } from '../io/chunks.ts';

export const [TAB, SPACE, HASH, COMMA, COLON] = [9, 32, 35, 44, 58];
const MAX_SHOWN_BYTES = 200;

export function isLineBreak(byte: number): boolean {
  return byte === LINE_FEED || byte === CARRIAGE_RETURN;
}

/** Whether the line has no more tokens from this byte on. */
export function endsRow(byte: number): boolean {
  return byte === HASH || isLineBreak(byte);
}

/** The text must end in a line feed. */
export class TokenCursor {
  line = 0;

  constructor(
    readonly bytes: Uint8Array,
    public at: number,
  ) {}

  /** Moves to the next token, and returns whether the line has one. */
  nextToken(): boolean {
    const { bytes } = this;
    while (bytes[this.at] === SPACE || bytes[this.at] === TAB) this.at++;
    return !endsRow(bytes[this.at]);
  }

  /** The end of the current token. */
  end(): number {
    const { bytes } = this;
    let end = this.at;
    while (bytes[end] !== SPACE && bytes[end] !== TAB && !endsRow(bytes[end])) end++;
    return end;
  }

  /** The first `byte` from `start` on, or else `end`. */
  find(byte: number, start: number, end: number): number {
    let at = start;
    while (at < end && this.bytes[at] !== byte) at++;
    return at;
  }

  nextLine(): void {
    const { bytes } = this;
    while (!isLineBreak(bytes[this.at])) this.at++;
    this.at += bytes[this.at] === CARRIAGE_RETURN && bytes[this.at + 1] === LINE_FEED ? 2 : 1;
    this.line++;
  }

  /** An error that quotes the current token, followed by `problem`. */
  error(problem: string, hint: string): LineError {
    const word = decodeUtf8(this.bytes, this.at, Math.min(this.end(), this.at + MAX_SHOWN_BYTES));
    return new LineError(this.line, `${quote(word)} ${problem}`, hint);
  }
}
