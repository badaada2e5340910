// The hash family for cosine distance: the side of a random hyperplane on which a vector lies (Charikar's SimHash).
import { JavaRandom } from '../../math/java-random.ts';
import { type Hasher, hashCount, type LshFamily, type TableParams } from './family.ts';
import { type Directions, dotProductsWith, drawDirections, inRowBlocks } from './projections.ts';

/** A table has at most 32 hashes, whose bits make its bucket. */
function hasher(params: TableParams, { randUnitVectors }: Directions): Hasher {
  const { numHashTables, hashesPerTable } = params;
  const project = dotProductsWith(randUnitVectors);
  return inRowBlocks(params, (vectors) => {
    const products = project(vectors);
    const buckets = new Int32Array(vectors.length * numHashTables);
    for (let bucket = 0, at = 0; bucket < buckets.length; bucket++) {
      for (let bit = 0; bit < hashesPerTable; bit++) buckets[bucket] |= (products[at++] > 0 ? 1 : 0) << bit;
    }
    return buckets;
  });
}

export const hyperplaneFamily: LshFamily<TableParams, Directions> = {
  metric: 'cosine',
  draw: (params, size) => ({ randUnitVectors: drawDirections(new JavaRandom(params.seed), hashCount(params), size) }),
  inputSize: (state) => state.randUnitVectors[0].length,
  hasher,
  /** A hyperplane parts two vectors with probability angle / π. */
  collisionProbability: (_params, _size, distance) => 1 - Math.acos(Math.max(-1, 1 - distance)) / Math.PI,
};
