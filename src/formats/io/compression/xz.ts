// Decompresses xz, including files of several concatenated streams.
import xz from 'xz-decompress';
import { asBuffer } from '../../../table/text.ts';
import type { ByteReader } from './byte-reader.ts';

/** The magic number and the first flag byte, which is always zero. */
const STREAM_START = Buffer.from('\xfd7zXZ\0\0', 'latin1');

// The library's streams share one WebAssembly instance under a lock, so a paused pipe would block a second input for
// ever. In place of the lock, each stream gets an instance of its own. package.json pins the version for this reason.
const internals = xz.XzReadableStream as unknown as { _contextMutex: object; _getModuleInstance(): Promise<void> };
internals._contextMutex = { acquire: () => internals._getModuleInstance(), release() {} };

/** The bytes up to the start of the next stream. The library would stop at the end of the first, with no error. */
async function* oneStream(input: ByteReader): AsyncGenerator<Uint8Array> {
  yield await input.read(STREAM_START.length);
  for (;;) {
    const bytes = asBuffer(await input.peek(2 * STREAM_START.length));
    const next = bytes.indexOf(STREAM_START);
    const isLast = next >= 0 || bytes.length < 2 * STREAM_START.length;
    // The next stream's first bytes may lie across two blocks.
    const safeEnd = isLast ? bytes.length : bytes.length - STREAM_START.length;
    const piece = await input.read(next >= 0 ? next : safeEnd);
    if (piece.length > 0) yield piece;
    if (isLast) return;
  }
}

export async function* decompress(input: ByteReader): AsyncGenerator<Uint8Array> {
  while (await input.hasMore()) {
    const pieces = oneStream(input);
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const { done, value } = await pieces.next();
      if (done) controller.close();
      else controller.enqueue(value);
    };
    const decoded = new xz.XzReadableStream(new ReadableStream({ pull }, { highWaterMark: 0 }));
    yield* decoded as unknown as AsyncIterable<Uint8Array>;
    for await (const padding of pieces) {
      if (padding.some((byte) => byte !== 0)) throw new RangeError('a stream is followed by other data');
    }
  }
}
