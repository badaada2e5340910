// The built package inside a real host process, and `serve` on real pipes.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serveLines } from '../../src/library/line-protocol.ts';
import { RowTransformer } from '../../src/library/row-transformer.ts';
import { LIMITS } from '../../src/limits.ts';
import { readModel } from '../../src/pipeline/model/model-file.ts';
import { folderWith, ROOT } from '../helpers.ts';

const MODEL = {
  formatVersion: 1,
  input: { columns: [{ name: 'x', type: 'double' }] },
  stages: [{ type: 'Binarizer', params: { inputCol: 'x', outputCol: 'x', threshold: 1 } }],
};

function host(folder, body) {
  const script = `import { fit, loadModel, run } from ${JSON.stringify(join(ROOT, 'dist/library.mjs'))};\n${body}`;
  const options = { cwd: folder.dir, encoding: 'utf8', timeout: 100_000, env: { ...process.env, TMPDIR: folder.dir } };
  return spawnSync(process.execPath, ['--expose-gc', '--input-type=module', '--eval', script], options);
}

test('a host keeps its streams, handlers and descriptors, and ends with models still open', { tags: 'slow' }, () => {
  const folder = folderWith({ 'in.csv': `x,note\n${`2,${'n'.repeat(100)}\n`.repeat(60_000)}` });
  const { status, stdout, stderr } = host(
    folder,
    `const listeners = () => String(process.eventNames().map((name) => [String(name), process.listenerCount(name)]));
    const before = listeners();
    const sql = (statement) => ({ type: 'SQLTransformer', statement });
    const stages = [sql('SELECT x, initcap(note) AS note FROM __THIS__'), { type: 'MaxAbsScaler', inputCol: 'x' }];
    const report = await run({ stages }, { input: 'in.csv', output: 'out.csv', model: 'model.json', threads: 2 });
    const failed = await run({ stages: [sql('SELECT x / 0 FROM __THIS__ ORDER BY x')] }, { input: 'in.csv', output: 'no.csv' })
      .catch((error) => error.name);
    const row = await (await loadModel('model.json')).transformRow({ x: 1, note: 'ab' });
    const isUnchanged = listeners() === before;
    console.log(JSON.stringify([report.rowsOut, failed, row, isUnchanged]));`,
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(JSON.parse(stdout)).toEqual([60_000, 'FeatmillError', { x: 0.5, note: 'Ab' }, true]);
  expect(folder.list()).toEqual(['in.csv', 'model.json', 'out.csv']);
});

test('the heap is flat over many loads, rows and new keys', { tags: 'slow' }, () => {
  const { stdout, stderr } = host(
    folderWith({ 'model.json': MODEL }),
    `async function round(first) {
      for (let load = 0; load < 1000; load++) await (await loadModel('model.json')).transformRow({ x: load });
      for (let row = 0; row < 30000; row++) await model.transformRow({ x: row });
      for (let key = first; key < first + 2000; key++) await model.transformRow({ x: 1, ['key' + key]: 1 });
      gc();
      await new Promise((resolve) => setImmediate(resolve));
      gc();
      const { heapUsed, external } = process.memoryUsage();
      return heapUsed + external;
    }
    const model = await loadModel('model.json');
    const warm = await round(0);
    console.log((await round(2000)) - warm);`,
  );
  expect(stderr).toBe('');
  expect(Number.parseInt(stdout, 10)).toBeLessThan(2 ** 20);
});

test('serve answers each line at once, goes on after a bad one, and ends with its input', async () => {
  const child = folderWith({ 'model.json': MODEL }).start('serve model.json');
  const replies = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function ask(line) {
    child.stdin.write(`${line}\n`);
    return (await replies.next()).value;
  }
  expect(await ask('{"x": 2, "id": 12345678901234567891, "note": "NaN \\" 12345678901234567891"}')).toBe(
    '{"rows":[{"x":1.0,"id":12345678901234567891,"note":"NaN \\" 12345678901234567891"}]}',
  );
  expect(await ask('[{"x": -Infinity}, {"x": 3}]\r')).toBe('{"rows":[{"x":0.0},{"x":1.0}]}');
  expect(await ask('[]')).toBe('{"rows":[]}');
  expect(JSON.parse(await ask('[{"x": 1}, {"x": "a"}]'))).toMatchObject({
    error: expect.stringContaining(`"a"`),
    row: 1,
    column: 'x',
  });
  expect(JSON.parse(await ask('')).error).toContain('not JSON');
  expect(JSON.parse(await ask(`{"x": 1, "a": ${'['.repeat(100)}${']'.repeat(100)}}`)).error).toContain('nested');
  expect(JSON.parse(await ask(`"${'x'.repeat(LIMITS.requestBytes)}"`)).error).toContain('limit of 64 MB');
  child.stdin.end('{"x": 0}');
  expect((await replies.next()).value).toBe('{"rows":[{"x":0.0}]}');
  expect(child.exitCode ?? (await once(child, 'exit'))[0]).toBe(0);
});

test('any line gets one reply, which is rows or a foreseen error', { tags: 'slow' }, async () => {
  const transformer = await RowTransformer.open(await readModel(MODEL), {});
  const piece = fc.constantFrom(
    '{',
    '}',
    '[',
    ']',
    '"x"',
    ':',
    ',',
    '1',
    'NaN',
    '"',
    '\\',
    '12345678901234567890',
    'é',
  );
  const rows = fc.array(fc.record({ x: fc.jsonValue(), other: fc.jsonValue() })).map((value) => JSON.stringify(value));
  const kinds = new Set();
  const property = fc.asyncProperty(fc.oneof(fc.json(), rows, fc.string({ unit: piece })), async (line) => {
    const replies = [];
    await serveLines([Buffer.from(`${line}\n`)], (reply) => void replies.push(Buffer.from(reply)), transformer, {});
    expect(replies).toHaveLength(1);
    const { rows: result, error } = JSON.parse(replies[0]);
    kinds.add(result ? 'rows' : 'error');
    if (!result) expect(error).not.toContain('unexpected failure');
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(kinds.size).toBe(2);
});
