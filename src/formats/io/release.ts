// Frees large buffers without waiting for the garbage collector.

/**
 * Smaller buffers are left to the garbage collector, so that a small run need not spend milliseconds loading
 * MessagePort.
 */
const MIN_RELEASED_BYTES = 2 ** 16;

let closedPort: MessagePort | undefined;

/**
 * Frees the whole buffer at once by transferring it to a closed port; its views must not be used again. Otherwise V8
 * lets 64 MB of such buffers pile up on each thread, and then runs a full garbage collection.
 */
export function releaseBuffer(bytes: Uint8Array | undefined): void {
  if (!bytes || bytes.buffer.byteLength < MIN_RELEASED_BYTES) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(null, [bytes.buffer as ArrayBuffer]);
}
