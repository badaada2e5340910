// Usage: node scripts/compare-node-releases.js FEATMILL_JS NODE...
// Runs every stage and format on this Node and on each other one, and fails if an output or a model differs by a byte.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { scratchFolder } from './run-featmill.js';

const [bin, ...otherNodes] = process.argv.slice(2).map((path) => resolve(path));
if (otherNodes.length === 0) throw new Error('name bin/featmill.js and at least one other Node');
const scratch = scratchFolder();
const FORMATS = ['csv', 'tsv', 'jsonl', 'parquet', 'libsvm', 'csv.gz'];
const WORDS = ['mill', 'GRAIN', 'Straße', 'ΟΔΟΣ', 'İstanbul', 'cafe\u0301', 'café', '麦', 'Жито', 'rye', 'oats', 'the'];
/** More than the 5 MB past which worker threads start. */
const LARGE_ROWS = 60_000;

/** Gives its standard output. A failure is thrown, with the command and its standard error. */
async function runNode(node, words, cwd) {
  const env = { ...process.env, XDG_CACHE_HOME: join(scratch, 'cache') };
  const { stdout } = await promisify(execFile)(node, words, { cwd, env });
  return stdout;
}

function input(name, content) {
  writeFileSync(join(scratch, name), typeof content === 'string' ? content : JSON.stringify(content));
  return join(scratch, name);
}

/** The stages' examples have round numbers, which would hide a difference in the last digit. */
function randomTable(rows) {
  let state = 1;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const lines = ['label,a,b,c,text'];
  for (let row = 0; row < rows; row++) {
    const words = Array.from({ length: 6 }, () => WORDS[Math.floor(random() * WORDS.length)]);
    lines.push([row % 3, random(), random() * 1000, random() * 20 - 10, words.join(' ')].join(','));
  }
  return `${lines.join('\n')}\n`;
}

const assemble = { type: 'VectorAssembler', inputCols: ['a', 'b', 'c'], outputCol: 'v' };
const fromVector = (type, outputCol, params) => ({ type, inputCol: 'v', outputCol, ...params });
const sql = (statement) => ({ type: 'SQLTransformer', statement });
const SPECS = {
  vectors: [
    assemble,
    fromVector('Normalizer', 'cubic', { p: 3 }),
    fromVector('Normalizer', 'fractional', { p: 1.7 }),
    fromVector('PCA', 'components', { k: 2 }),
    fromVector('PolynomialExpansion', 'polynomial', { degree: 6 }),
    { type: 'DCT', inputCol: 'polynomial', outputCol: 'frequencies' },
    fromVector('BucketedRandomProjectionLSH', 'hashes', { bucketLength: 2, numHashTables: 4 }),
    { type: 'UnivariateFeatureSelector', featuresCol: 'v', featureType: 'continuous', labelType: 'categorical' },
  ],
  text: [
    { type: 'RegexTokenizer', inputCol: 'text', outputCol: 'words', pattern: '[^\\p{L}]+' },
    { type: 'CountVectorizer', inputCol: 'words', outputCol: 'counts' },
    { type: 'IDF', inputCol: 'counts', outputCol: 'weights' },
    { type: 'Word2Vec', inputCol: 'words', outputCol: 'embedding', vectorSize: 8 },
  ],
  functions: [
    sql(`SELECT pow(b, a), hypot(b, c), expm1(c), log1p(b), atanh(a), exp(c), ln(b), sin(b), cbrt(c), tanh(c),
      randn(1) AS noise, upper(text), initcap(text), format_number(b, 3) FROM __THIS__`),
  ],
  moments: [sql('SELECT skewness(b), kurtosis(c), stddev(a) FROM __THIS__ GROUP BY floor(b / 20)')],
};

async function listCommands() {
  const commands = [];
  const run = (name, spec, data, ...flags) => {
    commands.push(['pipeline', 'run', spec, data, '--model', `${name}.model.json`, '-o', name, ...flags]);
  };
  for (const { name, example } of JSON.parse(await runNode(process.execPath, [bin, 'stages', '--json']))) {
    run(`${name}.jsonl`, input(`${name}.yaml`, example.spec), input(`${name}.csv`, example.data));
  }
  const table = input('table.csv', randomTable(1000));
  for (const [name, stages] of Object.entries(SPECS)) run(`${name}.jsonl`, input(`${name}.json`, { stages }), table);

  const scale = input('scale.json', { stages: [assemble, fromVector('StandardScaler', 'features')] });
  const rescale = input('rescale.json', { stages: [{ type: 'MaxAbsScaler', inputCol: 'features', outputCol: 'x' }] });
  for (const format of FORMATS) {
    run(`written.${format}`, scale, table);
    run(`read-${format}.jsonl`, rescale, `written.${format}`);
  }
  run('large.parquet', scale, input('large.csv', randomTable(LARGE_ROWS)), '--threads', '2');
  commands.push(['lsh', 'join', table, '--text', 'text', '--threshold', '0.7', '-o', 'text-pairs.csv']);
  const near = input('near.json', { stages: [assemble, SPECS.vectors[6]] });
  commands.push(['lsh', 'join', near, table, '--threshold', '2', '--recall', '0.9', '-o', 'point-pairs.csv']);
  return commands;
}

/** The compressed bytes of gzip are those of the zlib that a Node was built with, so the content is compared. */
async function filesMadeBy(node, commands, folder) {
  mkdirSync(folder);
  for (const words of commands) await runNode(node, [bin, ...words], folder);
  const files = new Map();
  for (const name of readdirSync(folder)) {
    const bytes = readFileSync(join(folder, name));
    files.set(name, name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
  }
  return files;
}

const commands = await listCommands();
const [expected, ...others] = await Promise.all(
  [process.execPath, ...otherNodes].map((node, at) => filesMadeBy(node, commands, join(scratch, `node-${at}`))),
);
for (const [position, files] of others.entries()) {
  const different = [...expected].filter(([name, bytes]) => !files.get(name)?.equals(bytes)).map(([name]) => name);
  const version = (await runNode(otherNodes[position], ['--version'])).trim();
  const verdict = different.length > 0 ? `DIFFERENT: ${different.join(', ')}` : `the same ${expected.size} files`;
  console.log(`${version} against ${process.version}: ${verdict}`);
  if (different.length > 0) process.exitCode = 1;
}
