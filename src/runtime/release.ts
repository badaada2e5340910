// Frees large buffers without waiting for the garbage collector.

/**
 * Smaller buffers are left to the garbage collector, so that a small run need not spend milliseconds loading
 * MessagePort.
 */
const MIN_RELEASED_BYTES = 2 ** 16;
const FIRST_BUFFER_BYTES = 2 ** 24;

/** An array gets no spare room past this length, which 32-bit offsets cannot reach. */
const MAX_SPARE_LENGTH = 2 ** 31 - 1;

let closedPort: MessagePort | undefined;

/**
 * Frees the whole buffer at once by transferring it to a closed port; its views must not be used again. Otherwise V8
 * lets 64 MB of such buffers pile up on each thread, and then runs a full garbage collection.
 */
export function releaseBuffer(bytes: ArrayBufferView | undefined): void {
  if (!bytes || bytes.buffer.byteLength < MIN_RELEASED_BYTES) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(null, [bytes.buffer as ArrayBuffer]);
}

/**
 * V8 discards all of a thread's optimized code on typed arrays when the first buffer is detached, so that is done early.
 * The buffer is large, and never touched: glibc keeps freed blocks for reuse only up to the largest size that it has seen
 * freed, and takes any larger one from the system, a page fault at a time.
 */
export function detachFirstBuffer(): void {
  releaseBuffer(new Uint8Array(FIRST_BUFFER_BYTES));
}

/** The array itself if it can hold `needed` items. Otherwise a longer copy, and the array must not be used again. */
export function regrown<T extends Uint8Array | Int32Array | Float64Array>(array: T, needed: number): T {
  if (needed <= array.length) return array;
  const Kind = array.constructor as new (length: number) => T;
  const longer = new Kind(Math.max(needed, Math.min(2 * needed, MAX_SPARE_LENGTH)));
  longer.set(array);
  releaseBuffer(array);
  return longer;
}
