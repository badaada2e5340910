// Signals are heard, and native buffers are freed, only in the event loop. So long work returns to it now and then.
const LONGEST_BUSY_MS = 50;

export function returnToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** For work whose steps are too short to return after each. */
export class Pacer {
  private lastRest = performance.now();

  isDue(): boolean {
    return performance.now() - this.lastRest > LONGEST_BUSY_MS;
  }

  async rest(): Promise<void> {
    await returnToEventLoop();
    this.lastRest = performance.now();
  }
}
