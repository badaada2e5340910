// Decompresses zstd. fzstd decodes the blocks, but frames (RFC 8878) are parsed here, because fzstd verifies no
// checksum and expands all of its input at once.
import { Decompress } from 'fzstd';
import xxhash from 'xxhash-wasm';
import { DataError } from '../../../errors.ts';
import type { ByteReader } from './byte-reader.ts';

const FRAME_MAGIC = 0xfd2fb528;
/** The low four bits may be anything. */
const SKIPPABLE_MAGIC = 0x184d2a50;
/** fzstd misreads match offsets beyond this. Compression levels up to 20 stay within it. */
const MAX_WINDOW_BYTES = 2 ** 25;
const MAX_BLOCK_BYTES = 2 ** 17;
const RLE_BLOCK = 1;
const CHECKSUM_BYTES = 4;

interface FrameHeader {
  readonly bytes: Uint8Array;
  readonly hasChecksum: boolean;
}

function unsupported(feature: string): DataError {
  return new DataError(`the zstd data needs ${feature}`, 'pipe it through zstd -dc, with --long=31 or -D if it asks');
}

async function readFrameHeader(input: ByteReader, magic: Uint8Array): Promise<FrameHeader> {
  const [descriptor] = await input.read(1);
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const window = await input.read(isSingleSegment ? 0 : 1);
  const dictionaryId = await input.read([0, 1, 2, 4][descriptor & 3]);
  const contentSize = await input.read([isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6]);
  if (dictionaryId.some((byte) => byte !== 0)) throw unsupported('a dictionary');
  const windowBytes = isSingleSegment
    ? contentSize.reduceRight((size, byte) => size * 256 + byte, 0)
    : (1 << (window[0] >> 3)) * 128 * (8 + (window[0] & 7));
  if (windowBytes > MAX_WINDOW_BYTES) throw unsupported(`a window of over ${MAX_WINDOW_BYTES / 2 ** 20} MB`);
  const bytes = Buffer.concat([magic, Uint8Array.of(descriptor), window, dictionaryId, contentSize]);
  return { bytes, hasChecksum: (descriptor & 4) !== 0 };
}

async function skipFrame(input: ByteReader): Promise<void> {
  let remaining = (await input.read(4)).readUInt32LE();
  while (remaining > 0) remaining -= (await input.read(Math.min(remaining, MAX_BLOCK_BYTES))).length;
}

let hashes: ReturnType<typeof xxhash> | undefined;

async function* decodeFrame(input: ByteReader, header: FrameHeader): AsyncGenerator<Uint8Array> {
  hashes ??= xxhash();
  const hash = (await hashes).create64();
  const decoded: Uint8Array[] = [];
  const decoder = new Decompress((bytes) => decoded.push(bytes));
  decoder.push(header.bytes);
  for (let isLast = false; !isLast; ) {
    const blockHeader = await input.read(3);
    const fields = blockHeader.readUIntLE(0, 3);
    isLast = (fields & 1) === 1;
    if (fields >> 3 > MAX_BLOCK_BYTES) throw new RangeError('a block is too large');
    const body = await input.read(((fields >> 1) & 3) === RLE_BLOCK ? 1 : fields >> 3);
    const checksum = await input.read(isLast && header.hasChecksum ? CHECKSUM_BYTES : 0);
    decoder.push(Buffer.concat([blockHeader, body, checksum]), isLast);
    for (const bytes of decoded) hash.update(bytes);
    if (checksum.length > 0 && checksum.readUInt32LE() !== Number(BigInt.asUintN(32, hash.digest()))) {
      throw new RangeError('the checksum does not match');
    }
    yield* decoded.splice(0);
  }
}

export async function* decompress(input: ByteReader): AsyncGenerator<Uint8Array> {
  while (await input.hasMore()) {
    const magic = await input.read(4);
    if ((magic.readUInt32LE() & ~15) === SKIPPABLE_MAGIC) await skipFrame(input);
    else if (magic.readUInt32LE() === FRAME_MAGIC) yield* decodeFrame(input, await readFrameHeader(input, magic));
    else throw new RangeError('a frame is followed by other data');
  }
}
