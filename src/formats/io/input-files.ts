// Turns the paths of a command line into files that can be read: plain, compressed, piped, or parts in a folder.
import { closeSync, createReadStream, open, openSync, readSync, type Stats, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { promisify } from 'node:util';
import { DataError, printable } from '../../errors.ts';
import type { InputFile } from '../format.ts';
import { compressionOf, decompressed, detectCompression, MAGIC_BYTES, type StreamCodec } from './compression/codecs.ts';
import { findZippedTable, unzipped } from './compression/zip.ts';
import { type DeltaFolder, listParts, type Part } from './folders.ts';
import { ReplayablePipe } from './pipe.ts';
import { scratchFolder, uniqueSuffix, writeAll } from './scratch.ts';
import { findSidecarFiles, listNames } from './sidecar-files.ts';
import { ioError, tryIo } from './system-errors.ts';

export const STANDARD_STREAM = '-';
const FIRST_BLOCK_BYTES = 2 ** 16;
const BLOCK_BYTES = 2 ** 20;

/** Such as `hdfs://…` or `s3a://…`, which only Spark can read. */
export function isUrl(path: string): boolean {
  return /^([a-z][a-z\d+.-]+:\/\/|(file|hdfs|dbfs):\/)/i.test(path);
}

export interface OpenedFile extends InputFile {
  /** Says that the content will be read once more at most, so that a pipe need not be kept. */
  markLastRead(): void;
  /** What the user should know of how the file was found, such as what was skipped beside it. */
  readonly notices?: readonly string[];
  readonly delta?: DeltaFolder;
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
  codec?: StreamCodec,
): AsyncGenerator<Uint8Array> {
  try {
    yield* codec ? decompressed(blocks, codec, name) : blocks;
  } catch (error) {
    throw ioError(error, 'read', name);
  }
}

function firstBytes(path: string): Uint8Array {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = new Uint8Array(MAGIC_BYTES);
    return bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

async function copyToScratch(blocks: AsyncIterable<Uint8Array>): Promise<string> {
  const path = join(scratchFolder(), `input-${uniqueSuffix()}`);
  const descriptor = tryIo('write', path, () => openSync(path, 'wx'));
  for await (const block of blocks) tryIo('write', path, () => writeAll(descriptor, block));
  closeSync(descriptor);
  return path;
}

function compressedFile(part: Part, name: string, blocks: InputFile['blocks']): OpenedFile {
  let copy: string | undefined;
  async function seekablePath(): Promise<string> {
    copy ??= await copyToScratch(blocks());
    return copy;
  }
  return { ...part, name, canReread: true, blocks, seekablePath, markLastRead() {} };
}

/** It is named `archive.zip/member.csv`, so that the member's extension gives the format. */
function zippedFile(part: Part): OpenedFile {
  const { path } = part;
  const table = tryIo('read', path, () => findZippedTable(path, path));
  const name = `${path}/${printable(table.name)}`;
  const notices = table.skipped.length > 0 ? [`${path}: skipped as not data: ${listNames(table.skipped)}`] : [];
  return { ...compressedFile(part, name, () => contentOf(name, unzipped(path, table, name))), notices };
}

/** Compression is recognised by the content, whatever the name. */
function regularFile(part: Part): OpenedFile {
  const { path } = part;
  const compression = compressionOf(tryIo('read', path, () => firstBytes(path)));
  if (compression === 'zip') return zippedFile(part);
  if (compression) return compressedFile(part, path, () => contentOf(path, fileBlocks(path), compression));
  const blocks = (mayReuse = false): AsyncIterable<Uint8Array> => contentOf(path, fileBlocks(path, mayReuse));
  return { ...part, name: path, canReread: true, blocks, seekablePath: async () => path, markLastRead() {} };
}

function pipedFile(name: string, openStream: () => Promise<AsyncIterable<Uint8Array>>, streams: boolean): OpenedFile {
  const rawBytes = new ReplayablePipe(openStream, false);
  const content = new ReplayablePipe(async () => {
    const compression = await detectCompression(contentOf(name, rawBytes.blocks()));
    rawBytes.stopBuffering();
    if (compression !== 'zip') return contentOf(name, rawBytes.blocks(), compression);
    // A zip archive lists its members at its end.
    const archive = await copyToScratch(contentOf(name, rawBytes.blocks()));
    return contentOf(name, unzipped(archive, findZippedTable(archive, name), name));
  }, streams);
  let copy: string | undefined;
  return {
    name,
    partitions: new Map(),
    canReread: !streams,
    blocks: () => (copy === undefined ? content.blocks() : fileBlocks(copy)),
    async seekablePath() {
      if (copy !== undefined) return copy;
      content.stopBuffering();
      copy = await copyToScratch(content.blocks());
      return copy;
    },
    markLastRead: () => content.stopBuffering(),
  };
}

/** A socket waits for a named pipe without holding a thread, so the process can end while the writer lingers. */
async function openSpecialFile(path: string, stats: Stats): Promise<AsyncIterable<Uint8Array>> {
  if (path === '/dev/stdin') return process.stdin;
  if (!stats.isFIFO()) return createReadStream(path);
  const { Socket } = await import('node:net');
  return new Socket({ fd: await promisify(open)(path, 'r'), readable: true, writable: false });
}

function folderFiles(folder: string): OpenedFile[] {
  const parts = listParts(folder);
  if (parts.length === 0) throw new DataError(`${folder}: the folder holds no data files`, 'check the path');
  const skipped = findSidecarFiles(parts.map(({ path }) => path));
  const [first, ...others] = parts.filter(({ path }) => !skipped.has(path)).map(regularFile);
  if (skipped.size === 0) return [first, ...others];
  const names = listNames([...skipped].map((path) => relative(folder, path)));
  const notice = `${folder}: skipped as not data: ${names}; a file is read if you give its own path`;
  return [{ ...first, notices: [notice, ...(first.notices ?? [])] }, ...others];
}

/** With `streams`, the rows of a pipe go out as they come, and it is not kept for a second reading. */
export function openInputFiles(paths: readonly string[], streams: boolean): OpenedFile[] {
  return paths.flatMap((path) => {
    if (path === STANDARD_STREAM) return [pipedFile('standard input', async () => process.stdin, streams)];
    const stats = tryIo('read', path, () => statSync(path));
    if (stats.isFile()) return [regularFile({ path, size: stats.size, partitions: new Map() })];
    if (!stats.isDirectory()) return [pipedFile(path, () => openSpecialFile(path, stats), streams)];
    return folderFiles(path);
  });
}
