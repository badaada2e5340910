// Reads a stream of zstd frames (RFC 8878), and verifies their checksums.
import xxhash from 'xxhash-wasm';
import { DataError } from '../../../errors.ts';
import { BLOCK_HEADER_BYTES, MAX_BLOCK_BYTES, ZstdStream } from '../../../runtime/kernels/zstd.ts';
import type { ByteReader } from './byte-reader.ts';

const FRAME_MAGIC = 0xfd2fb528;
/** The low four bits may be anything. */
const SKIPPABLE_MAGIC = 0x184d2a50;
/** The zstd command has this limit too. All of its levels stay within it, and so does a plain `--long`. */
const MAX_WINDOW_BYTES = 2 ** 27;
const RLE_BLOCK = 1;
const CHECKSUM_BYTES = 4;

interface FrameHeader {
  readonly windowBytes: number;
  readonly hasChecksum: boolean;
}

function unsupported(feature: string): DataError {
  return new DataError(`the zstd data needs ${feature}`, 'pipe it through zstd -dc, with --long=31 or -D if it asks');
}

async function readFrameHeader(input: ByteReader): Promise<FrameHeader> {
  const [descriptor] = await input.read(1);
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const window = await input.read(isSingleSegment ? 0 : 1);
  const dictionaryId = await input.read([0, 1, 2, 4][descriptor & 3]);
  const contentSize = await input.read([isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6]);
  if (dictionaryId.some((byte) => byte !== 0)) throw unsupported('a dictionary');
  const windowBytes = isSingleSegment
    ? contentSize.reduceRight((size, byte) => size * 256 + byte, 0) + (contentSize.length === 2 ? 256 : 0)
    : 2 ** (window[0] >> 3) * 128 * (8 + (window[0] & 7));
  if (windowBytes > MAX_WINDOW_BYTES) throw unsupported(`a window of over ${MAX_WINDOW_BYTES / 2 ** 20} MB`);
  return { windowBytes, hasChecksum: (descriptor & 4) !== 0 };
}

async function skipFrame(input: ByteReader): Promise<void> {
  let remaining = (await input.read(4)).readUInt32LE();
  while (remaining > 0) remaining -= (await input.read(Math.min(remaining, MAX_BLOCK_BYTES))).length;
}

let hashes: ReturnType<typeof xxhash> | undefined;
/** Files that are read in turn share a decoder, as each has a WebAssembly memory. */
let idleDecoder: ZstdStream | undefined;

async function* decodeFrame(input: ByteReader, decoder: ZstdStream): AsyncGenerator<Uint8Array> {
  const { windowBytes, hasChecksum } = await readFrameHeader(input);
  if (hasChecksum) hashes ??= xxhash();
  const hash = hasChecksum ? (await hashes)?.create64() : undefined;
  decoder.beginFrame(windowBytes);
  for (let isLast = false; !isLast; ) {
    const header = await input.read(BLOCK_HEADER_BYTES);
    const fields = header.readUIntLE(0, BLOCK_HEADER_BYTES);
    isLast = (fields & 1) === 1;
    if (fields >> 3 > MAX_BLOCK_BYTES) throw new RangeError('a block is too large');
    const body = await input.read(((fields >> 1) & 3) === RLE_BLOCK ? 1 : fields >> 3);
    const bytes = decoder.decompressBlock(header, body);
    if (!bytes) throw new RangeError('a block is not valid');
    hash?.update(bytes);
    if (isLast && hash) {
      const checksum = (await input.read(CHECKSUM_BYTES)).readUInt32LE();
      if (checksum !== Number(BigInt.asUintN(32, hash.digest()))) throw new RangeError('the checksum does not match');
    }
    yield bytes;
  }
}

export async function* decompress(input: ByteReader): AsyncGenerator<Uint8Array> {
  const decoder = idleDecoder ?? new ZstdStream();
  idleDecoder = undefined;
  try {
    while (await input.hasMore()) {
      const magic = (await input.read(4)).readUInt32LE();
      if ((magic & ~15) === SKIPPABLE_MAGIC) await skipFrame(input);
      else if (magic === FRAME_MAGIC) yield* decodeFrame(input, decoder);
      else throw new RangeError('a frame is followed by other data');
    }
  } finally {
    idleDecoder = decoder;
  }
}
