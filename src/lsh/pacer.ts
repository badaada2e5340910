const LONGEST_BUSY_MS = 50;

/** Lets long work on the main thread return to the event loop, so that a signal is heard. */
export class Pacer {
  private lastRest = performance.now();

  isDue(): boolean {
    return performance.now() - this.lastRest > LONGEST_BUSY_MS;
  }

  async rest(): Promise<void> {
    await new Promise(setImmediate);
    this.lastRest = performance.now();
  }
}
