// Pieces of Parquet's RLE/bit-packed hybrid encoding, which holds levels and dictionary codes.

export function bitWidth(largest: number): number {
  return 32 - Math.clz32(largest);
}

export function varint(value: number): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push((rest % 128) | 128);
  bytes.push(rest);
  return bytes;
}

export function rleRun(value: number, count: number, width: number): Uint8Array {
  const valueBytes = Array.from({ length: Math.ceil(width / 8) }, (_, i) => (value >>> (8 * i)) & 255);
  return Uint8Array.of(...varint(count * 2), ...valueBytes);
}

/** What stands before `count` packed values. They come in groups of 8, each of as many bytes as a value has bits. */
export function bitPackedRunHeader(count: number): Uint8Array {
  return new Uint8Array(varint(Math.ceil(count / 8) * 2 + 1));
}

/** The values in `width` bits each, padded to a whole group. For flags and levels: a kernel packs codes. */
export function packBits(values: Int32Array, width: number): Uint8Array {
  const bytes = new Uint8Array(Math.ceil(values.length / 8) * width);
  for (let i = 0, at = 0; i < values.length; i++) {
    for (let bit = 0; bit < width; bit++, at++) bytes[at >>> 3] |= ((values[i] >>> bit) & 1) << (at & 7);
  }
  return bytes;
}
