// Splits text into chunks of whole records. The boundaries do not depend on the sizes in which the bytes were read.
import { LineError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { asBuffer } from '../../table/text.ts';

export const CHUNK_BYTES = 2 * 2 ** 20;
/** V8 runs a full garbage collection for each 64 MB of buffers, so a small input gets a small one. */
const FIRST_BUFFER_BYTES = 2 ** 16;
export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;

/** Given bytes that start with a record, returns the offset after the last complete record, or 0 if there is none. */
export type LastBoundary = (bytes: Uint8Array) => number;

/** For formats with one record per line. A final carriage return may be half of a CRLF, so it is not a boundary. */
export const afterLastLine: LastBoundary = (bytes) => {
  const buffer = asBuffer(bytes);
  const lineFeed = buffer.lastIndexOf(LINE_FEED);
  return 1 + (lineFeed >= 0 ? lineFeed : buffer.subarray(0, -1).lastIndexOf(CARRIAGE_RETURN));
};

/** Line 0 is relative: it is the first line after the chunks that were already yielded. */
function tooLong(): LineError {
  const message = `the row is longer than the limit of ${LIMITS.rowBytes / 2 ** 20} MB`;
  return new LineError(0, message, 'look for a quote that is never closed, or for missing line breaks');
}

/** Each chunk has a buffer of its own. With `eager`, an empty block (an idle pipe) ends the chunk early. */
export async function* splitIntoChunks(
  blocks: AsyncIterable<Uint8Array>,
  lastBoundary: LastBoundary,
  eager: boolean,
  chunkBytes = CHUNK_BYTES,
): AsyncGenerator<Uint8Array> {
  let buffer: Uint8Array = Buffer.allocUnsafeSlow(Math.min(FIRST_BUFFER_BYTES, chunkBytes));
  let used = 0;

  function cut(): Uint8Array {
    const end = lastBoundary(buffer.subarray(0, used));
    const chunk = buffer.subarray(0, end);
    const rest = buffer.subarray(end, used);
    if (rest.length >= LIMITS.rowBytes) throw tooLong();
    buffer = Buffer.allocUnsafeSlow(Math.max(chunkBytes, Math.min(rest.length * 2, LIMITS.rowBytes)));
    buffer.set(rest);
    used = rest.length;
    return chunk;
  }

  for await (const block of blocks) {
    if (buffer.length < chunkBytes && used + block.length >= buffer.length) {
      const first = buffer.subarray(0, used);
      buffer = Buffer.allocUnsafeSlow(chunkBytes);
      buffer.set(first);
    }
    let taken = 0;
    let isDue = eager && block.length === 0 && used > 0;
    while (taken < block.length || isDue) {
      const piece = block.subarray(taken, taken + buffer.length - used);
      buffer.set(piece, used);
      taken += piece.length;
      used += piece.length;
      if (used < buffer.length && !isDue) break;
      isDue = false;
      const chunk = cut();
      if (chunk.length > 0) yield chunk;
    }
  }
  if (used > 0) yield buffer.subarray(0, used);
}

/** Counts LF, CRLF and CR. */
export function countLineBreaks(bytes: Uint8Array, end = bytes.length): number {
  let count = 0;
  for (let at = 0; at < end; at++) {
    if (bytes[at] === LINE_FEED || (bytes[at] === CARRIAGE_RETURN && bytes[at + 1] !== LINE_FEED)) count++;
  }
  return count;
}

/** Finds line ends from front to back. It remembers the next LF and the next CR, so no byte is searched twice. */
export class LineFinder {
  /** The start of the line that follows the one last given to `endOfLine`. */
  nextStart = 0;
  private readonly buffer: Buffer;
  private lineFeed = -1;
  private carriageReturn = -1;

  constructor(bytes: Uint8Array) {
    this.buffer = asBuffer(bytes);
  }

  /** The end of the line at `start`, excluding its line break. */
  endOfLine(start: number): number {
    if (this.lineFeed < start) this.lineFeed = this.next(LINE_FEED, start);
    if (this.carriageReturn < start) this.carriageReturn = this.next(CARRIAGE_RETURN, start);
    const end = Math.min(this.lineFeed, this.carriageReturn);
    this.nextStart = this.carriageReturn + 1 === this.lineFeed ? this.lineFeed + 1 : end + 1;
    return end;
  }

  private next(mark: number, from: number): number {
    const found = this.buffer.indexOf(mark, from);
    return found < 0 ? this.buffer.length : found;
  }
}
