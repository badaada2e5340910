// Inputs and outputs leave nothing behind in the process that uses them.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { openInputFiles } from '../../src/formats/io/input-files.ts';
import { openOutputFile } from '../../src/formats/io/output-file.ts';
import { ScratchFolder } from '../../src/formats/io/scratch.ts';
import { folderWith } from '../helpers.ts';

const TEXT = 'a,b\n1,2\n'.repeat(20_000);

/** A folder that is also the place for temporary files. */
function temporaryFolder(files) {
  const folder = folderWith(files);
  vi.stubEnv('TMPDIR', folder.dir);
  return folder;
}

function descriptorsIn(dir) {
  const links = readdirSync('/proc/self/fd').map((name) => `/proc/self/fd/${name}`);
  return links.filter((link) => existsSync(link) && readlinkSync(link).startsWith(dir));
}

test('scratch folders are separate, made on first use, and removed one by one', () => {
  const { list } = temporaryFolder();
  const handlers = process.listenerCount('exit');
  const [first, second] = [new ScratchFolder(), new ScratchFolder()];
  expect(list()).toEqual([]);
  expect(first.path()).not.toBe(second.path());
  first.remove();
  expect(list()).toHaveLength(1);
  expect(existsSync(second.path())).toBe(true);
  second.remove();
  expect(list()).toEqual([]);
  expect(process.listenerCount('exit')).toBe(handlers);
});

test('closing an input removes its copy, and leaves that of another', async () => {
  const { path, list } = temporaryFolder({ 'in.csv.gz': gzipSync(TEXT) });
  const [first, second] = openInputFiles([path('in.csv.gz'), path('in.csv.gz')], false);
  const copies = await Promise.all([first.seekablePath(), second.seekablePath()]);
  first.close();
  expect(existsSync(copies[0])).toBe(false);
  expect(readFileSync(copies[1], 'utf8')).toBe(TEXT);
  second.close();
  expect(list()).toEqual(['in.csv.gz']);
});

describe.runIf(process.platform === 'linux')('no descriptor stays open', () => {
  test('of a file that is closed in the middle of a read, which then fails', async () => {
    const { dir, path } = temporaryFolder({ 'in.csv': TEXT });
    const [file] = openInputFiles([path('in.csv')], false);
    const blocks = file.blocks()[Symbol.asyncIterator]();
    await blocks.next();
    expect(descriptorsIn(dir)).toHaveLength(1);
    file.close();
    expect(descriptorsIn(dir)).toEqual([]);
    await expect(blocks.next()).rejects.toThrow('closed');
  });

  test('of a copy that failed', async () => {
    const { dir, path, list } = temporaryFolder({ 'in.csv.gz': gzipSync(TEXT).subarray(0, 100) });
    const [file] = openInputFiles([path('in.csv.gz')], false);
    await expect(file.seekablePath()).rejects.toThrow('truncated');
    file.close();
    expect(descriptorsIn(dir)).toEqual([]);
    expect(list()).toEqual(['in.csv.gz']);
  });

  test('of a named pipe whose writer has not finished', async () => {
    const { dir, path } = temporaryFolder();
    execFileSync('mkfifo', [path('pipe')]);
    const writer = await open(path('pipe'), 'r+');
    await writer.write('a,b\n1,2\n3,4\n');
    const [file] = openInputFiles([path('pipe')], false);
    const blocks = file.blocks()[Symbol.asyncIterator]();
    await blocks.next();
    expect(descriptorsIn(dir)).toHaveLength(2);
    file.close();
    await expect(blocks.next()).rejects.toThrow('closed');
    await writer.close();
    expect(descriptorsIn(dir)).toEqual([]);
  });

  test('of an output that is closed without a commit, which leaves the old file', async () => {
    const { dir, path, list, read } = temporaryFolder({ 'out.csv': 'old' });
    const handlers = process.listenerCount('exit');
    const file = openOutputFile(path('out.csv'));
    await file.write(Buffer.from('new'));
    expect(descriptorsIn(dir)).toHaveLength(1);
    file.close();
    expect(descriptorsIn(dir)).toEqual([]);
    expect([list(), read('out.csv')]).toEqual([['out.csv'], 'old']);
    expect(process.listenerCount('exit')).toBe(handlers);
  });

  test.each([1, 40])('of an output of %i MB that replaces a large file', async (megabytes) => {
    const { dir, path } = temporaryFolder({ 'out.bin': Buffer.alloc(2 ** 25, 255) });
    const parts = Array.from({ length: megabytes }, (_, index) => Buffer.alloc(2 ** 20, index));
    const file = openOutputFile(path('out.bin'));
    for (const part of parts) await file.write(part);
    await file.commit();
    file.close();
    expect(readFileSync(path('out.bin')).equals(Buffer.concat(parts))).toBe(true);
    await vi.waitFor(() => expect(descriptorsIn(dir)).toEqual([]));
  });
});
