import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test, vi } from 'vitest';
import { folderWith, jsonLines, ROOT, seededRandom } from '../helpers.ts';
import { asJsonLines, PIPELINES, sampleRows } from '../spark/pipelines.ts';
import { expectSameRows } from '../spark/support.ts';

const { env, master, workFolders } = inject('cluster');
const specOf = (name) => join(ROOT, `bench/specs/${name}.yaml`);
/** Small splits give each worker a share of a small file. */
const CLUSTER = ['--master', master, '--conf', 'spark.cores.max=2', '--conf', 'spark.sql.files.openCostInBytes=16k'];
const ONE_PROCESS = ['--master', 'local[2]'];

/** Not `folder.run`, since vitest must go on hearing from its worker during a long job. */
function submit(folder, words, where) {
  const child = folder.start([...words, '--engine', 'spark', ...where], {
    env: { ...env, TMPDIR: folder.path('tmp') },
  });
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  return { child, ended: once(child, 'close').then(([status, signal]) => ({ status, signal, stderr })) };
}

async function onSpark(folder, words, where) {
  const { status, stderr } = await submit(folder, words, where).ended;
  if (status === 0) return;
  const log = /the full log is (.*)/.exec(stderr)?.[1];
  expect.fail(stderr + (log ? readFileSync(log, 'utf8').slice(-6000) : ''));
}

const workplace = (files) => folderWith({ ...files, 'copy.yaml': 'stages: []', 'tmp/.keep': '' });
const rowsOf = (folder, path) => jsonLines(folder.output(['transform', 'copy.yaml', path, '--to', 'jsonl']));
const locally = (folder, words) => jsonLines(folder.output([...words, '--to', 'jsonl']));

/** For each worker, how many tasks of the latest job it finished. */
function tasksOfLatestJob() {
  return workFolders.map((work) => {
    const job = join(work, readdirSync(work).sort().at(-1));
    const logs = readdirSync(job).map((executor) => readFileSync(join(job, executor, 'stderr'), 'utf8'));
    return logs.join('').split('Finished task').length - 1;
  });
}

function flights(count) {
  const random = seededRandom(3);
  const whole = (below) => Math.floor(random() * below);
  const orMissing = (value) => (random() < 0.05 ? 'NA' : value);
  const lines = Array.from({ length: count }, () => {
    const times = [whole(2400), whole(90) - 10, whole(120) - 30, 20 + whole(400)].map(orMissing);
    const route = [`C${whole(9)}`, orMissing(['EWR', 'JFK', 'LGA'][whole(3)]), `D${whole(40)}`];
    return [1 + whole(12), 1 + whole(28), ...times, ...route, 80 + whole(4000), whole(24)].join(',');
  });
  return `month,day,dep_time,dep_delay,arr_delay,air_time,carrier,origin,dest,distance,hour\n${lines.join('\n')}\n`;
}

function documents(count, seed) {
  const random = seededRandom(seed);
  const word = () => (random() < 0.2 ? 'The' : `w${Math.floor(random() * 3000)}`);
  return Array.from({ length: count }, () => Array.from({ length: 40 }, word));
}

const asCsv = (texts) => `id,text\n${texts.map((words, id) => `${id},"${words.join(' ')}, ""end"""\n`).join('')}`;

test.each([
  ['tabular', flights(4000)],
  ['text', asCsv(documents(800, 4))],
])('the %s benchmark gives the local values, with tasks on both workers', async (name, data) => {
  const folder = workplace({ 'in.csv': data });
  const run = ['pipeline', 'run', specOf(name), 'in.csv'];
  await onSpark(folder, [...run, '-o', 'out.parquet', '--model', 'model.json'], CLUSTER);
  expect(Math.min(...tasksOfLatestJob())).toBeGreaterThan(0);
  const expected = locally(folder, run);
  expectSameRows(rowsOf(folder, 'out.parquet'), expected);
  const select = Object.keys(expected[0]).join(',');
  expectSameRows(locally(folder, ['transform', 'model.json', 'in.csv', '--select', select]), expected);
  expect(folder.list()).toEqual(['copy.yaml', 'in.csv', 'model.json', 'out.parquet', 'tmp']);
});

test('lsh join finds the planted pairs, with tasks on both workers', async () => {
  const originals = documents(500, 5);
  const copies = originals.slice(0, 60).map((words) => words.with(20, 'changed'));
  const folder = workplace({ 'in.csv': `${asCsv([...originals, ...copies])}560,short\n561,short\n` });
  const words = ['lsh', 'join', specOf('dedup'), 'in.csv', '--threshold', '0.3', '--select', 'id'];
  await onSpark(folder, [...words, '-o', 'pairs.csv'], CLUSTER);
  expect(Math.min(...tasksOfLatestJob())).toBeGreaterThan(0);
  const pairs = rowsOf(folder, 'pairs.csv');
  expect(pairs.map((pair) => [pair['datasetA.id'], pair['datasetB.id']])).toEqual(
    copies.map((_, id) => [id, 500 + id]),
  );
  expectSameRows(pairs, locally(folder, words));
});

test("a fit of what is beyond Spark, from a URL and to JSON Lines, gives the local engine's rows", async () => {
  const stages = [
    PIPELINES['number columns as slots'][0],
    ...PIPELINES['columns replaced in place'],
    { type: 'SQLTransformer', statement: 'SELECT *, id * 1.5 AS decimal_id FROM __THIS__' },
  ];
  const folder = workplace({ 'in.jsonl': asJsonLines(sampleRows(80, 1)), 'spec.yaml': { stages } });
  const [input, output] = ['in.jsonl', 'out.jsonl'].map((name) => `file://${folder.path(name)}`);
  await onSpark(folder, ['pipeline', 'run', 'spec.yaml', input, '-o', output], ONE_PROCESS);
  expectSameRows(rowsOf(folder, 'out.jsonl'), locally(folder, ['pipeline', 'run', 'spec.yaml', 'in.jsonl']));
});

