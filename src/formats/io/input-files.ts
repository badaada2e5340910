// Turns the paths of a command line into files that can be read: plain, gzipped, piped, or parts in a folder.
import { closeSync, createReadStream, open, openSync, readdirSync, readSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DataError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import type { InputFile } from '../format.ts';
import { inflated, isGzip } from './gzip.ts';
import { Pipe } from './pipe.ts';
import { scratchFolder, uniqueSuffix, writeAll } from './scratch.ts';
import { attempt, ioError } from './system-errors.ts';

export const STANDARD_STREAM = '-';
const FIRST_BLOCK_BYTES = 2 ** 16;
const BLOCK_BYTES = 2 ** 20;
/** The name that Spark gives the folder of a null partition value. */
const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';

type Partitions = InputFile['partitions'];

/** Such as `hdfs://…` or `s3a://…`, which only Spark can read. */
export function isUrl(path: string): boolean {
  return /^([a-z][a-z\d+.-]+:\/\/|(file|hdfs|dbfs):\/)/i.test(path);
}

export interface OpenedFile extends InputFile {
  /** Says that the content will be read once more at most, so that a pipe need not be kept. */
  lastRead(): void;
}

async function* fileBlocks(path: string, mayReuse = false): AsyncGenerator<Uint8Array> {
  const descriptor = openSync(path, 'r');
  try {
    const reused = mayReuse ? Buffer.allocUnsafeSlow(BLOCK_BYTES) : undefined;
    for (let size = FIRST_BLOCK_BYTES; ; size = BLOCK_BYTES) {
      const block = reused ?? Buffer.allocUnsafeSlow(size);
      const count = readSync(descriptor, block);
      if (count === 0) return;
      yield block.subarray(0, count);
    }
  } finally {
    closeSync(descriptor);
  }
}

async function* contentOf(
  name: string,
  blocks: AsyncIterable<Uint8Array>,
  isCompressed: boolean,
): AsyncGenerator<Uint8Array> {
  try {
    yield* isCompressed ? inflated(blocks) : blocks;
  } catch (error) {
    throw ioError(error, 'read', name);
  }
}

/** Goes by the content, whatever the name. */
function holdsGzip(name: string, blocks: AsyncIterable<Uint8Array>): Promise<boolean> {
  return isGzip(contentOf(name, blocks, false));
}

async function copyToScratch(blocks: AsyncIterable<Uint8Array>): Promise<string> {
  const path = join(scratchFolder(), `input-${uniqueSuffix()}`);
  const descriptor = attempt('write', path, () => openSync(path, 'wx'));
  for await (const block of blocks) attempt('write', path, () => writeAll(descriptor, block));
  closeSync(descriptor);
  return path;
}

function plainFile(path: string, size: number, partitions: Partitions): OpenedFile {
  let seekable: string | undefined;
  async function* blocks(mayReuse = false): AsyncGenerator<Uint8Array> {
    const isCompressed = await holdsGzip(path, fileBlocks(path));
    yield* contentOf(path, fileBlocks(path, mayReuse && !isCompressed), isCompressed);
  }
  async function seekablePath(): Promise<string> {
    seekable ??= (await holdsGzip(path, fileBlocks(path))) ? await copyToScratch(blocks()) : path;
    return seekable;
  }
  return { name: path, partitions, size, canReread: true, blocks, seekablePath, lastRead() {} };
}

function pipedFile(name: string, openStream: () => Promise<AsyncIterable<Uint8Array>>, streams: boolean): OpenedFile {
  const arriving = new Pipe(openStream, false);
  const content = new Pipe(async () => {
    const isCompressed = await holdsGzip(name, arriving.blocks());
    arriving.stopKeeping();
    return contentOf(name, arriving.blocks(), isCompressed);
  }, streams);
  let copy: string | undefined;
  return {
    name,
    partitions: new Map(),
    canReread: !streams,
    blocks: () => (copy === undefined ? content.blocks() : fileBlocks(copy)),
    async seekablePath() {
      if (copy !== undefined) return copy;
      content.stopKeeping();
      copy = await copyToScratch(content.blocks());
      return copy;
    },
    lastRead: () => content.stopKeeping(),
  };
}

/** A socket waits for a named pipe without holding a thread, so the process can end while the writer lingers. */
async function openSpecialFile(path: string, stats: Stats): Promise<AsyncIterable<Uint8Array>> {
  if (path === '/dev/stdin') return process.stdin;
  if (!stats.isFIFO()) return createReadStream(path);
  const { Socket } = await import('node:net');
  return new Socket({ fd: await promisify(open)(path, 'r'), readable: true, writable: false });
}

function unescapePartition(text: string): string {
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

function withPartition(partitions: Partitions, folderName: string): Partitions {
  const equals = folderName.indexOf('=');
  if (equals <= 0) return partitions;
  const [key, value] = [folderName.slice(0, equals), folderName.slice(equals + 1)].map(unescapePartition);
  return new Map(partitions).set(key, value === NULL_PARTITION ? null : value);
}

/** Orders `part-2` before `part-10`, in the same way in every locale. */
function byNumberedName(a: string, b: string): number {
  const [left, right] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0')) + name);
  return left < right ? -1 : 1;
}

function partFiles(folder: string, partitions: Partitions, depth: number): OpenedFile[] {
  const names = attempt('read', folder, () => readdirSync(folder)).sort(byNumberedName);
  return names.flatMap((name) => {
    const isMarker = name.startsWith('.') || (name.startsWith('_') && !name.includes('='));
    if (isMarker || depth > LIMITS.nesting) return [];
    const path = join(folder, name);
    const stats = attempt('read', path, () => statSync(path));
    if (stats.isDirectory()) return partFiles(path, withPartition(partitions, name), depth + 1);
    return [plainFile(path, stats.size, partitions)];
  });
}

/** With `streams`, the rows of a pipe go out as they come, and it is not kept for a second reading. */
export function openInputFiles(paths: readonly string[], streams: boolean): OpenedFile[] {
  return paths.flatMap((path) => {
    if (path === STANDARD_STREAM) return [pipedFile('standard input', async () => process.stdin, streams)];
    const stats = attempt('read', path, () => statSync(path));
    if (stats.isFile()) return [plainFile(path, stats.size, new Map())];
    if (!stats.isDirectory()) return [pipedFile(path, () => openSpecialFile(path, stats), streams)];
    const parts = partFiles(path, new Map(), 0);
    if (parts.length === 0) throw new DataError(`${path}: the folder holds no data files`, 'check the path');
    return parts;
  });
}
