// What --engine spark does before Spark answers. A shell script stands in for spark-submit.
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { typeHolding } from '../../src/spark/engine/input.ts';
import { featmillHere, folderWith } from '../helpers.ts';

const SCALER = { type: 'StandardScaler', inputCols: ['x'] };
const RUN = 'pipeline run spec.yaml in.csv -o out --engine spark'.split(' ');

function withSubmit(script, stages = [SCALER]) {
  const folder = folderWith({ 'spec.yaml': { stages }, 'in.csv': 'x,label\n1,0\n2,1\n', 'tmp/.keep': '' });
  folder.write(script ? 'bin/spark-submit' : 'bin/.keep', `#!/bin/sh\n${script}\n`);
  if (script) chmodSync(folder.path('bin/spark-submit'), 0o755);
  return { ...folder, env: { PATH: folder.path('bin'), TMPDIR: folder.path('tmp') } };
}

test('with no spark-submit, it says how to get one', () => {
  const folder = withSubmit('');
  const { status, stderr } = folder.run(RUN, { env: folder.env });
  expect(stderr).toMatch(/needs spark-submit.*\n.*pip install pyspark/);
  expect([status, folder.list()]).toEqual([1, ['bin', 'in.csv', 'spec.yaml', 'tmp']]);
});

test('settings reach spark-submit as they are, and its failure is told with the log', () => {
  const folder = withSubmit('printf "%s\\n" "$@"; echo "Error: no such master" >&2; echo "  at Main" >&2; exit 1');
  const awkward = 'spark.a=$(touch x); b,c "d"';
  const flags = ['--master', 'local[1]', '--conf', awkward, '--conf', 'k=v'];
  const { status, stderr } = folder.run([...RUN, ...flags], { env: folder.env });
  const [, log] = /^featmill: Spark failed: Error: no such master\n {2}the full log is (.*)\n$/.exec(stderr);
  expect(status).toBe(1);
  expect(readFileSync(log, 'utf8')).toMatch(/^--master\nlocal\[1\]\n/);
  expect(readFileSync(log, 'utf8')).toContain(`--conf\n${awkward}\n--conf\nk=v\n`);
});

test('an interrupt stops a job that has not started yet', async () => {
  const folder = withSubmit("trap 'echo > stopped; exit' TERM; echo > started; /bin/sleep 100 & wait");
  const child = folder.start(RUN, { env: folder.env });
  await vi.waitUntil(() => existsSync(folder.path('started')), { timeout: 60_000 });
  child.kill('SIGTERM');
  expect((await once(child, 'exit'))[1]).toBe('SIGTERM');
  await vi.waitUntil(() => existsSync(folder.path('stopped')), { timeout: 60_000 });
});

test.each([
  [[{ type: 'MinHashLSH', inputCols: ['x'], hashesPerTable: 2 }], [], /hashesPerTable/],
  [[{ type: 'SQLTransformer', statement: "SELECT java_method('a', 'b') FROM __THIS__" }], [], /java_method/],
  [[{ ...SCALER, inputCols: ['y'] }], [], /no column "y"/],
  [[SCALER], ['--select', 'z'], /no column "z"/],
  [[SCALER], ['--spreadsheet-safe'], /cannot write --spreadsheet-safe/],
  [[SCALER], ['--encoding', 'windows-1252'], /UTF-8 only/],
  [[SCALER], ['--conf', 'novalue'], /KEY=VALUE/],
  [[SCALER], ['-o', '-'], /folder of parts/],
  [[SCALER], ['-'], /standard input/],
  [[SCALER], ['--engine', 'local', '--master', 'local'], /--master needs --engine spark/],
])('%j with %j is refused before anything is submitted', async (stages, flags, message) => {
  const { path, list, env } = withSubmit('', stages);
  vi.stubEnv('PATH', env.PATH);
  const words = ['pipeline', 'run', path('spec.yaml'), path('in.csv'), '-o', path('out'), '--engine', 'spark'];
  const error = await featmillHere(...words, ...flags).catch((thrown) => thrown);
  vi.unstubAllEnvs();
  expect(error).toMatchObject({ exitCode: 2, message: expect.stringMatching(message) });
  expect(list()).toEqual(['bin', 'in.csv', 'spec.yaml', 'tmp']);
});

test.each([
  ['int', ['int', 'double'], 'double'],
  ['int', ['wide long'], 'long'],
  ['double', ['wide long'], 'string'],
  ['date', ['timestamp'], 'timestamp'],
  ['boolean', ['int'], 'string'],
])('a head of %s and later cells of %j make %s', (type, kinds, expected) => {
  expect(typeHolding({ name: 'x', type }, kinds)).toBe(expected);
});
