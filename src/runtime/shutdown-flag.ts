// Ending a thread while DuckDB works for it aborts the whole process, so a worker is stopped only between tasks.

const IS_STOPPING = 0;
const IS_WORKING = 1;
/** For a task that never ends. */
const LONGEST_WAIT_MS = 30_000;

/** Shared by a worker and the main thread. */
export type StopGate = Int32Array;

export function createStopGate(): StopGate {
  return new Int32Array(new SharedArrayBuffer(8));
}

/** On the worker: does the work, unless the gate was closed. */
export async function passGate(gate: StopGate, work: () => Promise<void>): Promise<void> {
  Atomics.store(gate, IS_WORKING, 1);
  try {
    if (Atomics.load(gate, IS_STOPPING) === 0) await work();
  } finally {
    Atomics.store(gate, IS_WORKING, 0);
    Atomics.notify(gate, IS_WORKING);
  }
}

export function closeGate(gate: StopGate): void {
  Atomics.store(gate, IS_STOPPING, 1);
}

/** Blocks, as it must also serve while the process exits. */
export function awaitLastTask(gate: StopGate): void {
  Atomics.wait(gate, IS_WORKING, 1, LONGEST_WAIT_MS);
}
