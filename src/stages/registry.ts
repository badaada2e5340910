// Every stage, by the family under which the help and the reference list it.
import { quote, suggest, UsageError } from '../errors.ts';
import { binarizer } from './bins/binarizer.ts';
import { bucketizer } from './bins/bucketizer.ts';
import { quantileDiscretizer } from './bins/quantile-discretizer.ts';
import { splineTransformer } from './bins/spline-transformer.ts';
import { frequencyEncoder } from './categories/frequency-encoder.ts';
import { indexToString } from './categories/index-to-string.ts';
import { oneHotEncoder } from './categories/one-hot-encoder.ts';
import { stringIndexer } from './categories/string-indexer.ts';
import { targetEncoder } from './categories/target-encoder.ts';
import { vectorIndexer } from './categories/vector-indexer.ts';
import { rFormula } from './formula/r-formula.ts';
import type { Stage } from './kit/stage.ts';
import { bucketedRandomProjectionLSH } from './lsh/bucketed-random-projection-lsh.ts';
import { minHashLSH } from './lsh/min-hash-lsh.ts';
import { imputer } from './missing/imputer.ts';
import { missingIndicator } from './missing/missing-indicator.ts';
import { pca } from './pca/pca.ts';
import { elementwiseProduct } from './scaling/elementwise-product.ts';
import { maxAbsScaler } from './scaling/max-abs-scaler.ts';
import { minMaxScaler } from './scaling/min-max-scaler.ts';
import { normalizer } from './scaling/normalizer.ts';
import { robustScaler } from './scaling/robust-scaler.ts';
import { standardScaler } from './scaling/standard-scaler.ts';
import { winsorizer } from './scaling/winsorizer.ts';
import { chiSqSelector } from './selection/chi-sq-selector.ts';
import { univariateFeatureSelector } from './selection/univariate-feature-selector.ts';
import { varianceThresholdSelector } from './selection/variance-threshold-selector.ts';
import { sqlTransformer } from './table/sql-transformer.ts';
import { countVectorizer } from './text/count-vectorizer.ts';
import { featureHasher } from './text/feature-hasher.ts';
import { hashingTF } from './text/hashing-tf.ts';
import { idf } from './text/idf.ts';
import { nGram } from './text/n-gram.ts';
import { regexTokenizer } from './text/regex-tokenizer.ts';
import { stopWordsRemover } from './text/stop-words-remover.ts';
import { stringEncoder } from './text/string-encoder.ts';
import { tokenizer } from './text/tokenizer.ts';
import { dateEncoder } from './time/date-encoder.ts';
import { dct } from './vectors/dct.ts';
import { interaction } from './vectors/interaction.ts';
import { polynomialExpansion } from './vectors/polynomial-expansion.ts';
import { vectorAssembler } from './vectors/vector-assembler.ts';
import { vectorSizeHint } from './vectors/vector-size-hint.ts';
import { vectorSlicer } from './vectors/vector-slicer.ts';
import { word2Vec } from './word2vec/word2vec.ts';

const REGISTRY = {
  Text: [
    tokenizer,
    stopWordsRemover,
    hashingTF,
    idf,
    regexTokenizer,
    nGram,
    countVectorizer,
    featureHasher,
    stringEncoder,
  ],
  Categories: [stringIndexer, oneHotEncoder, indexToString, targetEncoder, vectorIndexer, frequencyEncoder],
  'Missing values': [imputer, missingIndicator],
  'Dates and times': [dateEncoder],
  Scaling: [standardScaler, robustScaler, minMaxScaler, maxAbsScaler, normalizer, elementwiseProduct, winsorizer],
  Vectors: [vectorAssembler, polynomialExpansion, dct, vectorSlicer, vectorSizeHint, interaction],
  Embeddings: [word2Vec, pca],
  Bins: [binarizer, bucketizer, quantileDiscretizer, splineTransformer],
  Selection: [chiSqSelector, univariateFeatureSelector, varianceThresholdSelector],
  Similarity: [minHashLSH, bucketedRandomProjectionLSH],
  Formula: [rFormula],
  SQL: [sqlTransformer],
} as const;

/** The union of the stages' own types. The table of Spark adapters must have an entry for each. */
export type RegisteredStage = (typeof REGISTRY)[keyof typeof REGISTRY][number];

export const FAMILIES: Readonly<Record<string, readonly Stage[]>> = REGISTRY;

export const STAGES: readonly Stage[] = Object.values(FAMILIES).flat();

function folded(name: string): string {
  return name.replace(/[-_]/g, '').toLowerCase();
}

/** Takes `StandardScaler` and `standard-scaler` alike. */
export function findStage(name: string): Stage | undefined {
  return STAGES.find((stage) => folded(stage.name) === folded(name));
}

export function requireStage(name: string): Stage {
  const stage = findStage(name);
  if (stage) return stage;
  const names = STAGES.map((candidate) => candidate.name);
  throw new UsageError(`there is no stage ${quote(name)}`, suggest(name.replace(/[-_]/g, ''), names), ['type']);
}
