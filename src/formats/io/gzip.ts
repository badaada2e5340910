// Streaming gzip input, and gzip output one batch at a time.

export async function* gunzipStream(blocks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  // `pipeline` destroys the gunzip stream with any error, so the error reaches this iteration and not only the
  // callback.
  yield* pipeline(blocks, createGunzip({ chunkSize: 2 ** 20 }), () => {});
}

/** A gzip file may be several members in a row, so each thread compresses its batches independently. */
export async function gzipMember(bytes: Uint8Array): Promise<Uint8Array> {
  const { gzipSync } = await import('node:zlib');
  return new Uint8Array(gzipSync(bytes, { level: 2, chunkSize: 2 ** 20 }));
}
