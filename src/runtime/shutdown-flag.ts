// Ending a thread while DuckDB works for it aborts the whole process, so a worker is stopped only between tasks.

const IS_STOPPING = 0;
const IS_WORKING = 1;
/** The time after which a task that has not ended is no longer waited for. */
const MAX_WAIT_MS = 30_000;

/** Shared by a worker and the main thread. */
export type ShutdownFlag = Int32Array;

export function createShutdownFlag(): ShutdownFlag {
  return new Int32Array(new SharedArrayBuffer(8));
}

/** On the worker: does the work, unless a shutdown was requested. */
export async function unlessShuttingDown(flag: ShutdownFlag, work: () => Promise<void>): Promise<void> {
  Atomics.store(flag, IS_WORKING, 1);
  try {
    if (Atomics.load(flag, IS_STOPPING) === 0) await work();
  } finally {
    Atomics.store(flag, IS_WORKING, 0);
    Atomics.notify(flag, IS_WORKING);
  }
}

export function requestShutdown(flag: ShutdownFlag): void {
  Atomics.store(flag, IS_STOPPING, 1);
}

/** Waits for the worker's current task. It blocks, so that it can be called while the process exits. */
export function awaitLastTask(flag: ShutdownFlag): void {
  Atomics.wait(flag, IS_WORKING, 1, MAX_WAIT_MS);
}
