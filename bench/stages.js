// Times every stage against StandardScaler on flights, or against HashingTF on texts, from CSV to Parquet.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const USAGE = 'usage: node bench/stages.js FLIGHTS.csv TEXTS.csv [--runs N] [--threads N] [--only PATTERN]';
const BIN = fileURLToPath(new URL('../bin/featmill.js', import.meta.url));
const GREATEST_RATIO = 3;

const NUMBERS = ['month', 'day', 'sched_dep_time', 'sched_arr_time', 'flight', 'distance', 'hour', 'minute'];
const LABELS = ['carrier', 'origin', 'dest', 'tailnum'];
const SMALL_INDICES = ['month', 'day', 'hour', 'minute'];

const assembled = { type: 'VectorAssembler', inputCols: NUMBERS, outputCol: 'x' };
const late = { type: 'Binarizer', inputCol: 'arr_delay', outputCol: 'label', threshold: 15 };
const words = { type: 'Tokenizer', inputCol: 'text', outputCol: 'x' };
const hashed = [
  { ...words, outputCol: 'words' },
  { type: 'HashingTF', inputCol: 'words', outputCol: 'x' },
];
const laterHalf = { type: 'Binarizer', inputCol: 'id', outputCol: 'label', threshold: 60_000 };

/** A job is its title, its stages and the columns that it writes. */
function job(title, stages, select = ['out']) {
  return { title, stages, select };
}

function onColumn(before, type, params = {}, title = type) {
  return job(title, [...before, { type, inputCol: 'x', outputCol: 'out', ...params }]);
}

function onEach(inputCols, type, params = {}, before = []) {
  const outputCols = inputCols.map((name) => `${name}_out`);
  return job(type, [...before, { type, inputCols, outputCols, ...params }], outputCols);
}

function selector(before, type, params = {}, title = type) {
  return job(title, [...before, { type, featuresCol: 'x', outputCol: 'out', ...params }]);
}

function univariate(before, test, labelType, params) {
  const all = { featureType: 'continuous', labelType, ...params };
  return selector(before, 'UnivariateFeatureSelector', all, `UnivariateFeatureSelector, ${test}`);
}

// The first job of each list is its yardstick.
const FLIGHT_JOBS = [
  onColumn([assembled], 'StandardScaler'),
  ...['RobustScaler', 'MinMaxScaler', 'MaxAbsScaler', 'Normalizer', 'DCT', 'VectorIndexer'].map((type) =>
    onColumn([assembled], type),
  ),
  onColumn([assembled], 'ElementwiseProduct', { scalingVec: NUMBERS.map((_, slot) => slot + 0.5) }),
  onColumn([assembled], 'VectorSlicer', { names: NUMBERS.toReversed() }),
  job('VectorAssembler', [assembled], ['x']),
  job('VectorSizeHint', [assembled, { type: 'VectorSizeHint', inputCol: 'x', size: NUMBERS.length }], ['x']),
  job('PolynomialExpansion', [{ type: 'PolynomialExpansion', inputCols: NUMBERS.slice(0, 3), outputCol: 'out' }]),
  job('Interaction', [assembled, { type: 'Interaction', inputCols: ['x', 'hour'], outputCol: 'out' }]),
  onEach(NUMBERS, 'Binarizer', { threshold: 10 }),
  onEach(NUMBERS, 'Bucketizer', { splits: ['-Infinity', 5, 10, 50, 500, 1000, 2000, 'Infinity'] }),
  onEach(NUMBERS, 'QuantileDiscretizer', { numBuckets: 10 }),
  onEach(['dep_time', 'dep_delay', 'arr_time', 'arr_delay', 'air_time'], 'Imputer', { strategy: 'median' }),
  onEach(LABELS, 'StringIndexer', { handleInvalid: 'keep' }),
  onEach(SMALL_INDICES, 'IndexToString', { labels: Array.from({ length: 60 }, (_, index) => `label ${index}`) }),
  onEach(SMALL_INDICES, 'OneHotEncoder'),
  onEach(NUMBERS, 'TargetEncoder', {}, [late]),
  job('FeatureHasher', [{ type: 'FeatureHasher', inputCols: [...LABELS, ...SMALL_INDICES], outputCol: 'out' }]),
  selector([assembled], 'VarianceThresholdSelector'),
  selector([assembled, late], 'ChiSqSelector'),
  univariate([assembled, late], 'ANOVA', 'categorical'),
  univariate([assembled, late], 'F test', 'continuous'),
  job(
    'RFormula',
    [{ type: 'RFormula', formula: 'arr_delay ~ carrier + dest + origin:distance + month + day + hour' }],
    ['features', 'label'],
  ),
];

