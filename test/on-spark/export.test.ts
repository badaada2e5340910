import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, inject, test } from 'vitest';
import { STAGES } from '../../src/stages/registry.ts';
import { featmillHere, jsonLines, ROOT } from '../helpers.ts';
import { asJsonLines, exampleOf, PIPELINES, sampleRows } from '../spark/pipelines.ts';
import { expectSameRows } from '../spark/support.ts';

const root = mkdtempSync(join(tmpdir(), 'featmill-test-'));
const used = new Set(Object.values(PIPELINES).flatMap((stages) => stages.map(({ type }) => type)));
/** A stage that no pipeline uses is tried on its own example. */
const EXAMPLES = new Map(STAGES.filter(({ name }) => !used.has(name)).map((stage) => [stage.name, exampleOf(stage)]));
const NAMES = [...Object.keys(PIPELINES), ...EXAMPLES.keys()];
const folderOf = (name) => join(root, String(NAMES.indexOf(name)));

async function fitAndExport(name) {
  const path = (file) => join(folderOf(name), file);
  mkdirSync(folderOf(name));
  const { spec, data } = EXAMPLES.get(name) ?? { spec: { stages: PIPELINES[name] } };
  writeFileSync(path('spec.yaml'), JSON.stringify(spec));
  if (data) writeFileSync(path('example.csv'), data);
  const [train, fresh] = ['train.jsonl', 'new.jsonl'].map((file) => (data ? path('example.csv') : join(root, file)));
  await featmillHere('fit', path('spec.yaml'), train, '-o', path('model.json'));
  await featmillHere('transform', join(root, 'copy.yaml'), fresh, '-o', path('input.parquet'));
  await featmillHere('transform', path('model.json'), path('input.parquet'), '-o', path('local.jsonl'));
  await featmillHere('spark', 'export', path('model.json'), '-o', path('saved'));
}

beforeAll(async () => {
  writeFileSync(join(root, 'copy.yaml'), 'stages: []');
  writeFileSync(join(root, 'train.jsonl'), asJsonLines(sampleRows(80, 1)));
  writeFileSync(join(root, 'new.jsonl'), asJsonLines(sampleRows(24, 2)));
  for (const name of NAMES) await fitAndExport(name);
  const script = join(ROOT, 'test/on-spark/apply_models.py');
  await promisify(execFile)('spark-submit', [script, ...NAMES.map(folderOf)], {
    env: inject('cluster').env,
    cwd: root,
    maxBuffer: 2 ** 30,
  });
});

afterAll(() => rmSync(root, { recursive: true, force: true }));

test.each(NAMES)('%s: a model that was fitted here gives the same values in Spark', (name) => {
  const read = (file) => readFileSync(join(folderOf(name), file), 'utf8');
  if (existsSync(join(folderOf(name), 'spark.error'))) expect.fail(read('spark.error').slice(0, 2000));
  expectSameRows(jsonLines(read('local.jsonl')), jsonLines(read('spark.jsonl')));
});
