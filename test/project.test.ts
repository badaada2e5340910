// The shape of the project itself.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './helpers.ts';

/** What each folder of src/ may import, besides itself and the files at the top. */
const MAY_IMPORT = {
  cli: ['lsh', 'spark', 'pipeline', 'stages', 'formats', 'table', 'math'],
  spark: ['lsh', 'pipeline', 'stages', 'formats', 'table', 'math'],
  lsh: ['pipeline', 'stages', 'formats', 'table', 'math'],
  pipeline: ['stages', 'formats', 'table', 'math'],
  stages: ['table', 'math'],
  formats: ['table', 'math'],
  table: ['math'],
  math: [],
  '.': [],
};

const folderOf = (path) => (path.includes('/') ? path.split('/')[0] : '.');

test('imports point one way', () => {
  const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => path.endsWith('.ts'));
  const imports = files.flatMap((file) => {
    const targets = readFileSync(join(ROOT, 'src', file), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g);
    return [...targets].map(([, target]) => [file, join(dirname(file), target)]);
  });
  const isAllowed = ([from, to]) => ['.', folderOf(from), ...MAY_IMPORT[folderOf(from)]].includes(folderOf(to));
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter((pair) => !isAllowed(pair))).toEqual([]);
});

test('every example runs, and the reference and the JSON Schema are current', () => {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/generate-docs.js', '--check'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});
