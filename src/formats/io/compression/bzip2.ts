// Decompresses bzip2. unbzip2-stream's own stream expands all of its input at once, so its block decoder is used.
import bzip2 from 'unbzip2-stream/lib/bzip2.js';
import { withCapacity } from '../../../math/growable.ts';
import { type ByteReader, TruncatedError } from './byte-reader.ts';

const BYTES_PER_LEVEL = 100_000;
/** An upper bound on a compressed block, even of incompressible data at level 9. */
const MAX_COMPRESSED_BLOCK = 2 ** 20;

/** Reads bits, most significant first, from the input's buffered bytes. */
class BitReader {
  private bytes: Uint8Array = new Uint8Array(0);
  private position = 0;

  constructor(private readonly input: ByteReader) {}

  /** Buffers a whole block, as the decoder cannot wait for input. Returns false at the end of the input. */
  async refill(): Promise<boolean> {
    this.input.skip(this.position >>> 3);
    this.position &= 7;
    this.bytes = await this.input.peek(MAX_COMPRESSED_BLOCK);
    return this.bytes.length > 0;
  }

  /** A count of null moves on to the next whole byte. */
  readonly read = (count: number | null): number => {
    const end = this.position + (count ?? -this.position & 7);
    if (end > 8 * this.bytes.length) throw new TruncatedError();
    let value = 0;
    for (let at = this.position; at < end; at++) {
      const bit = (this.bytes[at >>> 3] >> (7 - (at & 7))) & 1;
      value = (value << 1) | bit;
    }
    this.position = end;
    return value;
  };
}

async function* decodeStream(bits: BitReader): AsyncGenerator<Uint8Array> {
  const work = new Int32Array(BYTES_PER_LEVEL * bzip2.header(bits.read));
  let output = new Uint8Array(work.length);
  let length = 0;
  const write = (byte: number): void => {
    if (length === output.length) output = withCapacity(output, length + 1);
    output[length++] = byte;
  };
  for (let checksum: number | null = 0; checksum !== null; ) {
    await bits.refill();
    length = 0;
    checksum = bzip2.decompress(bits.read, write, work, work.length, checksum);
    yield output.slice(0, length);
  }
}

/** Parallel compressors write several streams, one after another. */
export async function* decompress(input: ByteReader): AsyncGenerator<Uint8Array> {
  const bits = new BitReader(input);
  while (await bits.refill()) yield* decodeStream(bits);
}
