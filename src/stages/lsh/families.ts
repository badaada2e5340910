// The hash family of each LSH stage.
import type { LshFamily } from './family.ts';
import { minHashFamily } from './min-hash-lsh.ts';
import { projectionFamily } from './projections.ts';

/** By the name of the stage. */
export const LSH_FAMILIES: ReadonlyMap<string, LshFamily> = new Map<string, LshFamily>([
  ['MinHashLSH', minHashFamily],
  ['BucketedRandomProjectionLSH', projectionFamily],
]);
