// BucketedRandomProjectionLSH: locality-sensitive hashing for the Euclidean distance.
import { checked, double, doubles, list, maybe, object } from '../../codecs.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { required } from '../kit/params.ts';
import { type Aggregator, fitByAggregate, fixedState } from '../kit/stage.ts';
import { bucketLists, checkHashCount, recallCurve, recallOf, requireOneForEachHash, tableParams } from './family.ts';
import { projectionFamily } from './projections.ts';

/** The recall curve that `inspect` shows ends at this recall. */
const MIN_CURVE_RECALL = 0.2;

const vectorSize: Aggregator<VectorColumn, number, number> = {
  partial: (vectors) => vectors.size,
  accumulator() {
    let size = 0;
    return {
      add(measured) {
        size = measured;
      },
      total: () => size,
    };
  },
};

const directions = checked(
  object({ randUnitVectors: list(doubles, 1), shifts: maybe(doubles) }),
  ({ randUnitVectors, shifts }) => {
    const size = randUnitVectors[0].length;
    if (randUnitVectors.some(({ length }) => length !== size)) return 'must have randUnitVectors of one size';
    if (shifts && shifts.length !== randUnitVectors.length) return 'must have as many shifts as randUnitVectors';
    const areFinite = [...randUnitVectors, ...(shifts ? [shifts] : [])].every((row) => row.every(Number.isFinite));
    return areFinite ? undefined : 'must have only finite numbers';
  },
);

/** Eleven round distances, from 0 to where the recall falls to MIN_CURVE_RECALL. */
function curveDistances(bucketLength: number, recallAt: (distance: number) => number): number[] {
  let farthest = bucketLength / 16;
  while (recallAt(farthest) > MIN_CURVE_RECALL && Number.isFinite(farthest * 2)) farthest *= 1.25;
  const step = Number((farthest / 10).toPrecision(1));
  return Array.from({ length: 11 }, (_, steps) => Number((steps * step).toPrecision(3)));
}

export const bucketedRandomProjectionLSH = defineVectorStage({
  name: 'BucketedRandomProjectionLSH',
  summary: 'Cut random directions into buckets, so that rows of small Euclidean distance share some.',
  example: {
    data: 'features\n"[1.0,1.0]"\n"[1.1,0.9]"\n"[-4.0,6.0]"',
    params: { inputCol: 'features', outputCol: 'hashes', bucketLength: 2, numHashTables: 2 },
  },
  params: {
    bucketLength: required(double({ above: 0 }), 'The length of a bucket. Longer ones miss fewer near rows.'),
    ...tableParams(772_209_414n),
  },
  state: directions,
  check: (params) => checkHashCount(params),
  inputSize: projectionFamily.inputSize,

  schema({ params }, state) {
    if (state) requireOneForEachHash(params, state.randUnitVectors.length, 'randUnitVectors');
    return { type: 'array<vector>' };
  },

  fit({ params, input }) {
    if (input.size !== undefined) return fixedState(projectionFamily.draw(params, input.size));
    return fitByAggregate(vectorSize, (size) => projectionFamily.draw(params, size));
  },

  transform({ params }, state) {
    const hash = projectionFamily.hasher(params, state);
    return (vectors) => bucketLists(hash(vectors), params.numHashTables, null);
  },

  summaryTables({ params }, state) {
    const size = state.randUnitVectors[0].length;
    const recallAt = (distance: number): number =>
      recallOf(params, projectionFamily.collisionProbability(params, size, distance));
    return [recallCurve(curveDistances(params.bucketLength, recallAt), recallAt)];
  },
});
