import { cpSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';
import { expectSameRows, SAVED, savedModels } from './support.ts';

const FEATURE = 'org.apache.spark.ml.feature.';
const PREDICTIONS = ['rawPrediction', 'probability', 'prediction'];

/** Writes a stage with no data as Spark would. With `stages` it is a pipeline. */
function save(folder, path, { className, params = {}, defaults = {}, stages, sparkVersion = '3.5.1' }) {
  const paramMap = stages ? { stageUids: stages.map((_, index) => `s${index}`) } : params;
  folder.write(`${path}/metadata/part-00000`, { class: className, sparkVersion, paramMap, defaultParamMap: defaults });
  for (const [index, stage] of (stages ?? []).entries()) {
    if (typeof stage === 'string') cpSync(stage, folder.path(`${path}/stages/${index}_s${index}`), { recursive: true });
    else save(folder, `${path}/stages/${index}_s${index}`, stage);
  }
}

const stage = (name, params, defaults) => ({ className: FEATURE + name, params, defaults });
const pipeline = (kind, ...stages) => ({ className: `org.apache.spark.ml.${kind}`, stages });
const sql = (statement) => stage('SQLTransformer', { statement });

function savedStage(model, name) {
  const stages = join(SAVED, '4.3.0', model, 'model/stages');
  const found = readdirSync(stages).find((entry) => entry.includes(`_${name}_`));
  return join(stages, found);
}

async function imported(saved, ...flags) {
  const folder = folderWith();
  save(folder, 'saved', saved);
  await featmillHere('spark', 'import', folder.path('saved'), '-o', folder.path('m'), ...flags);
  return folder;
}

describe.each(savedModels())('%s', (name) => {
  test("gives Spark's rows, and is the same after an export and another import", async () => {
    const { path, read } = folderWith();
    await featmillHere('spark', 'import', join(SAVED, name, 'model'), '--features-only', '-o', path('m.json'));
    await featmillHere('transform', path('m.json'), join(SAVED, name, 'input.parquet'), '-o', path('out.jsonl'));
    const expected = jsonLines(readFileSync(join(SAVED, name, 'expected.jsonl'), 'utf8'));
    for (const row of expected) for (const column of PREDICTIONS) delete row[column];
    expectSameRows(jsonLines(read('out.jsonl')), expected);

    await featmillHere('spark', 'export', path('m.json'), '-o', path('exported'));
    await featmillHere('spark', 'import', path('exported'), '-o', path('again.json'));
    expect(read('again.json')).toBe(read('m.json'));
  });
});

test('a classifier is refused by name, and nothing is written', () => {
  const folder = folderWith();
  const { status, stderr } = folder.run(['spark', 'import', join(SAVED, '4.3.0/logistic-regression/model'), '-o', 'm']);
  expect(stderr).toMatch(/stage 4 is .*LogisticRegressionModel.*\n.*--features-only/);
  expect([status, folder.list()]).toEqual([2, []]);
});

test('nested pipelines are flattened, and inspect tells the columns', async () => {
  const inner = pipeline('PipelineModel', savedStage('text', 'RegexTokenizer'), savedStage('text', 'StopWordsRemover'));
  const folder = await imported(pipeline('PipelineModel', inner, savedStage('text', 'NGram')));
  const { columns } = JSON.parse(folder.output('inspect m --json'));
  expect(columns.map(({ name }) => name)).toEqual(['note', 'tokens', 'kept', 'bigrams']);
});

test('a pipeline that is not fitted becomes a spec, with every digit of a seed', async () => {
  const folder = folderWith({ 'in.csv': 'city,x\nLima,1\nOslo,2\nOslo,9\n' });
  const splits = stage('Bucketizer', { inputCol: 'x', outputCol: 'b', splits: ['-Inf', 2.0, 'Inf'] });
  const indexer = stage('StringIndexer', { inputCols: ['city'], outputCols: ['i'] }, { outputCol: 'unused' });
  const assembler = stage('VectorAssembler', { inputCols: ['x'], outputCol: 'v' });
  const hashes = stage('MinHashLSH', { inputCol: 'v', outputCol: 'h', seed: 7 });
  save(folder, 'saved', pipeline('Pipeline', splits, indexer, assembler, hashes));
  const metadata = 'saved/stages/3_s3/metadata/part-00000';
  folder.write(metadata, folder.read(metadata).replace('"seed":7', '"seed":-1246135355453207901'));
  folder.output('spark import saved -o spec.yaml');
  expect(parse(folder.read('spec.yaml')).stages[3].seed).toBe('-1246135355453207901');
  expect(folder.output('pipeline run spec.yaml in.csv --select b,i')).toBe('b,i\n0.0,1.0\n1.0,0.0\n1.0,0.0\n');
});

test('a fitted stage in such a pipeline is given its state, or refused', async () => {
  const folder = await imported(pipeline('Pipeline', savedStage('categories', 'StringIndexer')));
  expect(parse(folder.read('m')).stages[0].labelsArray[1]).toEqual(['basic', 'gold', 'plus']);
  await expect(imported(pipeline('Pipeline', savedStage('vectors', 'PCA')))).rejects.toThrow(/PCA.*is fitted/);
});

test.each([
  ['SELECT *, year(day) + size(words) AS n FROM __THIS__ WHERE ok AND NOT bad', 'n', 2026],
  ["SELECT datediff(day, start) AS n FROM __THIS__ WHERE array_contains(words, 'a') AND ok", 'n', 2],
  ['SELECT * FROM __THIS__', 'mask', 6],
  ['SELECT a.* FROM __THIS__ a ANTI JOIN __THIS__ b ON b.mask = a.flags', 'mask', 6],
  ['SELECT mask & flags AS n FROM __THIS__', 'n', 2],
])('types that suit a statement are found: %s', async (statement, column, value) => {
  const folder = await imported(sql(statement));
  const row = { day: '2024-03-03', start: '2024-03-01', words: ['a', 'b'], ok: true, bad: false, mask: 6, flags: 3 };
  folder.write('in.jsonl', row);
  await featmillHere('transform', folder.path('m'), folder.path('in.jsonl'), '-o', folder.path('out.jsonl'));
  expect(jsonLines(folder.read('out.jsonl'))[0][column]).toBe(value);
});

test('an assumed type gives way to the data, but labels that only text can have make a column text', async () => {
  const hasher = stage('FeatureHasher', { inputCols: ['a'], outputCol: 'h', numFeatures: 8 });
  const formula = await imported(pipeline('PipelineModel', hasher, savedStage('categories', 'StringIndexer')));
  const { columns } = JSON.parse(formula.read('m')).input;
  expect(columns.map(({ name, assumed }) => [name, assumed ?? false])).toEqual([
    ['a', true],
    ['city', false],
    ['tier', false],
  ]);
  const hashed = (a) => jsonLines(formula.output('transform m --to jsonl', { input: `a,city,tier\n${a},1.50,x\n` }))[0];
  expect(hashed(5)).toMatchObject({ city: '1.50', h: { values: [5] } });
  expect(hashed('five').h.values).toEqual([1]);
});

test('--types holds new data to the types of the fit', async () => {
  const folder = folderWith({ 'in.csv': 'id,price\n1,\n2,3\n' });
  folder.output(['spark', 'import', savedStage('numbers', 'Imputer'), '--types', 'price=double', '-o', 'm']);
  expect(folder.output('transform m in.csv --select price_filled')).toBe('price_filled\n36.62\n3.0\n');
});

test('IndexToString may take its labels from the data', async () => {
  const folder = await imported(stage('IndexToString', { inputCol: 'i', outputCol: 'city' }));
  folder.write('spec.yaml', { stages: [{ type: 'StringIndexer', inputCol: 'c', outputCol: 'i' }] });
  folder.output('pipeline run spec.yaml -o in.parquet', { input: 'c\nLima\n' });
  expect(folder.output('transform m in.parquet --select city')).toBe('city\nLima\n');
});

test.each([
  [sql("SELECT reflect('java.lang.System', 'exit', n) FROM __THIS__"), /reflect/],
  [{ ...stage('HashingTF', { inputCol: 'w' }), sparkVersion: '2.4.8' }, /Spark 2\.4\.8/],
  [stage('NGram', { inputCol: 'w', size: 2 }), /unknown key "size"/],
  [stage('StandardScalerModel', { inputCol: 'v' }), /missing from its data folder/],
])('refuses %j', async (saved, message) => {
  await expect(imported(saved)).rejects.toMatchObject({ exitCode: 2, message: expect.stringMatching(message) });
});

test('a damaged folder is refused with its place', async () => {
  const folder = folderWith();
  cpSync(join(SAVED, '3.5.10/single-stage/model'), folder.path('saved'), { recursive: true });
  const refusal = () => featmillHere('spark', 'import', folder.path('saved'), '-o', folder.path('m'));
  const part = readdirSync(folder.path('saved/data')).find((name) => name.endsWith('.parquet'));
  folder.write(`saved/data/${part}`, folder.bytes(`saved/data/${part}`).subarray(0, 200));
  await expect(refusal()).rejects.toMatchObject({ exitCode: 2, message: expect.stringContaining(part) });
  folder.write('saved/metadata/part-00000', '{"class":');
  await expect(refusal()).rejects.toThrow(/not whole JSON/);
  rmSync(folder.path('saved/metadata'), { recursive: true });
  await expect(refusal()).rejects.toThrow(/no metadata/);
  renameSync(folder.path('saved'), folder.path('moved'));
  await expect(refusal()).rejects.toMatchObject({ exitCode: 2 });
});
