// Parquet's mix of repeated and bit-packed runs, which holds levels and dictionary codes.

export function bitWidth(largest: number): number {
  return 32 - Math.clz32(largest);
}

export function varint(value: number): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push((rest % 128) | 128);
  return [...bytes, rest];
}

export function repeatedRun(value: number, count: number, width: number): Uint8Array {
  const valueBytes = Array.from({ length: Math.ceil(width / 8) }, (_, i) => (value >>> (8 * i)) & 255);
  return Uint8Array.of(...varint(count * 2), ...valueBytes);
}

/** What stands before `count` packed values. They come in groups of 8, each of as many bytes as a value has bits. */
export function packedRunHeader(count: number): Uint8Array {
  return Uint8Array.from(varint(Math.ceil(count / 8) * 2 + 1));
}

/** The values in `width` bits each, padded to a whole group. For flags and levels: a kernel packs codes. */
export function packBits(values: Int32Array, width: number): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(values.length / 8) * width);
  for (let i = 0, at = 0; i < values.length; i++) {
    for (let bit = 0; bit < width; bit++, at++) bytes[at >>> 3] |= ((values[i] >>> bit) & 1) << (at & 7);
  }
  return bytes;
}

/** The widest value that one 32-bit load holds, whichever bit of a byte it starts at. */
const WIDEST_IN_ONE_LOAD = 25;

function unpackBits(view: DataView, at: number, width: number, out: Uint8Array | Int32Array): void {
  const mask = (2 ** width - 1) | 0;
  const loadableBits = Math.min((view.byteLength - 4 - at) * 8, 2 ** 30);
  const quickCount = width > WIDEST_IN_ONE_LOAD ? 0 : Math.min(out.length, Math.floor(loadableBits / width)) | 0;
  let i = 0;
  for (let bit = 0; i < quickCount; i++, bit += width) {
    out[i] = (view.getInt32(at + (bit >>> 3), true) >>> (bit & 7)) & mask;
  }
  for (; i < out.length; i++) {
    const first = at + Math.floor((i * width) / 8);
    const shift = (i * width) % 8;
    let window = 0;
    for (let byte = 0; byte * 8 < shift + width; byte++) window += view.getUint8(first + byte) * 256 ** byte;
    out[i] = Math.floor(window / 2 ** shift) & mask;
  }
}

/** Fills `out`, which starts as zeros. Throws a RangeError if the bytes end first. */
export function readRuns<Out extends Uint8Array | Int32Array>(bytes: Uint8Array, width: number, out: Out): Out {
  if (width === 0) return out;
  if (width > 32) throw new RangeError(`values of ${width} bits`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  for (let filled = 0; filled < out.length; ) {
    let header = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      byte = view.getUint8(at++);
      header |= (byte & 127) << shift;
    }
    const isPacked = (header & 1) === 1;
    const end = Math.min(out.length, filled + (header >>> 1) * (isPacked ? 8 : 1));
    if (isPacked) {
      unpackBits(view, at, width, out.subarray(filled, end));
      at += (header >>> 1) * width;
    } else {
      let value = 0;
      for (let shift = 0; shift < width; shift += 8) value |= view.getUint8(at++) << shift;
      out.fill(value, filled, end);
    }
    filled = end;
  }
  return out;
}
