/** Smaller buffers are left to the collector, which spares a small run the milliseconds that a port takes to load. */
const MIN_RELEASED_BYTES = 2 ** 16;

let closedPort: MessagePort | undefined;

/**
 * Frees the whole buffer at once, so its views must not be used again. The collector would let 64 MB of such buffers
 * pile up on each thread, and then search the whole heap for them. A buffer that is sent to a closed port is dropped.
 */
export function releaseBuffer(bytes: Uint8Array | undefined): void {
  if (!bytes || bytes.buffer.byteLength < MIN_RELEASED_BYTES) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(null, [bytes.buffer as ArrayBuffer]);
}
