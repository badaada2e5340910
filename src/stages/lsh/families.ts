import type { Family } from './family.ts';
import { minHashFamily } from './min-hash-lsh.ts';
import { projectionFamily } from './projections.ts';

/** By the name of the stage. */
export const LSH_FAMILIES: ReadonlyMap<string, Family> = new Map<string, Family>([
  ['MinHashLSH', minHashFamily],
  ['BucketedRandomProjectionLSH', projectionFamily],
]);
