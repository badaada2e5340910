const GZIP_MAGIC = [0x1f, 0x8b];

export async function* inflated(blocks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  // A failure of either end destroys the gunzip stream with it, which is how it reaches the reader.
  yield* pipeline(blocks, createGunzip({ chunkSize: 2 ** 20 }), () => {});
}

export async function isGzip(blocks: AsyncIterable<Uint8Array>): Promise<boolean> {
  const first: number[] = [];
  for await (const block of blocks) {
    first.push(...block.subarray(0, GZIP_MAGIC.length));
    if (first.length >= GZIP_MAGIC.length) break;
  }
  return GZIP_MAGIC.every((byte, at) => first[at] === byte);
}

/** Members can follow each other in one file, so each thread compresses its own. */
export async function gzipMember(bytes: Uint8Array): Promise<Uint8Array> {
  const { gzipSync } = await import('node:zlib');
  return new Uint8Array(gzipSync(bytes, { level: 2, chunkSize: 2 ** 20 }));
}
