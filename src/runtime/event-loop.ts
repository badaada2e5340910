// Signals are heard, and native buffers are freed, only in the event loop. So long work returns to it now and then.
const MAX_BUSY_MS = 50;

export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** For work whose steps are too short to return after each. */
export class YieldTimer {
  private lastYield = performance.now();

  isDue(): boolean {
    return performance.now() - this.lastYield > MAX_BUSY_MS;
  }

  async yieldNow(): Promise<void> {
    await yieldToEventLoop();
    this.lastYield = performance.now();
  }
}
