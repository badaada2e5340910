// Reads Thrift's compact protocol a field at a time. hyparquet makes an object of every struct and a bigint of every i64,
// which for a folder of small files costs more than their values do. The tests compare the two.
import { LIMITS } from '../../../limits.ts';
import { check } from './errors.ts';

const [STOP, TRUE, FALSE, I8, I16, I32, I64, DOUBLE, BINARY, LIST, STRUCT] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 12];
/** A list this long has its length after the header byte, and not in it. */
const LONG_LIST = 15;
const LONGEST_VARINT = 10;
const TOO_SHORT = 'it ends in the middle of a value';
const WRONG_TYPE = 'a field has the wrong type';

/** Each method that reads a value reads that of the current field, or the next item of the current list. */
export class CompactReader {
  /** The wire type of the value that comes next. */
  private type = STRUCT;

  constructor(
    private readonly bytes: Uint8Array,
    public offset = 0,
  ) {}

  /** Moves to a struct's next field, and returns its id, or 0 at the end. `previous` is 0 before the first. */
  nextField(previous: number): number {
    const header = this.byte();
    this.type = header & 15;
    if (this.type === STOP) return 0;
    const id = header >> 4 === 0 ? this.zigzag() : previous + (header >> 4);
    check(id > 0, 'a field has no valid id');
    return id;
  }

  /** Starts a struct, and returns the id of its first field. */
  firstField(): number {
    check(this.type === STRUCT, WRONG_TYPE);
    return this.nextField(0);
  }

  /** Exact up to 2^52. */
  integer(): number {
    check(this.type === I16 || this.type === I32 || this.type === I64, WRONG_TYPE);
    return this.zigzag();
  }

  boolean(): boolean {
    check(this.type === TRUE || this.type === FALSE, WRONG_TYPE);
    return this.type === TRUE;
  }

  /** Reads a list with `read`, which must read or skip one item. */
  list<T>(read: (reader: CompactReader) => T): T[] {
    check(this.type === LIST, WRONG_TYPE);
    const header = this.byte();
    const length = header >> 4 === LONG_LIST ? this.varint() : header >> 4;
    check(length <= this.bytes.length - this.offset, TOO_SHORT);
    // In a list a boolean takes a byte.
    const type = (header & 15) === TRUE || (header & 15) === FALSE ? I8 : header & 15;
    const items: T[] = [];
    for (let item = 0; item < length; item++) {
      this.type = type;
      items.push(read(this));
    }
    return items;
  }

  skip(depth = 0): void {
    const { type } = this;
    check(depth < LIMITS.nesting, 'it is nested too deeply');
    if (type === I16 || type === I32 || type === I64) this.varint();
    else if (type === BINARY) this.skipBytes(this.varint());
    else if (type === STRUCT) for (let id = this.nextField(0); id !== 0; id = this.nextField(id)) this.skip(depth + 1);
    else if (type === LIST) this.list(() => this.skip(depth + 1));
    else if (type === I8 || type === DOUBLE) this.skipBytes(type === I8 ? 1 : 8);
    else check(type === TRUE || type === FALSE, WRONG_TYPE);
  }

  private skipBytes(count: number): void {
    check(count <= this.bytes.length - this.offset, TOO_SHORT);
    this.offset += count;
  }

  private byte(): number {
    check(this.offset < this.bytes.length, TOO_SHORT);
    return this.bytes[this.offset++];
  }

  private varint(): number {
    let value = 0;
    for (let length = 0, scale = 1; length < LONGEST_VARINT; length++, scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new RangeError('a number is too long');
  }

  private zigzag(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }
}
