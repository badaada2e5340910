// Writes Thrift's compact protocol straight to bytes. A wide table has a page header and a footer entry for each column
// of each batch, where the general serializer in thrift.ts would cost more than the values do. The tests compare the two.
import { releaseBuffer } from '../../../runtime/release.ts';
import { uninitializedBytes } from '../../../typed-arrays.ts';
import { WIRE } from './thrift.ts';

const STOP = 0;
const LONGEST_VARINT = 10;
/** A list this long has its length after the header byte, and not in it. */
const LONG_LIST = 15;
const GROWTH_ALLOWED_FOR = 1.125;

/** A field is named by `step`: how much its id exceeds that of the field before it, from 1 to 15. */
export class CompactWriter {
  length = 0;
  private bytes: Uint8Array;

  constructor(capacity = 256) {
    this.bytes = new Uint8Array(capacity);
  }

  /** A view that is valid until the next write. */
  written(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** What was written, in a buffer that the caller may transfer. Only `restart` may follow. */
  handOver(): Uint8Array {
    const written = this.written();
    this.bytes = new Uint8Array(0);
    return written;
  }

  /** Empties the writer, and leaves room for a little more than it held. */
  restart(): void {
    const expected = Math.ceil(GROWTH_ALLOWED_FOR * this.length);
    this.length = 0;
    this.reserve(expected);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  append(part: Uint8Array): void {
    this.reserve(part.length);
    this.bytes.set(part, this.length);
    this.length += part.length;
  }

  varint(value: number): void {
    this.reserve(LONGEST_VARINT);
    let rest = value;
    for (; rest >= 2 ** 31; rest = Math.floor(rest / 128)) this.bytes[this.length++] = (rest % 128) | 128;
    for (; rest >= 128; rest >>= 7) this.bytes[this.length++] = (rest & 127) | 128;
    this.bytes[this.length++] = rest;
  }

  field(step: number, type: number): void {
    this.byte((step << 4) | type);
  }

  /** The value must not be negative, so its zigzag form is its double. */
  i32(step: number, value: number): void {
    this.field(step, WIRE.i32);
    this.varint(2 * value);
  }

  i64(step: number, value: number): void {
    this.field(step, WIRE.i64);
    this.varint(2 * value);
  }

  binary(step: number, parts: readonly Uint8Array[]): void {
    this.field(step, WIRE.binary);
    this.varint(parts.reduce((sum, part) => sum + part.length, 0));
    for (const part of parts) this.append(part);
  }

  /** Starts a list, whose items must follow. */
  list(step: number, itemType: number, count: number): void {
    this.field(step, WIRE.list);
    this.byte((Math.min(count, LONG_LIST) << 4) | itemType);
    if (count >= LONG_LIST) this.varint(count);
  }

  endStruct(): void {
    this.byte(STOP);
  }

  reserve(byteCount: number): void {
    if (this.length + byteCount <= this.bytes.length) return;
    const old = this.bytes;
    this.bytes = uninitializedBytes(Math.max(this.length + byteCount, 2 * old.length));
    this.bytes.set(old.subarray(0, this.length));
    releaseBuffer(old);
  }
}
