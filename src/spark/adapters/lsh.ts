// The Spark adapters of the LSH stages. Spark's models save their hash functions in place of the seed.
import { count, list } from '../../codecs.ts';
import type { Params } from '../../stages/kit/params.ts';
import { type Directions, projectionFamily } from '../../stages/lsh/projections.ts';
import { asVectorStage } from '../rewrite/one-vector.ts';
import { cannotRewrite } from '../rewrite/stage-builder.ts';
import { cell, leaf, listOf, matrixCell, matrixLines, oneRow, type SavedLayout } from '../saved/layout.ts';
import type { Adapters } from './adapter.ts';
import { fitVectorStage } from './fit.ts';

const minHashLayout: SavedLayout<{ randCoefficients: number[][] }> = {
  read([row]) {
    const numbers = cell(row, 'randCoefficients', list(count));
    const pairs = Array.from({ length: Math.ceil(numbers.length / 2) }, (_, at) => numbers.slice(2 * at, 2 * at + 2));
    return { randCoefficients: pairs };
  },
  write: ({ randCoefficients }) => oneRow([['randCoefficients', listOf(leaf('int')), randCoefficients.flat()]]),
  impliedParams: ({ randCoefficients }) => ({ numHashTables: randCoefficients.length }),
  omittedParams: ['seed'],
};

const projectionLayout: SavedLayout<Directions> = {
  read: ([row]) => ({ randUnitVectors: matrixLines(row, 'randUnitVectors', 'rows') }),
  write: ({ randUnitVectors }) => oneRow([matrixCell('randUnitVectors', randUnitVectors, 'rows')]),
  impliedParams: ({ randUnitVectors }) => ({ numHashTables: randUnitVectors.length }),
  omittedParams: ['seed'],
};

function requireOneHashPerTable({ hashesPerTable }: Params): void {
  if ((hashesPerTable as number) > 1) {
    throw cannotRewrite('hashesPerTable', 'set it to 1; lsh join --engine spark takes any number');
  }
}

export const LSH_ADAPTERS = {
  MinHashLSH: {
    layout: minHashLayout,
    fit: fitVectorStage,
    rewrite: asVectorStage,
    checkParams(params) {
      requireOneHashPerTable(params);
      if (params.handleInvalid === 'error') return;
      throw cannotRewrite('handleInvalid in MinHashLSH', 'set it to "error", and leave out the empty rows');
    },
  },
  BucketedRandomProjectionLSH: {
    layout: projectionLayout,
    // Spark draws only one direction for each table, so its fit serves just to find the size of the vectors.
    async fit(request) {
      const { randUnitVectors } = await fitVectorStage<Directions>(request);
      return projectionFamily.draw(request.step.record.params, randUnitVectors[0].length);
    },
    rewrite: asVectorStage,
    checkParams: requireOneHashPerTable,
  },
} satisfies Adapters;
