// Walks the frames and blocks of a zstd page (RFC 8878) without decoding them, to bound what they expand to.
import { BLOCK_HEADER_BYTES, MAX_BLOCK_BYTES } from '../../../runtime/kernels/zstd.ts';
import { check } from './errors.ts';

const FRAME_MAGIC = 0xfd2fb528;
/** The low four bits may be anything. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const RLE_BLOCK = 1;
const COMPRESSED_BLOCK = 2;
export const NOT_ZSTD = 'a page is not valid zstd';

export interface Frame {
  /** The blocks, without the frame's header and checksum. */
  readonly blocks: Uint8Array;
  /** The low 32 bits of the content's XXH64. */
  readonly checksum?: number;
  /** The most that the blocks can expand to. The size in the frame's header is only a claim. */
  readonly maxBytes: number;
}

class Cursor {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  skip(count: number): void {
    this.at += count;
    check(this.at <= this.bytes.length, NOT_ZSTD);
  }

  /** A little-endian number. */
  read(byteCount: number): number {
    this.skip(byteCount);
    let value = 0;
    for (let back = 1; back <= byteCount; back++) value = value * 256 + this.bytes[this.at - back];
    return value;
  }
}

/** Returns the most that they can expand to. */
function skipBlocks(input: Cursor): number {
  let maxBytes = 0;
  for (let isLast = false; !isLast; ) {
    const header = input.read(BLOCK_HEADER_BYTES);
    const type = (header >> 1) & 3;
    const size = header >> 3;
    check(type <= COMPRESSED_BLOCK && size <= MAX_BLOCK_BYTES, NOT_ZSTD);
    input.skip(type === RLE_BLOCK ? 1 : size);
    maxBytes += type === COMPRESSED_BLOCK ? MAX_BLOCK_BYTES : size;
    isLast = (header & 1) === 1;
  }
  return maxBytes;
}

function readFrame(input: Cursor): Frame {
  const descriptor = input.read(1);
  const isSingleSegment = (descriptor & 0x20) !== 0;
  // The whole content stays in memory, so the size of the window does not matter.
  input.skip(isSingleSegment ? 0 : 1);
  check(input.read([0, 1, 2, 4][descriptor & 3]) === 0, 'a zstd page needs a dictionary');
  input.skip([isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6]);
  const start = input.at;
  const maxBytes = skipBlocks(input);
  return {
    blocks: input.bytes.subarray(start, input.at),
    checksum: (descriptor & 4) === 0 ? undefined : input.read(4),
    maxBytes,
  };
}

export function* framesOf(page: Uint8Array): Generator<Frame> {
  const input = new Cursor(page);
  while (input.at < page.length) {
    const magic = input.read(4);
    if (magic === FRAME_MAGIC) {
      yield readFrame(input);
    } else {
      check((magic & ~15) === SKIPPABLE_MAGIC, NOT_ZSTD);
      input.skip(input.read(4));
    }
  }
}
