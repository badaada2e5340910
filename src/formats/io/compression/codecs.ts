// Recognises compressed data by its first bytes, and decompresses it as a stream. A decoder loads on first use.
import { DataError, FeatmillError } from '../../../errors.ts';
import { gunzipStream } from '../gzip.ts';
import { ByteReader, TruncatedError } from './byte-reader.ts';

export type StreamCodec = 'gzip' | 'zstd' | 'bzip2' | 'xz';
export type Compression = StreamCodec | 'zip';

/** `?` matches any byte. */
const MAGIC_NUMBERS: readonly [magic: string, compression: Compression][] = [
  ['\x1f\x8b', 'gzip'],
  ['\x28\xb5\x2f\xfd', 'zstd'],
  // A skippable frame, with which pzstd starts.
  ['?\x2a\x4d\x18', 'zstd'],
  ['BZh?1AY&SY', 'bzip2'],
  // A stream with no data.
  ['BZh?\x17\x72\x45\x38\x50\x90', 'bzip2'],
  ['\xfd7zXZ\0', 'xz'],
  ['PK\x03\x04', 'zip'],
  ['PK\x05\x06', 'zip'],
];

export const MAGIC_BYTES = 10;

const DECODERS = {
  zstd: () => import('./zstd.ts'),
  bzip2: () => import('./bzip2.ts'),
  xz: () => import('./xz.ts'),
};

/** The magic numbers that `head` matches, or could match once it is longer. */
function candidatesFor(head: ArrayLike<number>): typeof MAGIC_NUMBERS {
  const agrees = (mark: string, at: number): boolean =>
    at >= head.length || mark === '?' || mark.charCodeAt(0) === head[at];
  return MAGIC_NUMBERS.filter(([magic]) => [...magic].every(agrees));
}

export function compressionOf(head: ArrayLike<number>): Compression | undefined {
  return candidatesFor(head).find(([magic]) => magic.length <= head.length)?.[1];
}

/** Reads no further than it must, so that a slow pipe is not waited for. */
export async function detectCompression(blocks: AsyncIterable<Uint8Array>): Promise<Compression | undefined> {
  const head: number[] = [];
  for await (const block of blocks) {
    head.push(...block.subarray(0, MAGIC_BYTES));
    if (candidatesFor(head).every(([magic]) => magic.length <= head.length)) break;
  }
  return compressionOf(head);
}

function explain(error: unknown, codec: StreamCodec, name: string): unknown {
  if (error instanceof FeatmillError) return error.message.startsWith(name) ? error : error.at(name);
  if ((error as NodeJS.ErrnoException).syscall) return error;
  const fault = error instanceof TruncatedError ? 'truncated' : 'damaged or truncated';
  const hint = `fetch or compress the file again; if ${codec} -t accepts it, pipe it through ${codec} -dc`;
  return new DataError(`${name}: cannot read: the ${codec} data is ${fault}`, hint);
}

/** `name` is the file's name for error messages. */
export async function* decompressed(
  blocks: AsyncIterable<Uint8Array>,
  codec: StreamCodec,
  name: string,
): AsyncGenerator<Uint8Array> {
  if (codec === 'gzip') return yield* gunzipStream(blocks);
  const { decompress } = await DECODERS[codec]();
  const input = new ByteReader(blocks);
  try {
    for await (const block of decompress(input)) {
      // An empty block is reserved to mean that a pipe has gone idle.
      if (block.length > 0) yield block;
    }
  } catch (error) {
    throw explain(error, codec, name);
  } finally {
    await input.close();
  }
}
