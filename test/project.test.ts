// The shape of the project itself.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './helpers.ts';

/** The layers of src/, from the top. Each may import those below it, and the shared files at the top of src/. */
const LAYERS = [
  'cli',
  'library',
  'spark',
  'lsh',
  'split',
  'profile',
  'engine',
  'pipeline',
  'stages',
  'sql',
  'java-regex',
  'formats',
  'table',
  'math',
  'runtime',
];
/** These sit above every layer. The other files at the top of src/ sit below. */
const ENTRY_POINTS = ['index.ts', 'worker.ts'];

function depthOf(path) {
  if (!path.includes('/')) return ENTRY_POINTS.includes(path) ? -1 : LAYERS.length;
  const depth = LAYERS.indexOf(path.split('/')[0]);
  if (depth < 0) throw new Error(`${path} is in no layer`);
  return depth;
}

const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
const sourceOf = (file) => readFileSync(join(ROOT, 'src', file), 'utf8');
const imports = files.flatMap((file) => {
  const targets = [...sourceOf(file).matchAll(/(?:from |import\()'((?:\.|node:)[^']+)'/g)];
  return targets.map(([, target]) => [file, target.startsWith('.') ? join(dirname(file), target) : target]);
});

test('imports point down', () => {
  const own = imports.filter(([, to]) => !to.startsWith('node:'));
  expect(own.length).toBeGreaterThan(files.length);
  expect(own.filter(([from, to]) => depthOf(to) < depthOf(from))).toEqual([]);
});

test.for([
  ['stages and SQL know nothing of formats', /^(stages|sql)\//, /^formats\//],
  ['no stage touches the arena', /^stages\//, /^runtime\/arena/],
  ['a pipeline needs no files and no threads', /^pipeline\//, /^node:(fs|worker_threads)|^formats\/io\/(?!paths)/],
])('%s', ([, importer, forbidden]) => {
  const candidates = imports.filter(([from]) => importer.test(from));
  expect(candidates.length).toBeGreaterThan(10);
  expect(candidates.filter(([, to]) => forbidden.test(to))).toEqual([]);
});

test('only the command line handles signals, prints, exits or sets flags of V8', () => {
  const takesOverProcess =
    /process\.(exit\(|kill\(|stdout|stderr)|\bconsole\.|process\.(on|once)\((?!'exit')|setFlagsFromString/;
  const offenders = files.filter((file) => takesOverProcess.test(sourceOf(file)));
  expect(offenders).toContain('cli/main.ts');
  // The driver stops spark-submit on a signal. Only the command line can start one.
  expect(offenders.filter((file) => !file.startsWith('cli/'))).toEqual(['spark/engine/driver.ts']);
});

test('every example runs, and the reference and the JSON Schema are current', () => {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/generate-docs.js', '--check'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
