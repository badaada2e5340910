import { SpillStore } from './spill-store.ts';

/** A pipe that says nothing for this long has its rows sent on without waiting for a full chunk. */
const QUIET_MS = 100;
/** Enough for the head that types are inferred from. */
const KEPT_IN_MEMORY = 16 * 2 ** 20;

function goesQuiet(arrival: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(true), QUIET_MS);
    const stop = (): void => {
      clearTimeout(timer);
      resolve(false);
    };
    arrival.then(stop, stop);
  });
}

/** Lets a stream be read again from its start. One that `streams` gives an empty block when it goes quiet. */
export class Pipe {
  private readonly kept = new SpillStore({ free: KEPT_IN_MEMORY });
  private source: Promise<AsyncIterator<Uint8Array>> | undefined;
  private arrival: Promise<Uint8Array | undefined> | undefined;
  private hasEnded = false;
  private keepsMore = true;

  constructor(
    private readonly open: () => Promise<AsyncIterable<Uint8Array>>,
    private readonly streams: boolean,
  ) {}

  /** After this, what arrives is read once only. */
  stopKeeping(): void {
    this.keepsMore = false;
  }

  async *blocks(): AsyncGenerator<Uint8Array> {
    let position = 0;
    while (position < this.kept.count || !this.hasEnded) {
      if (position < this.kept.count) {
        yield this.kept.get(position++);
        continue;
      }
      this.arrival ??= this.receive();
      const { arrival } = this;
      if (this.streams && (await goesQuiet(arrival))) yield new Uint8Array(0);
      const unkept = await arrival;
      if (this.arrival === arrival) this.arrival = undefined;
      if (unkept) yield unkept;
    }
  }

  /** Gives the next block only if it is not kept. */
  private async receive(): Promise<Uint8Array | undefined> {
    this.source ??= this.open().then((stream) => stream[Symbol.asyncIterator]());
    const { done, value } = await (await this.source).next();
    if (done) this.hasEnded = true;
    else if (this.keepsMore) this.kept.add(value);
    else return value;
    return undefined;
  }
}
