// Vectors as text: `[1.0,2.5]`, NumPy's `[1.  2.5]`, `(5,[0,3],[1.0,2.5])` and `{"size":5,"indices":[0,3],"values":[1.0,2.5]}`.
import { LIMITS } from '../../limits.ts';
import { NumberForm, NumberParser } from '../../table/parse-number.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { QUOTE } from './cells.ts';
import {
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  OPEN_LIST,
  OPEN_OBJECT,
  skipString,
  skipWhitespace,
} from './json-scan.ts';

export const [OPEN_PARENTHESIS, CLOSE_PARENTHESIS] = Buffer.from('()');

/** Parses one vector at a time, and leaves the result in its own fields. */
export class VectorParser {
  size = 0;
  /** Undefined for a dense vector. */
  indices: number[] | undefined;
  values: number[] = [];
  private readonly numbers = new NumberParser();
  private bytes: Uint8Array = new Uint8Array(0);
  private at = 0;
  private end = 0;

  /** `allowsSpaces` accepts NumPy's form. It is set only where a vector is expected, as otherwise that form is text. */
  constructor(private readonly allowsSpaces = false) {}

  /** Whether the bytes have a vector's syntax. `problem` then validates its size and indices. */
  parse(bytes: Uint8Array, start: number, end: number): boolean {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    this.indices = undefined;
    this.values = [];
    let isRead: boolean;
    if (this.eat(OPEN_PARENTHESIS)) isRead = this.readTuple();
    else if (this.eat(OPEN_OBJECT)) isRead = this.readObject();
    else isRead = this.readList(this.values);
    if (!this.indices) this.size = this.values.length;
    return isRead && skipWhitespace(bytes, this.at, end) === end;
  }

  problem(): string | undefined {
    const { size, indices, values } = this;
    if (!Number.isInteger(size) || size < 0 || size > LIMITS.vectorSize) {
      return `its size must be a whole number up to ${LIMITS.vectorSize}`;
    }
    if (!indices) return undefined;
    if (indices.length !== values.length) return 'it must have as many values as indices';
    let previous = -1;
    for (const index of indices) {
      if (!Number.isInteger(index) || index <= previous || index >= size)
        return 'its indices must be ascending and less than its size';
      previous = index;
    }
    return undefined;
  }

  private eat(byte: number): boolean {
    this.at = skipWhitespace(this.bytes, this.at, this.end);
    if (this.at >= this.end || this.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  private readNumber(): boolean {
    const { bytes, end } = this;
    const isQuoted = this.eat(QUOTE);
    const start = this.at;
    let at = start;
    while (at < end && bytes[at] > QUOTE && bytes[at] !== COMMA && bytes[at] !== CLOSE_LIST) {
      if (bytes[at] === CLOSE_OBJECT) break;
      at++;
    }
    this.at = at;
    const form = at > start ? this.numbers.parse(bytes, start, at) : NumberForm.None;
    return isQuoted ? form === NumberForm.NotFinite && this.eat(QUOTE) : form !== NumberForm.None;
  }

  private readList(into: number[]): boolean {
    if (!this.eat(OPEN_LIST)) return false;
    if (this.eat(CLOSE_LIST)) return true;
    do {
      if (!this.readNumber()) return false;
      into.push(this.numbers.value);
      if (this.eat(CLOSE_LIST)) return true;
    } while (this.eat(COMMA) || this.allowsSpaces);
    return false;
  }

  private readSize(): boolean {
    const isRead = this.readNumber();
    this.size = this.numbers.value;
    return isRead;
  }

  private readTuple(): boolean {
    this.indices = [];
    if (!(this.readSize() && this.eat(COMMA) && this.readList(this.indices))) return false;
    return this.eat(COMMA) && this.readList(this.values) && this.eat(CLOSE_PARENTHESIS);
  }

  private readKey(): string | undefined {
    if (!this.eat(QUOTE)) return undefined;
    const start = this.at;
    const stop = skipString(this.bytes, start - 1, this.end);
    if (stop < 0) return undefined;
    this.at = stop;
    return this.eat(COLON) ? decodeUtf8(this.bytes, start, stop - 1) : undefined;
  }

  private readMember(key: string): boolean {
    if (key === 'size') return this.readSize();
    if (key === 'values') return this.readList(this.values);
    // Spark's own JSON has a `type`, 0 for sparse and 1 for dense.
    if (key === 'type') return this.readNumber();
    this.indices = [];
    return key === 'indices' && this.readList(this.indices);
  }

  private readObject(): boolean {
    const keys: string[] = [];
    do {
      const key = this.readKey();
      if (key === undefined || !this.readMember(key)) return false;
      keys.push(key);
    } while (this.eat(COMMA));
    const form = keys.sort().join(' ');
    const isKnown = ['indices size values', 'indices size type values', 'type values'].includes(form);
    return isKnown && this.eat(CLOSE_OBJECT);
  }
}
