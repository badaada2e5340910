// The time that SQL's `now()` gives. It stands still during a run, on all of the run's threads.
import { AsyncLocalStorage } from 'node:async_hooks';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const WORKER_KEY = 'featmill.startOfRun';

/** A host program may have several runs at once, each with its own start. */
let startOfThisRun: AsyncLocalStorage<number> | undefined;
/** Set on the command's main thread. */
let startOfOnlyRun: number | undefined;

/** Milliseconds from 1970: the start of the run, or the present time outside of any run. */
export function queryTime(): number {
  // Node's modules are first touched here, since loading them would slow the start of every command.
  const startOfWorkersRun = getEnvironmentData(WORKER_KEY) as number | undefined;
  return startOfThisRun?.getStore() ?? startOfOnlyRun ?? startOfWorkersRun ?? Date.now();
}

/** For a process that makes one run and ends. */
export function fixQueryTime(): void {
  startOfOnlyRun = Date.now();
}

export function releaseQueryTime(): void {
  startOfOnlyRun = undefined;
}

export function withFixedQueryTime<T>(run: () => T): T {
  startOfThisRun ??= new AsyncLocalStorage();
  return startOfThisRun.run(Date.now(), run);
}

/** The worker that `start` creates keeps the time of the present run. */
export function withSharedQueryTime<T>(start: () => T): T {
  setEnvironmentData(WORKER_KEY, queryTime());
  try {
    return start();
  } finally {
    // The host's own workers must not inherit it.
    setEnvironmentData(WORKER_KEY, undefined);
  }
}
