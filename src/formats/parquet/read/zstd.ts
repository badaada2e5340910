// Decompresses zstd pages. The native decoder takes no limit on its output, so it gets only pages whose blocks cannot
// expand to much more than their header gives. JavaScript decodes the others, and all where the platform has no binary.
import { createRequire } from 'node:module';
import { Decompress } from 'fzstd';
import xxhash from 'xxhash-wasm';
import { DataError } from '../../../errors.ts';
import { check, WRONG_PAGE_SIZE } from './errors.ts';
import { FRAME_MAGIC, type Frame, framesOf, MAX_BLOCK_BYTES, NOT_ZSTD } from './zstd-frames.ts';

/** The native decoder may make twice the page's size and this much more, before the page is refused. */
const MAX_SPARE_BYTES = 2 ** 25;
/** fzstd misreads match offsets beyond this. */
const MAX_WINDOW_BYTES = 2 ** 25;
const MIN_WINDOW_LOG = 10;

type Checksum = (bytes: Uint8Array) => number;

export interface NativeZstd {
  decodeSync(input: Uint8Array): Uint8Array;
}

/** Undefined if this platform has no binary. */
export function loadNativeZstd(): NativeZstd | undefined {
  try {
    const { Decoder } = createRequire(import.meta.url)('@toondepauw/node-zstd') as { Decoder: new () => NativeZstd };
    return new Decoder();
  } catch {
    return undefined;
  }
}

/** fzstd allocates the window that a frame asks for, so it gets a header with no more than the output could need. */
function headerFor({ windowBytes }: Frame, outputBytes: number): Uint8Array {
  const needed = Math.max(MAX_BLOCK_BYTES, Math.min(windowBytes, outputBytes));
  if (needed > MAX_WINDOW_BYTES) {
    const message = `a zstd page needs a window of over ${MAX_WINDOW_BYTES / 2 ** 20} MB`;
    throw new DataError(message, 'write the file with smaller pages, or with snappy');
  }
  const header = Buffer.alloc(6);
  header.writeUInt32LE(FRAME_MAGIC);
  header[5] = (Math.ceil(Math.log2(needed)) - MIN_WINDOW_LOG) << 3;
  return header;
}

/** Stops at the first block that does not fit. */
function decodeWithin(page: Uint8Array, size: number, checksumOf: Checksum): Uint8Array {
  const output = new Uint8Array(size);
  let filled = 0;
  for (const frame of framesOf(page)) {
    const start = filled;
    const decoder = new Decompress((block) => {
      check(filled + block.length <= size, WRONG_PAGE_SIZE);
      output.set(block, filled);
      filled += block.length;
    });
    decoder.push(Buffer.concat([headerFor(frame, Math.min(frame.maxBytes, size - start)), frame.blocks]), true);
    check(frame.checksum === undefined || frame.checksum === checksumOf(output.subarray(start, filled)), NOT_ZSTD);
  }
  return output.subarray(0, filled);
}

/** The caller must compare the result's length with the size. */
export async function zstdDecompressor(
  native: NativeZstd | undefined,
): Promise<(page: Uint8Array, size: number) => Uint8Array> {
  const hashes = await xxhash();
  const checksumOf: Checksum = (bytes) => Number(BigInt.asUintN(32, hashes.h64Raw(bytes)));
  return (page, size) => {
    let maxBytes = 0;
    for (const frame of framesOf(page)) maxBytes += frame.maxBytes;
    check(size > 0 && size <= maxBytes, WRONG_PAGE_SIZE);
    if (native && maxBytes <= 2 * size + MAX_SPARE_BYTES) return native.decodeSync(page);
    return decodeWithin(page, size, checksumOf);
  };
}
