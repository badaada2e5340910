// Makes a pipe readable more than once, which type inference and multi-pass fits need.
import { SpillStore } from './spill-store.ts';

/** After a pipe has been idle this long, its rows are passed on without waiting for a full chunk. */
const IDLE_MS = 100;
/** Enough for the sample that types are inferred from. The rest spills to a temporary file. */
const MEMORY_BUFFER_BYTES = 16 * 2 ** 20;

function goesIdle(arrival: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(true), IDLE_MS);
    const stop = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    arrival.then(stop, stop);
  });
}

/** Buffers a stream so that it can be read again. With `streams`, it yields an empty block whenever it goes idle. */
export class ReplayablePipe {
  private readonly buffered = new SpillStore({ free: MEMORY_BUFFER_BYTES });
  private source: Promise<AsyncIterator<Uint8Array>> | undefined;
  private pendingRead: Promise<Uint8Array | undefined> | undefined;
  private hasEnded = false;
  private isBuffering = true;
  private isClosed = false;

  constructor(
    private readonly open: () => Promise<AsyncIterable<Uint8Array>>,
    private readonly streams: boolean,
  ) {}

  /** Blocks that arrive after this can be read only once. */
  stopBuffering(): void {
    this.isBuffering = false;
  }

  /** Frees what was buffered. The stream itself is closed by whoever opened it. */
  close(): void {
    this.isClosed = true;
    this.isBuffering = false;
    this.buffered.close();
  }

  async *blocks(): AsyncGenerator<Uint8Array> {
    let position = 0;
    while (this.isClosed || position < this.buffered.count || !this.hasEnded) {
      // Ending quietly would pass for a shorter input.
      if (this.isClosed) throw new Error('the input has been closed');
      if (position < this.buffered.count) {
        yield this.buffered.get(position++);
        continue;
      }
      this.pendingRead ??= this.receive();
      const { pendingRead } = this;
      if (this.streams && (await goesIdle(pendingRead))) yield new Uint8Array(0);
      const unbuffered = await pendingRead;
      if (this.pendingRead === pendingRead) this.pendingRead = undefined;
      if (unbuffered) yield unbuffered;
    }
  }

  /** Reads the next block. It is returned only if it was not added to the buffer. */
  private async receive(): Promise<Uint8Array | undefined> {
    this.source ??= this.open().then((stream) => stream[Symbol.asyncIterator]());
    const { done, value } = await (await this.source).next();
    if (done) this.hasEnded = true;
    else if (this.isBuffering) this.buffered.add(value);
    else return value;
    return undefined;
  }
}
