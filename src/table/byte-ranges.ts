// Compares and copies short ranges of bytes several at a time. The built-ins need a new array for each range.

/** Above this many bytes the built-in copy is worth that array. */
const LONGEST_LOOP = 256;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function sameBytes(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  if (length < 4) {
    for (let at = 0; at < length; at++) {
      if (a.getUint8(aStart + at) !== b.getUint8(bStart + at)) return false;
    }
    return true;
  }
  // As doubles, eight bytes are compared at once. Equal ones have the same bits, unless they are zeros.
  let same = 0;
  for (; same + 8 <= length; same += 8) {
    const word = a.getFloat64(aStart + same, true);
    if (word !== b.getFloat64(bStart + same, true) || word === 0) break;
  }
  if (same === length) return true;
  // The last four bytes may overlap the ones before them.
  const last = length - 4;
  let differences = a.getInt32(aStart + last, true) ^ b.getInt32(bStart + last, true);
  for (let at = same; at < last; at += 4) differences |= a.getInt32(aStart + at, true) ^ b.getInt32(bStart + at, true);
  return differences === 0;
}

export function copyRange(from: DataView, start: number, length: number, to: DataView, toStart: number): void {
  if (length > LONGEST_LOOP) {
    const source = new Uint8Array(from.buffer, from.byteOffset + start, length);
    new Uint8Array(to.buffer, to.byteOffset + toStart, length).set(source);
    return;
  }
  let at = 0;
  for (; at + 4 <= length; at += 4) to.setInt32(toStart + at, from.getInt32(start + at, true), true);
  for (; at < length; at++) to.setUint8(toStart + at, from.getUint8(start + at));
}