const TOP_TERMS = { selectionThreshold: 10_000 };
const TEXT_JOBS = [
  onColumn([words], 'HashingTF'),
  job('Tokenizer', [words], ['x']),
  onColumn([], 'RegexTokenizer', { inputCol: 'text', pattern: '\\W+' }, 'RegexTokenizer, one class'),
  onColumn(
    [],
    'RegexTokenizer',
    { inputCol: 'text', pattern: '\\b\\w\\w+\\b', gaps: false },
    'RegexTokenizer, any pattern',
  ),
  ...['StopWordsRemover', 'NGram', 'CountVectorizer'].map((type) => onColumn([words], type)),
  ...['IDF', 'StandardScaler', 'RobustScaler', 'MaxAbsScaler', 'Normalizer'].map((type) => onColumn(hashed, type)),
  selector(hashed, 'VarianceThresholdSelector'),
  selector([...hashed, laterHalf], 'ChiSqSelector', { numTopFeatures: 10_000 }),
  univariate([...hashed, laterHalf], 'ANOVA', 'categorical', TOP_TERMS),
  univariate([...hashed, laterHalf], 'F test', 'continuous', TOP_TERMS),
];

function secondsFor({ title, stages, select }, input, folder, flags) {
  const spec = join(folder, 'spec.yaml');
  writeFileSync(spec, JSON.stringify({ input: { null: 'NA' }, stages, output: { select } }));
  const threads = flags.threads ? ['--threads', flags.threads] : [];
  const command = [BIN, 'pipeline', 'run', spec, input, '-o', join(folder, 'out.parquet'), ...threads];
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${title} failed: ${stderr}`);
  return (performance.now() - start) / 1000;
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Prints a table, and tells whether every job kept within the ratio. The jobs take turns, so that drift hits all. */
function race(heading, [yardstick, ...others], input, folder, flags) {
  const jobs = [yardstick, ...others.filter(({ title }) => new RegExp(flags.only).test(`${heading} ${title}`))];
  if (jobs.length === 1) return true;
  const times = jobs.map(() => []);
  for (let run = 0; run < Number(flags.runs); run++) {
    for (const [at, each] of jobs.entries()) times[at].push(secondsFor(each, input, folder, flags));
  }
  const seconds = times.map(median);
  console.log(`\n| ${heading} | Seconds | Ratio |\n|---|--:|--:|`);
  for (const [at, { title }] of jobs.entries()) {
    console.log(`| ${title} | ${seconds[at].toFixed(2)} | ${(seconds[at] / seconds[0]).toFixed(2)} |`);
  }
  return seconds.every((time) => time <= GREATEST_RATIO * seconds[0]);
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    threads: { type: 'string' },
    only: { type: 'string', default: '' },
  },
});
if (positionals.length !== 2 || !(Number(flags.runs) >= 1)) {
  console.error(USAGE);
  process.exit(2);
}
const folder = mkdtempSync(join(tmpdir(), 'featmill-bench-'));
try {
  const passed = [
    race('Flights', FLIGHT_JOBS, positionals[0], folder, flags),
    race('Texts', TEXT_JOBS, positionals[1], folder, flags),
  ];
  if (passed.includes(false)) {
    console.error(`a stage took more than ${GREATEST_RATIO} times as long as its yardstick`);
    process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
