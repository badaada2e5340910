// The data of the models that work on vectors.

import { count, double, doubles, int, list, object } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import type { Directions } from '../../stages/lsh/projections.ts';
import type { Components } from '../../stages/pca/pca.ts';
import { inverseFrequencies } from '../../stages/text/idf.ts';
import { cell, leaf, listOf, matrixCell, matrixLines, oneRow, type SavedLayout, VECTOR } from './layout.ts';

/** In the order of Spark's columns, which it reads by position. */
function vectors(...names: string[]): SavedLayout<Record<string, Float64Array>> {
  return {
    read: ([row]) => Object.fromEntries(names.map((name) => [name, cell(row, name, doubles)])),
    write: (state) => oneRow(names.map((name) => [name, VECTOR, [...state[name]]])),
  };
}

const selector: SavedLayout<{ selectedFeatures: number[] }> = {
  // Spark saves the slots by rank, but keeps them in their order.
  read: ([row]) => ({ selectedFeatures: cell(row, 'selectedFeatures', list(count)).sort((a, b) => a - b) }),
  write: ({ selectedFeatures }) => oneRow([['selectedFeatures', listOf(leaf('int')), selectedFeatures]]),
};

const WEIGHT_TOLERANCE = 1e-12;

const idf: SavedLayout<{ numDocs: number; docFreq: Float64Array }> = {
  read([row], { minDocFreq }) {
    const state = { numDocs: cell(row, 'numDocs', count), docFreq: cell(row, 'docFreq', doubles) };
    const [saved, derived] = [cell(row, 'idf', doubles), inverseFrequencies(state, minDocFreq as number)];
    const agree = saved.every((weight, slot) => Math.abs(weight - derived[slot]) <= WEIGHT_TOLERANCE);
    if (agree && saved.length === derived.length) return state;
    throw new UsageError('the weights do not follow from docFreq and minDocFreq', 'fit it on Spark 3.0 or later');
  },
  write: (state, { minDocFreq }) =>
    oneRow([
      ['idf', VECTOR, [...inverseFrequencies(state, minDocFreq as number)]],
      ['docFreq', listOf(leaf('long')), Array.from(state.docFreq, BigInt)],
      ['numDocs', leaf('long'), BigInt(state.numDocs)],
    ]),
};

const pca: SavedLayout<Components> = {
  read: ([row]) => ({
    explainedVariance: cell(row, 'explainedVariance', doubles),
    components: matrixLines(row, 'pc', 'columns'),
  }),
  write: ({ components, explainedVariance }) =>
    oneRow([matrixCell('pc', components, 'columns'), ['explainedVariance', VECTOR, [...explainedVariance]]]),
  impliedParams: ({ components }) => ({ k: components.length }),
};

const categoryMaps = list(object({ key: count, value: list(object({ key: double(), value: count })) }));
const INDEX_OF_VALUE = { kind: 'map', key: leaf('double'), value: leaf('int') } as const;

const vectorIndexer: SavedLayout<{ categories: number[][] }> = {
  read([row]) {
    const maps = new Map(cell(row, 'categoryMaps', categoryMaps).map(({ key, value }) => [key, value]));
    const valuesOf = (slot: number): number[] => {
      return (maps.get(slot) ?? []).sort((a, b) => a.value - b.value).map(({ key }) => key);
    };
    return {
      categories: Array.from({ length: cell(row, 'numFeatures', int({ min: 0 })) }, (_, slot) => valuesOf(slot)),
    };
  },
  write({ categories }) {
    const maps = categories.map((values, slot) => {
      return { key: slot, value: values.map((key, index) => ({ key, value: index })) };
    });
    return oneRow([
      ['numFeatures', leaf('int'), categories.length],
      [
        'categoryMaps',
        { kind: 'map', key: leaf('int'), value: INDEX_OF_VALUE },
        maps.filter(({ value }) => value.length),
      ],
    ]);
  },
};

const minHash: SavedLayout<{ randCoefficients: number[][] }> = {
  read([row]) {
    const numbers = cell(row, 'randCoefficients', list(count));
    const pairs = Array.from({ length: Math.ceil(numbers.length / 2) }, (_, at) => numbers.slice(2 * at, 2 * at + 2));
    return { randCoefficients: pairs };
  },
  write: ({ randCoefficients }) => oneRow([['randCoefficients', listOf(leaf('int')), randCoefficients.flat()]]),
  impliedParams: ({ randCoefficients }) => ({ numHashTables: randCoefficients.length }),
};

const projections: SavedLayout<Directions> = {
  read: ([row]) => ({ randUnitVectors: matrixLines(row, 'randUnitVectors', 'rows') }),
  write: ({ randUnitVectors }) => oneRow([matrixCell('randUnitVectors', randUnitVectors, 'rows')]),
  impliedParams: ({ randUnitVectors }) => ({ numHashTables: randUnitVectors.length }),
};

export const VECTOR_LAYOUTS: Record<string, SavedLayout> = {
  StandardScaler: vectors('std', 'mean'),
  RobustScaler: vectors('range', 'median'),
  MinMaxScaler: vectors('originalMin', 'originalMax'),
  MaxAbsScaler: vectors('maxAbs'),
  IDF: idf,
  PCA: pca,
  VectorIndexer: vectorIndexer,
  ChiSqSelector: selector,
  UnivariateFeatureSelector: selector,
  VarianceThresholdSelector: selector,
  MinHashLSH: minHash,
  BucketedRandomProjectionLSH: projections,
};
