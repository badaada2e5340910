// Specs that between them use everything that has to be rewritten for Spark, and rows for them.
import { parse } from 'csv-parse/sync';
import { seededRandom } from '../helpers.ts';

const WORDS = 'the a of and Mill mill stone wheel Café grain flour wind, naïve 東京 sack water'.split(' ');
const CITIES = ['Oslo', 'Oslo', 'Oslo', 'Lima', 'Lima', 'Zürich', 'Pune'];
/** Each would end a string, or be replaced, in a careless statement. */
// biome-ignore lint/suspicious/noTemplateCurlyInString: it is Spark's syntax for a variable
const RARE_CITIES = ["L'Aquila\\", '${env:HOME}', '__THIS__'];

export function sampleRows(count, seed) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const number = (scale) => Math.round(random() * scale * 100) / 100 + 0.005;
  return Array.from({ length: count }, (_, id) => {
    const weight = number(9);
    return {
      id,
      note: Array.from({ length: 3 + (id % 6) }, () => pick(WORDS)).join(' '),
      city: RARE_CITIES[id] ?? pick(CITIES),
      tier: id % 7 === 3 ? null : pick(['basic', 'basic', 'plus', 'gold']),
      fragile: id % 8 === 5 ? null : random() < 0.3,
      items: 1 + (id % 4),
      weight,
      'unit.price': id % 5 === 2 ? null : number(90),
      fill: id % 3 === 0 ? { size: 4, indices: [1, 3], values: [number(2), number(3)] } : [1, 2, 3, 4].map(number),
      sold: id % 9 === 4 ? null : new Date(Date.UTC(1965, 0) + id * 7_654_321_987 * seed * 3).toISOString(),
      due: new Date(Date.UTC(2023, 11, 25 + id * seed)).toISOString().slice(0, 10),
      late: weight + number(6) > 7 ? 1 : 0,
    };
  });
}

