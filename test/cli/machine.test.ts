// Other builds of Node, limits on the address space, and broken installations.
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { systemFailure } from '../../src/cli/system-failures.ts';
import { folderWith, ROOT } from '../helpers.ts';

const FILES = {
  'in.csv': 'x\n1\n4\n',
  'scale.json': { stages: [{ type: 'MaxAbsScaler', inputCols: ['x'], outputCols: ['y'] }] },
  'sql.json': { stages: [{ type: 'SQLTransformer', statement: 'SELECT x + 1 AS y FROM __THIS__' }] },
};
const SCALED = 'x,y\n1,0.25\n4,1.0\n';

/** A copy of the package, without its dependencies. */
function installation() {
  const folder = folderWith(FILES);
  for (const name of ['bin', 'dist', 'package.json']) cpSync(join(ROOT, name), folder.path(name), { recursive: true });
  const env = { ...process.env, XDG_CACHE_HOME: folder.path('cache'), NODE_DISABLE_COMPILE_CACHE: '', NODE_PATH: '' };
  const node = (...args) => spawnSync(process.execPath, args, { cwd: folder.dir, encoding: 'utf8', env });
  return {
    ...folder,
    runSpec: (spec) => node('bin/featmill.js', 'pipeline', 'run', spec, 'in.csv'),
    node,
    hasCache(name = 'bundle') {
      const script = `const { loadScript, scripts } = require('./bin/chunks.js'); loadScript('${name}');`;
      return JSON.parse(node('-p', `${script} scripts.get('${name}').hasCache`).stdout);
    },
    edit(name, from, to) {
      const text = readFileSync(folder.path(name), 'latin1');
      expect(text).toContain(from);
      writeFileSync(folder.path(name), text.replace(from, to), 'latin1');
    },
  };
}

describe('the code cache', () => {
  test('that of another binary is not used, and the first run saves its own', () => {
    const copy = installation();
    expect(copy.hasCache()).toBe(true);
    copy.edit('dist/bundle.cache', `"node":"${process.versions.node[0]}`, '"node":"0');
    expect(copy.hasCache()).toBe(false);
    expect(copy.runSpec('scale.json').stdout).toBe(SCALED);
    expect(readdirSync(copy.path('cache/featmill'))).toHaveLength(1);
    expect(copy.hasCache()).toBe(true);
    expect(copy.runSpec('scale.json').stdout).toBe(SCALED);
  });

  test('that of another bundle of the same length is not used', () => {
    const copy = installation();
    copy.edit('dist/bundle.js', 'unexpected failure', 'unforeseen failure');
    expect(copy.hasCache()).toBe(false);
  });

  test('that of a changed chunk is not used, and a run saves it again', () => {
    const copy = installation();
    const chunk = 'chunks/cli-commands-pipeline-run';
    expect(copy.hasCache(chunk)).toBe(true);
    copy.edit(`dist/${chunk}.js`, 'pipeline run spec', 'pipeline ran spec');
    expect(copy.hasCache(chunk)).toBe(false);
    expect(copy.node('bin/featmill.js', 'pipeline', 'run', '--help').stdout).toContain('pipeline ran spec');
    expect(copy.runSpec('scale.json').stdout).toBe(SCALED);
    expect(copy.hasCache(chunk)).toBe(true);
  });

  test('a cache folder that cannot be made does no harm', () => {
    const copy = installation();
    rmSync(copy.path('dist/bundle.cache'));
    copy.write('cache', 'a file');
    expect(copy.runSpec('scale.json')).toMatchObject({ status: 0, stdout: SCALED });
  });
});

