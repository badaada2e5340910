// Reads a zip archive's central directory. A member's name gives the format, so it is needed synchronously when the
// file is opened; the zip libraries are either asynchronous or load the whole archive.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

export interface ZipMember {
  readonly name: string;
  readonly method: number;
  readonly isEncrypted: boolean;
  readonly crc: number;
  readonly size: number;
  readonly compressedSize: number;
  readonly headerOffset: number;
}

const END_SIGNATURE = Buffer.from('PK\x05\x06', 'latin1');
const SIGNATURES = { local: 0x04034b50, central: 0x02014b50, zip64Locator: 0x07064b50 };
const BYTES = { local: 30, central: 46, end: 22, zip64Locator: 20, zip64End: 56 };
const MAX_COMMENT_BYTES = 0xffff;
const MAX_DIRECTORY_BYTES = 2 ** 24;
/** This value of a size or an offset means that the real one is in the Zip64 extra field. */
const IN_ZIP64_FIELD = 0xffffffff;
const ZIP64_FIELD_ID = 1;

/** A negative `start` counts from the end of the file. */
function readRange(path: string, start: number, length: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const position = start < 0 ? Math.max(0, fstatSync(descriptor).size + start) : start;
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, position));
  } finally {
    closeSync(descriptor);
  }
}

function locateDirectory(path: string): { offset: number; length: number } {
  const tailBytes = BYTES.zip64Locator + BYTES.end + MAX_COMMENT_BYTES;
  const tail = readRange(path, -tailBytes, tailBytes);
  const end = tail.lastIndexOf(END_SIGNATURE);
  if (end < 0) throw new RangeError('it has no directory');
  const locator = end - BYTES.zip64Locator;
  if (locator < 0 || tail.readUInt32LE(locator) !== SIGNATURES.zip64Locator) {
    return { length: tail.readUInt32LE(end + 12), offset: tail.readUInt32LE(end + 16) };
  }
  const record = readRange(path, Number(tail.readBigUInt64LE(locator + 8)), BYTES.zip64End);
  return { length: Number(record.readBigUInt64LE(40)), offset: Number(record.readBigUInt64LE(48)) };
}

function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== ZIP64_FIELD_ID) continue;
    const length = extra.readUInt16LE(at + 2) >> 3;
    return Array.from({ length }, (_, index) => Number(extra.readBigUInt64LE(at + 4 + 8 * index)));
  }
  return [];
}

/** Throws a RangeError for a damaged archive. */
export function readZipDirectory(path: string): ZipMember[] {
  const { offset, length } = locateDirectory(path);
  if (length > MAX_DIRECTORY_BYTES) throw new RangeError('its directory is too large');
  const members: ZipMember[] = [];
  for (let entry = readRange(path, offset, length); entry.length > 0; ) {
    if (entry.readUInt32LE(0) !== SIGNATURES.central) throw new RangeError('its directory has a bad entry');
    const nameEnd = BYTES.central + entry.readUInt16LE(28);
    const extraEnd = nameEnd + entry.readUInt16LE(30);
    const wide = zip64Values(entry.subarray(nameEnd, extraEnd));
    const narrow = [entry.readUInt32LE(24), entry.readUInt32LE(20), entry.readUInt32LE(42)];
    const [size, compressedSize, headerOffset] = narrow.map((value) =>
      value === IN_ZIP64_FIELD ? (wide.shift() ?? value) : value,
    );
    members.push({
      name: entry.toString('utf8', BYTES.central, nameEnd),
      method: entry.readUInt16LE(10),
      isEncrypted: (entry.readUInt16LE(8) & 1) === 1,
      crc: entry.readInt32LE(16),
      size,
      compressedSize,
      headerOffset,
    });
    entry = entry.subarray(extraEnd + entry.readUInt16LE(32));
  }
  return members;
}

/** Where the member's compressed bytes start. Throws a RangeError for a damaged archive. */
export function dataOffsetOf(path: string, { headerOffset }: ZipMember): number {
  const header = readRange(path, headerOffset, BYTES.local);
  if (header.readUInt32LE(0) !== SIGNATURES.local) throw new RangeError('a member has no header');
  return headerOffset + BYTES.local + header.readUInt16LE(26) + header.readUInt16LE(28);
}
