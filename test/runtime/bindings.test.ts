// The boundary between the kernels and the rest of the source.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '../..');
const filesIn = (folder) => readdirSync(join(ROOT, folder)).filter((name) => name.endsWith('.ts'));

test("the bindings match the kernels' source", () => {
  const args = ['scripts/generate-kernel-bindings.js', '--check'];
  const { status, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('each kernel has one wrapper of the same name', () => {
  expect(filesIn('src/runtime/kernels')).toEqual(filesIn('kernels'));
});

test('outside src/runtime, the arena is used only to open a batch scope, and never by a stage', () => {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((path) => path.endsWith('.ts') && !path.startsWith('runtime'))
    .map((path) => ({ path, text: readFileSync(join(ROOT, 'src', path), 'utf8') }));
  const matching = (pattern, files) => files.filter(({ text }) => pattern.test(text)).map(({ path }) => path);
  const stages = sources.filter(({ path }) => path.startsWith('stages'));
  expect(stages.length).toBeGreaterThan(38);
  expect(matching(/runtime\/arena\.ts/, stages)).toEqual([]);
  expect(matching(/\barena\.(?!with(Async)?BatchScope\b|ts\b)\w/, sources)).toEqual([]);
  expect(matching(/runtime\/(kernel-bindings|kernel-module|shared-memory-kernel)\.ts/, sources)).toEqual([]);
});
