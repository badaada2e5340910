export async function* gunzipStream(blocks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  // A failure of either end destroys the gunzip stream with it, which is how it reaches the reader.
  yield* pipeline(blocks, createGunzip({ chunkSize: 2 ** 20 }), () => {});
}

/** Members can follow each other in one file, so each thread compresses its own. */
export async function gzipMember(bytes: Uint8Array): Promise<Uint8Array> {
  const { gzipSync } = await import('node:zlib');
  return new Uint8Array(gzipSync(bytes, { level: 2, chunkSize: 2 ** 20 }));
}
