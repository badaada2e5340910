// The threads and the memory of a run, where the user has not chosen them.
import { availableParallelism } from 'node:os';
import { defaultMemory, defaultThreads, readSystemLimits } from '../runtime/system-limits.ts';

export const MAX_THREADS = 1024;

export function withDefaultResources(given: { threads?: number; memory?: number }): {
  threads: number;
  memory: number;
} {
  const limits = readSystemLimits();
  const { memory = defaultMemory(limits), threads = defaultThreads(limits, availableParallelism(), memory) } = given;
  return { threads, memory };
}
