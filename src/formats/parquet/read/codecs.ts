// Decompresses Parquet pages, and verifies their checksums.
import * as zlib from 'node:zlib';
import type { CompressionCodec } from 'hyparquet';
import { readVarInt } from 'hyparquet/src/thrift.js';
import { DataError } from '../../../errors.ts';
import { decompressBlock } from '../../../runtime/kernels/decompress.ts';
import { check, WRONG_PAGE_SIZE } from './errors.ts';
import { decompressLz4, decompressRawLz4 } from './lz4.ts';
import { viewOf } from './random-access-file.ts';

type Decompressor = (input: Uint8Array, size: number) => Uint8Array;

const MAX_PIECE_BYTES = 2 ** 24;
/** A byte of Snappy stands for at most this many. */
const MAX_SNAPPY_RATIO = 22;

function unsnappy(input: Uint8Array, size: number): Uint8Array {
  const reader = { view: viewOf(input), offset: 0 };
  check(readVarInt(reader) === size && size > 0 && size <= MAX_SNAPPY_RATIO * input.length, WRONG_PAGE_SIZE);
  const output = decompressBlock('snappy', input.subarray(reader.offset), size);
  check(output, 'a page is not valid Snappy of the size that its header gives');
  return output;
}

/** zlib's options for an output that is written in one piece, where the default is to join pieces of 16 kB. */
function outputOf(size: number): zlib.ZlibOptions {
  const chunkSize = Math.min(MAX_PIECE_BYTES, size + zlib.constants.Z_MIN_CHUNK);
  return { maxOutputLength: size, chunkSize };
}

const codecs: Partial<Record<CompressionCodec, Decompressor>> = {
  UNCOMPRESSED: (input) => input,
  SNAPPY: unsnappy,
  LZ4: decompressLz4,
  LZ4_RAW: decompressRawLz4,
  GZIP: (input, size) => zlib.unzipSync(input, outputOf(size)),
  BROTLI: (input, size) => zlib.brotliDecompressSync(input, outputOf(size)),
};

/** zstd needs a library for its checksums, so it is loaded only for a file that uses it. */
export async function loadCodecs(needed: readonly CompressionCodec[]): Promise<void> {
  if (!codecs.ZSTD && needed.includes('ZSTD')) codecs.ZSTD = await (await import('./zstd.ts')).zstdDecompressor();
}

/** Whether decompressing a page takes much longer than copying it. */
export function isSlowCodec(name: CompressionCodec): boolean {
  return name === 'ZSTD' || name === 'GZIP' || name === 'BROTLI';
}

export function decompress(input: Uint8Array, size: number, name: CompressionCodec): Uint8Array {
  if (size === 0) return new Uint8Array(0);
  const codec = codecs[name];
  if (!codec) {
    throw new DataError(`the compression ${name ?? 'of this file'} is not supported`, 'write it with snappy or zstd');
  }
  const output = codec(input, size);
  check(output.length === size, WRONG_PAGE_SIZE);
  return new Uint8Array(output.buffer, output.byteOffset, size);
}

/** Node has CRC-32 from 20.15 on. */
export function verifyChecksum(bytes: Uint8Array, expected: number | undefined): void {
  if (expected === undefined || !zlib.crc32) return;
  check(zlib.crc32(bytes) === expected >>> 0, 'a page does not match its checksum');
}
