// Cooperative yielding. Signals are handled and native buffers freed only by the event loop, so long work yields to it.
const MAX_BUSY_MS = 50;

export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Tells a loop of short steps when it has blocked the event loop long enough to yield. */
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
