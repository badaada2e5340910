// Ending a thread while DuckDB works for it aborts the whole process, so a worker is stopped only between tasks.

const IS_STOPPING = 0;
const IS_WORKING = 1;
/** For a task that never ends. */
const MAX_WAIT_MS = 30_000;

/** Shared by a worker and the main thread. */
export type ShutdownFlag = Int32Array;

export function createShutdownFlag(): ShutdownFlag {
  return new Int32Array(new SharedArrayBuffer(8));
}

/** On the worker: does the work, unless the gate was closed. */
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

/** Blocks, as it must also serve while the process exits. */
export function awaitLastTask(flag: ShutdownFlag): void {
  Atomics.wait(flag, IS_WORKING, 1, MAX_WAIT_MS);
}
