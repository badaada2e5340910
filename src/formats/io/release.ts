let closedPort: MessagePort | undefined;

/**
 * Frees the whole buffer at once, and leaves its views empty. The collector would let 64 MB of such buffers pile up on
 * each thread, and then search the whole heap for them. A buffer that is sent to a closed port is dropped.
 */
export function release(bytes: Uint8Array | undefined): void {
  if (!bytes) return;
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(null, [bytes.buffer as ArrayBuffer]);
}