export const asJsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** The stage's own example. Its lists of numbers are declared as vectors, which is all that Spark's stages take. */
export function exampleOf({ name, example: { params, data } }) {
  const [first] = parse(data, { columns: true });
  const vectors = Object.keys(first).filter((column) => /^\[-?\d/.test(first[column]));
  const types = Object.fromEntries(vectors.map((column) => [column, 'vector']));
  return { spec: { input: { types }, stages: [{ type: name, ...params }] }, data };
}

const stage = (type, inputCol, outputCol, params = {}) => ({ type, inputCol, outputCol, ...params });
const several = (type, inputCols, outputCols, params = {}) => ({ type, inputCols, outputCols, ...params });
const combined = (type, inputCols, outputCol, params = {}) => ({ type, inputCols, outputCol, ...params });
const NUMBERS = ['items', 'weight', 'unit.price'];

export const PIPELINES = {
  text: [
    stage('Tokenizer', 'note', 'words'),
    stage('RegexTokenizer', 'note', 'tokens', { pattern: '[\\s,]+', minTokenLength: 2 }),
    stage('StopWordsRemover', 'tokens', 'kept'),
    stage('NGram', 'kept', 'pairs'),
    stage('HashingTF', 'pairs', 'tf', { numFeatures: 32 }),
    stage('IDF', 'tf', 'tfidf', { minDocFreq: 4 }),
    stage('Word2Vec', 'kept', 'meaning', { vectorSize: 3, minCount: 2, seed: '-1246135355453207901' }),
    stage('CountVectorizer', 'words', 'counts', { minTF: 1, vocabSize: 20 }),
    stage('MinHashLSH', 'counts', 'hashes', { numHashTables: 3 }),
  ],
  categories: [
    several('StringIndexer', ['city', 'tier'], '{}_i', { handleInvalid: 'keep' }),
    stage('IndexToString', 'tier_i', 'tier_again'),
    several('OneHotEncoder', ['city_i', 'tier_i'], ['city_v', 'tier_v']),
    several('TargetEncoder', ['city_i', 'items'], '{}_t', { labelCol: 'late', smoothing: 2 }),
    stage('TargetEncoder', 'tier_i', 'tier_t', { labelCol: 'weight', targetType: 'continuous' }),
    combined('FeatureHasher', ['city', 'fragile', 'items', 'weight'], 'hashed', { categoricalCols: ['items'] }),
    combined('Interaction', ['tier_v', 'weight', 'tier_t'], 'crossed'),
    combined('VectorAssembler', ['items', 'weight', 'late'], 'raw'),
    stage('VectorIndexer', 'raw', 'indexed', { maxCategories: 4 }),
  ],
  numbers: [
    stage('Imputer', 'unit.price', 'price', { strategy: 'median' }),
    stage('Binarizer', 'weight', 'heavy', { threshold: 3 }),
    several('Bucketizer', ['price', 'weight'], '{}_band', { splits: ['-Infinity', 5, 40, 'Infinity'] }),
    stage('QuantileDiscretizer', 'weight', 'quartile', { numBuckets: 4 }),
    combined('VectorAssembler', ['items', 'price', 'fill'], 'raw', { handleInvalid: 'keep' }),
    stage('StandardScaler', 'raw', 'standard', { withMean: true }),
    stage('RobustScaler', 'raw', 'robust', { withCentering: true }),
    stage('MinMaxScaler', 'raw', 'minmax', { min: -1 }),
    stage('MaxAbsScaler', 'raw', 'maxabs'),
    stage('Normalizer', 'raw', 'unit', { p: 'Infinity' }),
  ],
  vectors: [
    stage('VectorSizeHint', 'fill', undefined, { size: 4 }),
    stage('ElementwiseProduct', 'fill', 'weighted', { scalingVec: [2, 0.5, -1, 0] }),
    stage('VectorSlicer', 'fill', 'sliced', { indices: [3, 0] }),
    stage('PolynomialExpansion', 'sliced', 'poly', { degree: 3 }),
    stage('DCT', 'fill', 'dct'),
    stage('PCA', 'fill', 'pca', { k: 2 }),
    stage('BucketedRandomProjectionLSH', 'fill', 'hashes', { bucketLength: 0.5, numHashTables: 3 }),
  ],
  selection: [
    { type: 'SQLTransformer', statement: 'SELECT * EXCEPT (`unit.price`) FROM __THIS__' },
    { type: 'RFormula', formula: 'late ~ city + items + tier:weight', handleInvalid: 'keep' },
    stage('VectorSlicer', 'features', 'discrete', { names: ['city_Oslo', 'city_Lima', 'items'] }),
    { type: 'ChiSqSelector', featuresCol: 'discrete', outputCol: 'chi', numTopFeatures: 2 },
    {
      type: 'UnivariateFeatureSelector',
      outputCol: 'anova',
      featureType: 'continuous',
      labelType: 'categorical',
      selectionThreshold: 3,
    },
    { type: 'VarianceThresholdSelector', outputCol: 'varied', varianceThreshold: 0.5 },
    { type: 'RFormula', formula: 'city ~ tier + weight - 1', featuresCol: 'f', labelCol: 'l', handleInvalid: 'skip' },
    {
      type: 'SQLTransformer',
      statement: 'SELECT *, per(weight, items) AS each FROM __THIS__ WHERE items > 1',
      functions: { per: '(total, n) -> total / n' },
    },
  ],
  'columns replaced in place': [
    several('Imputer', ['tier', 'unit.price', 'fragile'], undefined, { strategy: 'mode' }),
    stage('StringIndexer', 'city', 'pooled', { minCount: 3 }),
    stage('StringIndexer', 'city', 'top', { maxCategories: 2, handleInvalid: 'keep' }),
    several('OneHotEncoder', ['city', 'items'], undefined, { handleInvalid: 'keep' }),
    stage('TargetEncoder', 'tier', undefined, { labelCol: 'late' }),
    several('StandardScaler', ['weight', 'unit.price'], undefined, { withMean: true }),
    stage('Binarizer', 'fragile', 'is.fragile'),
    combined('VectorAssembler', ['city', 'tier', 'unit.price', 'fragile'], 'all'),
    stage('VectorSlicer', 'all', undefined, { names: ['unit.price', 'city_Lima'] }),
    stage('Tokenizer', 'note'),
    stage('StopWordsRemover', 'note', undefined, { language: 'french' }),
  ],
  'stages beyond Spark': [
    several('MissingIndicator', ['tier', 'unit.price', 'sold', 'fill', 'items'], '{}_m', { missingValue: 2 }),
    several('FrequencyEncoder', ['city', 'tier', 'items'], '{}_f'),
    stage('FrequencyEncoder', 'note', 'note_count', { normalize: false }),
    several('Winsorizer', NUMBERS, '{}_w', { lower: 0.1, upper: 0.8, relativeError: 0 }),
    several('SplineTransformer', NUMBERS, '{}_cubic', { extrapolation: 'linear', handleInvalid: 'keep' }),
    stage('SplineTransformer', 'weight', 'rising', {
      knots: 'quantile',
      degree: 1,
      cumulative: true,
      relativeError: 0,
    }),
    several('DateEncoder', ['sold', 'due'], '{}_d', {
      parts: 'year quarter month day dayOfYear dayOfWeek epochDay hour minute second timeOfDay elapsed'.split(' '),
      cycles: ['year', 'month', 'week', 'day'],
      harmonics: 2,
      handleInvalid: 'keep',
    }),
    stage('DateEncoder', 'sold', 'gap', { parts: ['elapsed'], sinceCol: 'due', expand: true, handleInvalid: 'skip' }),
    several('StringEncoder', ['note', 'tier'], '{}_s', { k: 5, minN: 2, maxN: 5, vocabSize: 150 }),
    stage('SplineTransformer', 'unit.price', undefined, { degree: 2, includeBias: false, handleInvalid: 'skip' }),
    stage('TargetEncoder', 'items', 'by_tier', { labelCol: 'tier', targetType: 'multiclass', smoothing: 1 }),
    { type: 'SQLTransformer', statement: "SELECT *, if(late = 1, 'yes', 'no') AS word FROM __THIS__" },
    stage('TargetEncoder', 'city', undefined, { labelCol: 'word', handleInvalid: 'keep' }),
  ],
  'an empty label': [
    stage('Imputer', 'tier', undefined, { strategy: 'constant', fillValue: '' }),
    stage('OneHotEncoder', 'tier', 'hot', { handleInvalid: 'keep' }),
    combined('VectorAssembler', ['hot', 'weight'], 'all', { handleInvalid: 'keep' }),
  ],
  'many columns replaced at once': [
    stage('DateEncoder', 'due', 'd', { cycles: ['year', 'month'], harmonics: 30, expand: true }),
    several('StandardScaler', ['d_year*', 'd_month*'], undefined, { withMean: true }),
  ],
  'number columns as slots': [
    several('StandardScaler', NUMBERS, '{}_standard'),
    several('RobustScaler', NUMBERS, '{}_robust', { withCentering: true }),
    several('MinMaxScaler', NUMBERS, '{}_minmax', { min: -2 }),
    several('MaxAbsScaler', NUMBERS, '{}_maxabs'),
    several('IDF', ['late', 'unit.price'], '{}_idf'),
    several('ElementwiseProduct', NUMBERS, '{}_times', { scalingVec: [2, -1e-7, 0] }),
    stage('Imputer', 'unit.price', undefined, { strategy: 'constant', fillValue: '-1.5' }),
    stage('Imputer', 'tier', 'filled', { strategy: 'constant', fillValue: "it's __THIS__" }),
    ...[1, 2, 3, 'Infinity'].map((p) => several('Normalizer', NUMBERS, `{}_${p}`, { p })),
    several('Normalizer', ['items', 'weight']),
    combined('PolynomialExpansion', NUMBERS, 'poly'),
    several('Tokenizer', ['note', 'city'], '{}_words'),
  ],
};
