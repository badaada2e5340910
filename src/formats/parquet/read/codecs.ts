// Decompresses Parquet pages, and verifies their checksums.
import * as zlib from 'node:zlib';
import type { CompressionCodec } from 'hyparquet';
import { snappyUncompress } from 'hyparquet/src/snappy.js';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { DataError } from '../../../errors.ts';
import { nativeSnappyFor } from '../native-snappy.ts';
import { check } from './errors.ts';
import { viewOf } from './random-access-file.ts';

type Decompressor = (input: Uint8Array, size: number) => Uint8Array;

function unsnappy(input: Uint8Array, size: number): Uint8Array {
  check(readVarInt({ view: viewOf(input), offset: 0 }) === size, 'a page is not of the size that its header gives');
  const native = nativeSnappyFor(size);
  if (native) return native.uncompressSync(input);
  const output = new Uint8Array(size);
  snappyUncompress(input, output);
  return output;
}

const codecs: Partial<Record<CompressionCodec, Decompressor>> = {
  UNCOMPRESSED: (input) => input,
  SNAPPY: unsnappy,
  GZIP: (input, size) => zlib.unzipSync(input, { maxOutputLength: size }),
  BROTLI: (input, size) => zlib.brotliDecompressSync(input, { maxOutputLength: size }),
};

/** The codecs that Node lacks are loaded only for a file that uses one. */
export async function loadCodecs(needed: readonly CompressionCodec[]): Promise<void> {
  if (needed.every((name) => codecs[name])) return;
  const { decompressLz4, decompressLz4Raw, decompressZstd } = await import('hyparquet-compressors');
  codecs.ZSTD = (input) => decompressZstd(input);
  codecs.LZ4 = decompressLz4;
  codecs.LZ4_RAW = decompressLz4Raw;
}

export function decompress(input: Uint8Array, size: number, name: CompressionCodec): Uint8Array {
  if (size === 0) return new Uint8Array(0);
  const codec = codecs[name];
  if (!codec) {
    throw new DataError(`the compression ${name ?? 'of this file'} is not supported`, 'write it with snappy or zstd');
  }
  const output = codec(input, size);
  check(output.length === size, 'a page is not of the size that its header gives');
  return new Uint8Array(output.buffer, output.byteOffset, size);
}

/** Node has CRC-32 from 20.15 on. */
export function verifyChecksum(bytes: Uint8Array, expected: number | undefined): void {
  if (expected === undefined || !zlib.crc32) return;
  check(zlib.crc32(bytes) === expected >>> 0, 'a page does not match its checksum');
}
