// A growable output buffer, with fast formatting of numbers.
import { copyBytes } from '../../math/growable.ts';

const [MINUS, POINT, ZERO] = [45, 46, 48];
const LONGEST_NUMBER = 32;
const CACHE_BITS = 14;

/** Formatting a double is slow and real columns repeat their values, so recent results are cached by hash. */
const cachedValues = new Float64Array(2 ** CACHE_BITS);
const cachedLengths = new Uint8Array(2 ** CACHE_BITS);
const cachedTexts = new Uint8Array(2 ** CACHE_BITS * LONGEST_NUMBER);
const cachedWords = new DataView(cachedTexts.buffer);
const scratch = new Float64Array(1);
const scratchHalves = new Int32Array(scratch.buffer);

/** The shortest text that parses back to the value, always with a point or an exponent: `1.0`, not `1`. */
export function doubleText(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? `${value}.0` : String(value);
}

/** Puts the value's text in the cache if it is not there, and returns its slot. */
function cacheSlot(value: number): number {
  scratch[0] = value;
  const slot = Math.imul(scratchHalves[0] ^ Math.imul(scratchHalves[1], 31), 0x9e3779b1) >>> (32 - CACHE_BITS);
  if (cachedValues[slot] === value && value !== 0) return slot;
  const text = doubleText(value);
  for (let i = 0; i < text.length; i++) cachedTexts[slot * LONGEST_NUMBER + i] = text.charCodeAt(i);
  cachedValues[slot] = value;
  cachedLengths[slot] = text.length;
  return slot;
}

/** A growing buffer for text output. */
export class ByteSink {
  bytes: Buffer;
  length = 0;
  private words: DataView;

  constructor(expectedBytes = 1024) {
    this.bytes = Buffer.allocUnsafeSlow(expectedBytes);
    this.words = new DataView(this.bytes.buffer);
  }

  /** Makes room for `count` more bytes, for a caller that writes to `bytes` itself. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.length + count, this.bytes.length * 2));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.words = new DataView(larger.buffer);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  range(from: Uint8Array, start = 0, end = from.length): void {
    this.reserve(end - start);
    this.length = copyBytes(from, start, end, this.bytes, this.length);
  }

  /** For short text that is known to be ASCII. */
  ascii(text: string): void {
    this.reserve(text.length);
    for (let i = 0; i < text.length; i++) this.bytes[this.length++] = text.charCodeAt(i);
  }

  string(text: string): void {
    this.reserve(Buffer.byteLength(text));
    this.length += this.bytes.write(text, this.length);
  }

  /** Writes an integer with no decimal point. */
  integer(value: number): void {
    let rest = Math.abs(value) | 0;
    if (rest !== Math.abs(value)) {
      this.ascii(String(value));
      return;
    }
    this.reserve(LONGEST_NUMBER);
    const { bytes } = this;
    if (value < 0) bytes[this.length++] = MINUS;
    let digits = 1;
    for (let bound = 10; bound <= rest; bound *= 10) digits++;
    const first = this.length;
    this.length += digits;
    for (let at = first + digits - 1; at >= first; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - tens * 10;
      rest = tens;
    }
  }

  /** Writes the same text as `doubleText`. */
  double(value: number): void {
    if (Object.is(value | 0, value)) {
      this.integer(value);
      this.reserve(2);
      this.bytes[this.length++] = POINT;
      this.bytes[this.length++] = ZERO;
      return;
    }
    const slot = cacheSlot(value);
    const start = slot * LONGEST_NUMBER;
    this.reserve(LONGEST_NUMBER);
    // Copies eight bytes at a time as doubles. ASCII bytes never form a NaN, so the bits are preserved.
    const { words, length } = this;
    for (let at = 0; at < LONGEST_NUMBER; at += 8)
      words.setFloat64(length + at, cachedWords.getFloat64(start + at, true), true);
    this.length += cachedLengths[slot];
  }

  /** What was written, in a buffer that nothing else shares. */
  finish(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }
}
