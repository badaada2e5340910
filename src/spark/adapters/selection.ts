// The Spark adapters of the feature selectors, whose models are all saved alike.
import { count, list } from '../../codecs.ts';
import type { Params } from '../../stages/kit/params.ts';
import { asVectorStage } from '../rewrite/one-vector.ts';
import { cell, leaf, listOf, oneRow, type SavedLayout } from '../saved/layout.ts';
import type { Adapters } from './adapter.ts';
import { fitVectorStage } from './fit.ts';

const selectorLayout: SavedLayout<{ selectedFeatures: number[] }> = {
  // Spark saves the indices by rank, but its output has them in ascending order.
  read: ([row]) => ({ selectedFeatures: cell(row, 'selectedFeatures', list(count)).sort((a, b) => a - b) }),
  write: ({ selectedFeatures }) => oneRow([['selectedFeatures', listOf(leaf('int')), selectedFeatures]]),
};

const selectorAdapter = {
  layout: selectorLayout,
  fit: fitVectorStage,
  rewrite: asVectorStage,
  stateAsParams: ({ selectedFeatures }: { selectedFeatures: number[] }): Params => ({ selectedFeatures }),
};

export const SELECTION_ADAPTERS = {
  ChiSqSelector: selectorAdapter,
  UnivariateFeatureSelector: selectorAdapter,
  VarianceThresholdSelector: selectorAdapter,
} satisfies Adapters;
