// MinHashLSH: locality-sensitive hashing for the Jaccard distance.
import { checked, int, list, object } from '../../codecs.ts';
import { DataError, quote, RowError } from '../../errors.ts';
import { JavaRandom } from '../../math/java-random.ts';
import { nullsIfAny, type VectorColumn } from '../../table/columns.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { beyondSpark, handleInvalid } from '../kit/params.ts';
import { fixedState } from '../kit/stage.ts';
import {
  bucketLists,
  checkHashCount,
  hashCount,
  type LshFamily,
  recallCurve,
  recallOf,
  requireOneForEachHash,
  type TableParams,
  tableParams,
} from './family.ts';
import { asSets, minHasher } from './min-hashes.ts';

const PRIME = 2_038_074_743;
const CURVE_DISTANCES = Array.from({ length: 11 }, (_, tenths) => tenths / 10);

interface Coefficients {
  /** For each hash its factor and its shift, as Spark saves them. */
  readonly randCoefficients: number[][];
}

const pair = checked(list(int({ min: 0, max: PRIME - 1 })), (numbers) =>
  numbers.length === 2 && numbers[0] > 0 ? undefined : 'must be a factor above 0 and a shift',
);

export const minHashFamily: LshFamily<TableParams, Coefficients> = {
  metric: 'jaccard',
  draw(params) {
    const random = new JavaRandom(params.seed);
    const drawPair = (): number[] => [1 + random.nextInt(PRIME - 1), random.nextInt(PRIME - 1)];
    return { randCoefficients: Array.from({ length: hashCount(params) }, drawPair) };
  },
  hasher: (params, state) => minHasher(params, state.randCoefficients),
  collisionProbability: (_params, _size, distance) => Math.max(0, 1 - distance),
};

function markEmpty({ length, offsets }: VectorColumn): Uint8Array | null {
  const marks = new Uint8Array(length);
  for (let row = 0; row < length; row++) marks[row] = offsets[row] === offsets[row + 1] ? 1 : 0;
  return nullsIfAny(marks);
}

export const minHashLSH = defineVectorStage({
  name: 'MinHashLSH',
  summary: 'Hash the set of slots that are not zero, so that rows of small Jaccard distance share buckets.',
  example: {
    data: 'features\n"(6,[0,1,2],[1.0,1.0,1.0])"\n"(6,[0,1,3],[1.0,1.0,1.0])"\n"(6,[4,5],[1.0,1.0])"',
    params: { inputCol: 'features', outputCol: 'hashes', numHashTables: 2 },
  },
  params: {
    ...tableParams(328_749_633n),
    handleInvalid: beyondSpark(handleInvalid('For an empty set: stop, drop the row, or keep it with null hashes.')),
  },
  state: object({ randCoefficients: list(pair, 1) }),
  check: (params) => checkHashCount(params),

  schema({ params }, state) {
    if (state) requireOneForEachHash(params, state.randCoefficients.length, 'randCoefficients');
    return { type: 'array<vector>' };
  },

  fit({ params, input: { name, size = 0 } }) {
    if (size <= PRIME) return fixedState(minHashFamily.draw(params, size));
    const message = `column ${quote(name)} has vectors of size ${size}; the limit is ${PRIME}`;
    throw new DataError(message, 'use fewer features, for instance a smaller numFeatures');
  },

  transform({ params, input }, state) {
    const hash = minHashFamily.hasher(params, state);
    return (vectors, rows) => {
      const sets = asSets(vectors);
      const empty = markEmpty(sets);
      if (empty && params.handleInvalid === 'error') {
        const message = `column ${quote(input.name)} is all zeros, and an empty set has no MinHash`;
        throw new RowError(empty.indexOf(1), message, 'set handleInvalid to "keep" or "skip" to go on');
      }
      if (empty && params.handleInvalid === 'skip') {
        for (let row = empty.indexOf(1); row >= 0; row = empty.indexOf(1, row + 1)) rows.skip(row);
      }
      return bucketLists(hash(sets), params.numHashTables, empty);
    };
  },

  summaryTables: ({ params }) => [recallCurve(CURVE_DISTANCES, (distance) => recallOf(params, 1 - distance))],
});