describe('the chunks of the built code', () => {
  test('applying a model to a CSV file reads none but the bundle', () => {
    const copy = installation();
    copy.output('fit scale.json in.csv -o model.json');
    rmSync(copy.path('dist/chunks'), { recursive: true });
    const run = copy.node('bin/featmill.js', 'transform', 'model.json', 'in.csv', '--to', 'jsonl');
    expect(run).toMatchObject({ status: 0, stdout: '{"x":1,"y":0.25}\n{"x":4,"y":1.0}\n' });
    expect(copy.runSpec('scale.json').stderr).toMatch(/the installation lacks .*chunks.*\n.*install featmill again/);
  });

  test('each one that is not the start of a thread can be loaded', () => {
    const files = readdirSync(join(ROOT, 'dist/chunks')).filter((file) => /(?<!worker)\.js$/.test(file));
    const names = files.map((file) => file.replace(/\.js$/, ''));
    expect(names).toContain('sql-plan');
    const script = `for (const name of ${JSON.stringify(names)}) require('./bin/chunks.js').loadChunk(name)`;
    const { status, stderr } = spawnSync(process.execPath, ['-e', script], { cwd: ROOT, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });

  test('one from another build is refused', () => {
    const copy = installation();
    copy.edit('dist/chunks/cli-commands-pipeline-run.js', "build: '", "build: 'other");
    const { status, stderr } = copy.runSpec('scale.json');
    expect(stderr).toMatch(/pipeline-run\.js is from another build of featmill\n.*run it again/);
    expect(status).toBe(1);
  });
});

describe.runIf(process.platform === 'linux')('under ulimit -v', () => {
  const hasFlag = process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler');

  test.runIf(hasFlag)('a run works, with its pipes and its exit status', { tags: 'slow' }, () => {
    const folder = folderWith(FILES);
    const run = (words) => folder.shell(`ulimit -v 2000000; featmill pipeline run ${words}`);
    expect(run('scale.json <(cat in.csv)')).toMatchObject({ status: 0, stdout: SCALED });
    expect(run('sql.json < in.csv')).toMatchObject({ status: 0, stdout: 'y\n2\n5\n' });
    expect(run('scale.json in.csv --no-such-flag').status).toBe(2);
  });

  test('a failure to reserve memory names the limit', () => {
    const direct = `"$NODE" -e "require('${join(ROOT, 'bin/launch.js')}').main()" featmill`;
    const { status, stderr } = folderWith(FILES).shell(`ulimit -v 4096000; ${direct} pipeline run scale.json in.csv`);
    expect(stderr).toContain('the address space, which ulimit -v limits to 4000 MB, is too small');
    expect(status).toBe(1);
  });
});

describe('a broken installation', () => {
  test("without DuckDB's binary SQL says so, and other stages run", () => {
    const copy = installation();
    const bindings = 'node_modules/@duckdb/node-bindings';
    cpSync(join(ROOT, bindings), copy.path(bindings), { recursive: true });
    for (const name of ['crc-32', 'xxhash-wasm']) {
      symlinkSync(join(ROOT, 'node_modules', name), copy.path(`node_modules/${name}`));
    }
    const missing = copy.runSpec('sql.json');
    expect(missing.stderr).toMatch(/^featmill: SQL needs DuckDB's native binary.*\n.*without --omit=optional\n$/);
    expect(missing.status).toBe(1);
    copy.write(`${bindings}-${process.platform}-${process.arch}/duckdb.node`, 'not a binary');
    expect(copy.runSpec('sql.json').stderr).toContain("SQL needs DuckDB's native binary");
    expect(copy.runSpec('scale.json').stdout).toBe(SCALED);
  });

  test('a missing library or kernel is named', () => {
    const copy = installation();
    expect(copy.runSpec('sql.json').stderr).toMatch(/^featmill: the installation lacks (crc-32|xxhash-wasm)\n/);
    rmSync(copy.path('dist/kernels'), { recursive: true });
    expect(copy.runSpec('scale.json').stderr).toMatch(/the installation lacks .*\.wasm\n.*install featmill again/);
  });

  test('a bug is not blamed on the machine', () => {
    expect(systemFailure("Cannot read properties of undefined (reading 'length')")).toBeUndefined();
  });
});
