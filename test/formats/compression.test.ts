import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FeatmillError } from '../../src/errors.ts';
import { decompressed } from '../../src/formats/io/compression/codecs.ts';
import { openInputFiles } from '../../src/formats/io/input-files.ts';
import { featmillHere, folderWith, ROOT, seededRandom } from '../helpers.ts';

const fixture = (name) => join(ROOT, 'fixtures/compressed', name);
const ROWS = '{"x":1}\n{"x":2}\n';
const LONG = `x\n${Array.from({ length: 100_000 }, (_, row) => `${row % 97}\n`).join('')}`;
const SPEC = { 'copy.yaml': { stages: [] } };

async function textOf(blocks) {
  const parts = [];
  for await (const block of blocks) parts.push(block);
  return Buffer.concat(parts).toString();
}

const contentOf = async (path) => textOf(openInputFiles([path], false)[0].blocks());

describe.each([
  ['zst', 'zstd'],
  ['bz2', 'bzip2'],
  ['xz', 'xz'],
])('.%s', (extension, codec) => {
  it('reads streams that follow each other, however the bytes arrive', async () => {
    const once = readFileSync(fixture(`rows.jsonl.${extension}`));
    const bytes = Buffer.concat([once, once, once]);
    for (const size of [1, 5, 1000]) {
      async function* blocks() {
        for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
      }
      expect(await textOf(decompressed(blocks(), codec, 'input'))).toBe(ROWS.repeat(3));
    }
  });
});

describe.each(['zst', 'bz2', 'xz', 'zip'])('a .%s file', (extension) => {
  const path = fixture(`long.csv.${extension}`);

  it('is read while another is paused', async () => {
    const paused = openInputFiles([path], false)[0].blocks()[Symbol.asyncIterator]();
    const first = await paused.next();
    expect(await contentOf(path)).toBe(LONG);
    expect(Buffer.from(first.value).toString() + (await textOf(paused))).toBe(LONG);
  });

  it('is read several times at once', async () => {
    expect(await Promise.all([path, path, path].map(contentOf))).toEqual([LONG, LONG, LONG]);
  });

  it('is read from a pipe', () => {
    expect(folderWith(SPEC).output('transform copy.yaml -', { input: readFileSync(path) })).toBe(LONG);
  });

  // Each xz stream gets a WebAssembly instance of its own, which makes its trials ten times as long.
  const tags = extension === 'xz' ? ['slow'] : [];

  it('gives its content or an error when it is damaged or cut short', { tags }, async () => {
    const original = readFileSync(fixture(extension === 'zip' ? 'zip64.zip' : `rows.jsonl.${extension}`));
    const folder = folderWith();
    const random = seededRandom(7);
    let errors = 0;
    for (let trial = 0; trial < 150; trial++) {
      const at = 10 + Math.floor(random() * (original.length - 10));
      const bytes = Buffer.from(trial % 3 === 0 ? original.subarray(0, at) : original);
      bytes[at] ^= 1 + Math.floor(random() * 255);
      folder.write('damaged', bytes);
      const result = await contentOf(folder.path('damaged')).catch((error) => error);
      if (result instanceof FeatmillError) errors++;
      else expect(result).toBe(ROWS);
    }
    expect(errors).toBeGreaterThan(50);
  });

  it('is refused as an output', async () => {
    const folder = folderWith({ ...SPEC, 'in.csv': 'x\n1\n' });
    const paths = ['copy.yaml', 'in.csv'].map(folder.path);
    const run = featmillHere('transform', ...paths, '--to', 'csv', '-o', folder.path(`out.csv.${extension}`));
    await expect(run).rejects.toThrow(`.${extension} files are not written`);
    expect(folder.list()).toEqual(['copy.yaml', 'in.csv']);
  });
});

it.each(['rows.jsonl.zst', 'rows.jsonl.bz2', 'rows.jsonl.xz', 'rows.zip'])('%s is JSON Lines', async (name) => {
  const folder = folderWith(SPEC);
  await featmillHere('transform', folder.path('copy.yaml'), fixture(name), '-o', folder.path('out.csv'));
  expect(folder.read('out.csv')).toBe('x\n1\n2\n');
});

it('refuses a workbook, and a zip of several tables', async () => {
  await expect(contentOf(fixture('workbook.xlsx'))).rejects.toThrow('is a workbook');
  await expect(contentOf(fixture('two.zip'))).rejects.toThrow('several files: rows.jsonl, more.jsonl');
});

it('reads text that only starts like a compressed file', async () => {
  expect(await contentOf(folderWith({ 'in.csv': 'BZh9,PK\n1,2\n' }).path('in.csv'))).toBe('BZh9,PK\n1,2\n');
});
