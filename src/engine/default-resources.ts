// The threads and the memory of a run, where the user has not chosen them.
import { availableParallelism } from 'node:os';
import { defaultMemory, defaultThreads, readSystemLimits, type SystemLimits } from '../runtime/system-limits.ts';

export const MAX_THREADS = 1024;

/** The system's limits are read at the first call, as that takes milliseconds and a small run never needs them. */
export function withDefaultResources(given: { threads?: number; memory?: number }): {
  threads: () => number;
  memory: () => number;
} {
  let known: SystemLimits | undefined;
  function limits(): SystemLimits {
    known ??= readSystemLimits();
    return known;
  }
  const memory = (): number => given.memory ?? defaultMemory(limits());
  let chosenThreads = given.threads;
  function threads(): number {
    chosenThreads ??= defaultThreads(limits(), availableParallelism(), memory());
    return chosenThreads;
  }
  return { threads, memory };
}