test("the stages beyond Spark are fitted on the cluster to the local engine's rows", async () => {
  const spec = { stages: PIPELINES['stages beyond Spark'] };
  const folder = workplace({ 'in.jsonl': asJsonLines(sampleRows(80, 1)), 'spec.yaml': spec });
  folder.output(['transform', 'copy.yaml', 'in.jsonl', '-o', 'in.parquet']);
  const words = ['pipeline', 'run', 'spec.yaml', 'in.parquet'];
  await onSpark(folder, [...words, '-o', 'out.parquet'], ONE_PROCESS);
  expectSameRows(rowsOf(folder, 'out.parquet'), locally(folder, words));
});

test('out-of-fold encodings are the local ones, over several partitions', async () => {
  const encoder = { type: 'TargetEncoder', inputCols: ['city', 'note'], smoothing: 2, handleInvalid: 'keep', folds: 3 };
  const stages = [
    { ...encoder, outputCols: '{}_tier', labelCol: 'tier', targetType: 'multiclass' },
    { ...encoder, inputCols: ['city'], labelCol: 'unit.price', targetType: 'continuous', folds: 7, ordered: true },
  ];
  const folder = workplace({ 'in.jsonl': asJsonLines(sampleRows(500, 1)), 'spec.yaml': { stages } });
  const words = ['pipeline', 'run', 'spec.yaml', 'in.jsonl', '--select', 'id,city,city_tier,note_tier'];
  await onSpark(
    folder,
    [...words, '-o', 'out.parquet'],
    [...ONE_PROCESS, '--conf', 'spark.sql.files.maxPartitionBytes=30k'],
  );
  expectSameRows(rowsOf(folder, 'out.parquet'), locally(folder, words));
});

test('CSV is read with the local types and missing values, also where they show only late', async () => {
  const early = '1,2,3,,"two\nlines",2024-02-29,true,"1,234.5",NA\n4,NA,5,,"",2024-03-01,,7,?\n'.repeat(20_000);
  const late = '6,2.5,007,8,,2024-03-02T10:00:00+02:00,FALSE,?, x \n';
  const folder = workplace({ 'in [1].csv': `a,widens,code,late,text,when,flag,grouped,word\n${early}${late}` });
  const words = ['transform', 'copy.yaml', 'in [1].csv', '--null', '?'];
  await onSpark(folder, [...words, '-o', 'out'], ONE_PROCESS);
  folder.output([...words, '-o', 'local.parquet']);
  const [actual, expected] = ['out', 'local.parquet'].map((path) => folder.output(['transform', 'copy.yaml', path]));
  expect(actual.slice(-300)).toBe(expected.slice(-300));
  expect(actual === expected).toBe(true);
});

test('a job that fails gives its cause and its log, and leaves the older output', async () => {
  const folder = workplace({ 'in.csv': 'x\n1\nsoon\n', 'out/part-0.csv': 'older' });
  const words = ['transform', 'copy.yaml', 'in.csv', '--types', 'x=double', '-o', 'out'];
  const { status, stderr } = await submit(folder, words, ONE_PROCESS).ended;
  const [cause, hint, rest] = stderr.split('\n');
  expect([status, rest]).toEqual([1, '']);
  expect(cause).toBe('featmill: Spark failed: column "x" has "soon", but its type is double');
  expect(readFileSync(/the full log is (.*)/.exec(hint)[1], 'utf8')).toContain('Traceback');
  expect(folder.list()).toEqual(['copy.yaml', 'in.csv', 'out', 'tmp']);
  expect(folder.read('out/part-0.csv')).toBe('older');
});

test('an interrupt ends the job, and leaves no files', async () => {
  const endless = 'SELECT sum(hash(a.x, b.x, c.x)) AS n FROM __THIS__ a, __THIS__ b, __THIS__ c';
  const folder = workplace({
    'in.csv': `x\n${Array.from({ length: 20_000 }, (_, x) => x).join('\n')}\n`,
    'spec.yaml': { stages: [{ type: 'SQLTransformer', statement: endless }] },
  });
  // The same spark-submit, which first notes its process id.
  folder.write('noting/spark-submit', `#!/bin/sh\necho $$ > pid\nPATH=\${PATH#*:} exec spark-submit "$@"\n`);
  folder.shell('chmod +x noting/spark-submit');
  const child = folder.start(['transform', 'spec.yaml', 'in.csv', '-o', 'out', '--engine', 'spark', ...ONE_PROCESS], {
    env: { ...env, PATH: `${folder.path('noting')}:${env.PATH}` },
  });
  const patiently = { timeout: 300_000, interval: 200 };
  const isStaged = (name) => name.startsWith('featmill-staging') && existsSync(folder.path(`${name}/1`));
  await vi.waitUntil(() => folder.list().some(isStaged), patiently);
  child.kill('SIGINT');
  expect((await once(child, 'exit'))[1]).toBe('SIGINT');
  const state = () => folder.shell(`ps -o stat= -p ${folder.read('pid').trim()}`).stdout.trim();
  await vi.waitUntil(() => /^Z?s?$/.test(state()), patiently);
  expect(folder.list()).toEqual(['copy.yaml', 'in.csv', 'noting', 'pid', 'spec.yaml', 'tmp']);
});
