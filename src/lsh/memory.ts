// How a search divides the memory budget. Two segments are in memory at once, so little is left for the stores.
import { SpillStore } from '../formats/io/spill-store.ts';
import type { Resources } from '../runtime/resources.ts';

export const MEMORY_SHARES = {
  segment: 1 / 2,
  waitingSegments: 0,
  waitingPairs: 1 / 8,
  rows: 1 / 4,
} as const;

export function storeFor(use: keyof typeof MEMORY_SHARES, { memoryBytes }: Resources): SpillStore {
  return new SpillStore({ free: memoryBytes * MEMORY_SHARES[use] });
}
