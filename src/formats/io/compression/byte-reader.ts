/** Reads given numbers of bytes from a stream of blocks. The blocks must not be reused by their source. */
export class ByteReader {
  private readonly source: AsyncIterator<Uint8Array>;
  private buffered: Uint8Array = new Uint8Array(0);

  constructor(blocks: AsyncIterable<Uint8Array>) {
    this.source = blocks[Symbol.asyncIterator]();
  }

  /** Returns the buffered bytes without consuming them: at least `count`, unless the stream ends sooner. */
  async peek(count: number): Promise<Uint8Array> {
    const parts = this.buffered.length > 0 ? [this.buffered] : [];
    for (let total = this.buffered.length; total < count; ) {
      const { done, value } = await this.source.next();
      if (done) break;
      parts.push(value);
      total += value.length;
    }
    this.buffered = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    return this.buffered;
  }

  skip(count: number): void {
    this.buffered = this.buffered.subarray(count);
  }

  async read(count: number): Promise<Buffer> {
    const bytes = await this.peek(count);
    if (bytes.length < count) throw new TruncatedError();
    this.skip(count);
    return Buffer.from(bytes.buffer, bytes.byteOffset, count);
  }

  async hasMore(): Promise<boolean> {
    return (await this.peek(1)).length > 0;
  }

  async close(): Promise<void> {
    await this.source.return?.();
  }
}

export class TruncatedError extends Error {}
