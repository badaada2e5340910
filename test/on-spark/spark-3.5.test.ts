import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, expect, inject, test } from 'vitest';
import { featmillHere, jsonLines, ROOT } from '../helpers.ts';
import { expectSameRows } from '../spark/support.ts';

const root = mkdtempSync(join(tmpdir(), 'featmill-test-'));
const PENGUINS = join(ROOT, 'fixtures/penguins.csv');
const run = promisify(execFile);

function onOldSpark() {
  const { env, oldSparkHome } = inject('cluster');
  const PATH = join(oldSparkHome, 'bin') + delimiter + env.PATH;
  return { env: { ...env, SPARK_HOME: oldSparkHome, PATH }, cwd: root, maxBuffer: 2 ** 30 };
}

function featmill(args, options) {
  return run(process.execPath, [join(ROOT, 'bin/featmill.js'), ...args], options);
}

afterAll(() => rmSync(root, { recursive: true, force: true }));

test("the starter's model for the penguins gives the same features in Spark 3.5 and 4", async () => {
  const path = (file) => join(root, file);
  const { stdout: spec } = await featmill(['pipeline', 'init', PENGUINS, '--label', 'species'], { cwd: root });
  writeFileSync(path('spec.yaml'), spec);
  writeFileSync(path('copy.yaml'), 'stages: []');
  await featmillHere('fit', path('spec.yaml'), PENGUINS, '-o', path('model.json'));
  await featmillHere('transform', path('model.json'), PENGUINS, '-o', path('local.jsonl'));
  const local = jsonLines(readFileSync(path('local.jsonl'), 'utf8'));

  const [columns] = readFileSync(PENGUINS, 'utf8').split(/\r?\n/);
  const sessions = { 3.5: onOldSpark(), 4: { ...onOldSpark(), env: inject('cluster').env } };
  const applyIn = async ([version, options]) => {
    const inFolder = (file) => join(root, version, file);
    await run('spark-submit', [join(ROOT, 'test/on-spark/apply_models.py'), path(version)], options);
    if (existsSync(inFolder('spark.error'))) expect.fail(readFileSync(inFolder('spark.error'), 'utf8').slice(0, 2000));
    expect(readFileSync(inFolder('spark.version'), 'utf8')).toMatch(new RegExp(`^${version}\\.`));
    expectSameRows(local, jsonLines(readFileSync(inFolder('spark.jsonl'), 'utf8')));
  };
  for (const version of Object.keys(sessions)) {
    mkdirSync(path(version));
    await featmillHere('transform', path('copy.yaml'), PENGUINS, '-o', path(`${version}/input.parquet`));
    await featmillHere(
      'spark',
      'export',
      path('model.json'),
      '--columns',
      columns,
      '--spark-version',
      version,
      '-o',
      path(`${version}/saved`),
    );
  }
  await Promise.all(Object.entries(sessions).map(applyIn));
});

test('--engine spark on 3.5 says first which version it needs', async () => {
  writeFileSync(join(root, 'none.yaml'), 'stages: []');
  const args = ['transform', 'none.yaml', PENGUINS, '-o', 'out', '--engine', 'spark', '--master', 'local[1]'];
  const { stderr } = await featmill(args, onOldSpark()).catch((failure) => failure);
  expect(stderr).toMatch(/this is Spark 3\.5\.\d+, and --engine spark needs 4\.0 or later/);
});
