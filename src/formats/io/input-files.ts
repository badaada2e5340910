// Turns the paths of a command line into files that can be read: plain, compressed, piped, or parts in a folder.
import { closeSync, createReadStream, open, openSync, readSync, type Stats, statSync } from 'node:fs';
import { relative } from 'node:path';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { DataError, printable } from '../../errors.ts';
import type { InputFile } from '../format.ts';
import { compressionOf, decompressed, detectCompression, MAGIC_BYTES, type StreamCodec } from './compression/codecs.ts';
import { findZippedTable, unzipped, type ZippedTable } from './compression/zip.ts';
import { type DeltaFolder, listParts, type Part } from './folders.ts';
import { InputResources } from './input-resources.ts';
import { STANDARD_STREAM } from './paths.ts';
import { ReplayablePipe } from './pipe.ts';
import { findSidecarFiles, listNames } from './sidecar-files.ts';
import { ioError, tryIo } from './system-errors.ts';

type Blocks = AsyncIterable<Uint8Array>;

export interface OpenedFile extends InputFile {
  /** Promises that the content will be read at most once more, so that a pipe need not be buffered. */
  markLastRead(): void;
  /** Frees its descriptors, buffers and temporary copies, even in the middle of a read. It cannot be read afterwards. */
  close(): void;
  /** Notices for the user about how the file was found, such as which files beside it were skipped. */
  readonly notices?: readonly string[];
  readonly delta?: DeltaFolder;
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

function compressedFile(part: Part, name: string, resources: InputResources, blocks: InputFile['blocks']): OpenedFile {
  let copy: string | undefined;
  async function seekablePath(): Promise<string> {
    copy ??= await resources.copyToFile(blocks());
    return copy;
  }
  return { ...part, name, canReread: true, blocks, seekablePath, markLastRead() {}, close: () => resources.close() };
}

function zipContent(path: string, table: ZippedTable, name: string, resources: InputResources): Blocks {
  const compressed = resources.readRange(path, table.dataOffset, table.compressedSize);
  return contentOf(name, unzipped(compressed, table, name));
}

/** The file is named `archive.zip/member.csv`, so that the member's extension gives the format. */
function zippedFile(part: Part, resources: InputResources): OpenedFile {
  const { path } = part;
  const table = tryIo('read', path, () => findZippedTable(path, path));
  const name = `${path}/${printable(table.name)}`;
  const notices = table.skipped.length > 0 ? [`${path}: skipped as not data: ${listNames(table.skipped)}`] : [];
  return { ...compressedFile(part, name, resources, () => zipContent(path, table, name, resources)), notices };
}

/** Compression is recognised by the content, whatever the name. */
function regularFile(part: Part): OpenedFile {
  const { path } = part;
  const resources = new InputResources();
  const compression = compressionOf(tryIo('read', path, () => firstBytes(path)));
  if (compression === 'zip') return zippedFile(part, resources);
  if (compression) {
    return compressedFile(part, path, resources, () => contentOf(path, resources.readFile(path), compression));
  }
  return {
    ...part,
    name: path,
    canReread: true,
    blocks: (mayReuse) => contentOf(path, resources.readFile(path, mayReuse)),
    seekablePath: async () => path,
    markLastRead() {},
    close: () => resources.close(),
  };
}

/** A socket waits for a named pipe without holding a thread, so the process can end while the writer stays open. */
async function openSpecialFile(path: string, stats: Stats): Promise<Readable> {
  if (!stats.isFIFO()) return createReadStream(path);
  const { Socket } = await import('node:net');
  return new Socket({ fd: await promisify(open)(path, 'r'), readable: true, writable: false });
}

/** Standard input, or with `stats` a named pipe or a device. */
function pipedFile(name: string, streams: boolean, stats?: Stats): OpenedFile {
  const resources = new InputResources();
  async function openStream(): Promise<Blocks> {
    // Standard input belongs to the process, so it is never closed here.
    if (!stats || name === '/dev/stdin') return process.stdin;
    const stream = await openSpecialFile(name, stats);
    resources.onClose(() => stream.destroy());
    return stream;
  }
  const rawBytes = new ReplayablePipe(openStream, false);
  const content = new ReplayablePipe(async () => {
    const compression = await detectCompression(contentOf(name, rawBytes.blocks()));
    rawBytes.stopBuffering();
    if (compression !== 'zip') return contentOf(name, rawBytes.blocks(), compression);
    // A zip archive lists its members at its end, so it cannot be read as a stream.
    const archive = await resources.copyToFile(contentOf(name, rawBytes.blocks()));
    return zipContent(archive, findZippedTable(archive, name), name, resources);
  }, streams);
  let copy: string | undefined;
  return {
    name,
    partitions: new Map(),
    canReread: !streams,
    blocks: () => (copy === undefined ? content.blocks() : resources.readFile(copy)),
    async seekablePath() {
      if (copy !== undefined) return copy;
      content.stopBuffering();
      copy = await resources.copyToFile(content.blocks());
      return copy;
    },
    markLastRead: () => content.stopBuffering(),
    close() {
      content.close();
      rawBytes.close();
      resources.close();
    },
  };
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

/** For a command that opens its input more than once: a pipe is kept to the end. */
export function openRereadableFiles(paths: readonly string[]): OpenedFile[] {
  return openInputFiles(paths, false).map((file) => ({ ...file, markLastRead() {} }));
}

/** With `streams`, a pipe's rows are passed on as they arrive, and it cannot be read a second time. */
export function openInputFiles(paths: readonly string[], streams: boolean): OpenedFile[] {
  return paths.flatMap((path) => {
    if (path === STANDARD_STREAM) return [pipedFile('standard input', streams)];
    const stats = tryIo('read', path, () => statSync(path));
    if (stats.isFile()) return [regularFile({ path, size: stats.size, partitions: new Map() })];
    if (!stats.isDirectory()) return [pipedFile(path, streams, stats)];
    return folderFiles(path);
  });
}
