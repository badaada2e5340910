// One input file of a text format: its encoding, its dialect, and its chunks.
import { FeatmillError, LineError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import type { InputFile, ReadOptions, TextDialect } from '../format.ts';
import { afterLastLine, CHUNK_BYTES, countLineBreaks, type LastBoundary, splitIntoChunks } from '../io/chunks.ts';
import { asUtf8, chooseEncoding, decodeWithFallback, UTF_8 } from '../io/encodings.ts';
import type { ChunkCells, ColumnGroups } from './cells.ts';

/** Plain data that says how one file is laid out. */
export interface Dialect {
  /** The length of what precedes the first data row: comments, a title and the header. */
  readonly skipBytes: number;
  readonly skipLines: number;
  /** The column names, if the format has a header. The list is empty for an empty file. */
  readonly names?: readonly string[];
  readonly delimiter?: string;
  readonly rowNamesColumn?: string;
}

export interface DialectRevision<D> {
  readonly dialect: D;
  readonly notice: string;
}

export interface FileHead {
  readonly bytes: Uint8Array;
  readonly isWhole: boolean;
}

/** What the shared text reader needs from each text format. */
export interface TextFormat<D extends Dialect> {
  readonly isJson: boolean;
  needsLongerHead?(head: FileHead, options: ReadOptions): boolean;
  detect(head: FileHead, options: ReadOptions, notify: (message: string) => void): D;
  boundary(dialect: D): LastBoundary;
  /** Splits a chunk into the cells of the `wanted` columns, or of all. Throws a LineError for a malformed row. */
  split(bytes: Uint8Array, dialect: D, wanted?: ReadonlySet<string>, groups?: ColumnGroups): ChunkCells;
  /** A notice for the user about how this chunk is read. */
  noticeOf?(bytes: Uint8Array, dialect: D): string | undefined;
  /** A notice that is shown only if this chunk turns out to be the last of its file. */
  noticeOfEnd?(bytes: Uint8Array, dialect: D, isWholeFile: boolean): string | undefined;
  /** The part of the dialect that a model saves, since new data may be too short to detect it from. */
  savedDialect?(dialect: D): TextDialect;
  /** After these bytes failed to split: another dialect to try, if there is one. */
  revise?(dialect: D, options: ReadOptions, bytes: Uint8Array): DialectRevision<D> | undefined;
}

export interface TextFile<D extends Dialect> {
  readonly input: InputFile;
  readonly encoding: string;
  /** The training data's encoding. It is used if the head is ASCII and later bytes are not valid UTF-8. */
  readonly fallbackEncoding?: string;
  readonly dialect: D;
}

const DIALECT_HEAD_BYTES = 2 ** 16;
const DIALECT_HEAD_LINES = 3;
const LONGEST_DIALECT_HEAD = 2 ** 24;
const BYTES_PER_COLUMN = 2 ** 12;
const LONGEST_CHUNK = 6 * 2 ** 20;

function holdsLines(blocks: readonly Uint8Array[], count: number): boolean {
  let found = 0;
  for (const block of blocks) {
    let at = afterLastLine(block);
    while (at > 0 && ++found < count) at = afterLastLine(block.subarray(0, at - 1));
  }
  return found >= count;
}

/** An array of objects is often all on one line. The pattern allows for a byte order mark, and for UTF-16. */
function startsJsonArray(blocks: readonly Uint8Array[]): boolean {
  const start = Buffer.concat(blocks, 64).toString('latin1').replaceAll('\0', '');
  return /^[\xef\xbb\xbf\xfe\xff\s]*\[\s*\{/.test(start);
}

/** Reads at least `length` bytes and a few lines. It stops sooner at a pipe that goes idle after `idleLines` lines. */
export async function readHead(blocks: AsyncIterable<Uint8Array>, length: number, idleLines = 2): Promise<FileHead> {
  const parts: Uint8Array[] = [];
  let total = 0;
  let enough = length;
  for await (const block of blocks) {
    parts.push(block);
    total += block.length;
    const isIdle = block.length === 0 && holdsLines(parts, idleLines);
    const isEnough =
      total >= enough && (holdsLines(parts, DIALECT_HEAD_LINES) || startsJsonArray(parts) || total > LIMITS.rowBytes);
    if (isIdle || isEnough) return { bytes: Buffer.concat(parts), isWhole: false };
    if (total >= enough) enough = total * 2;
  }
  return { bytes: Buffer.concat(parts), isWhole: true };
}

export function withLocation(error: unknown, name: string, linesBefore: number): unknown {
  if (error instanceof LineError) return error.at(`${name}:${linesBefore + error.line + 1}`);
  return error instanceof FeatmillError && !error.message.startsWith(name) ? error.at(name) : error;
}

function textOf(file: Omit<TextFile<Dialect>, 'dialect'>, mayReuse = false): AsyncIterable<Uint8Array> {
  const { input, encoding, fallbackEncoding } = file;
  if (fallbackEncoding) return decodeWithFallback(input.blocks(), fallbackEncoding);
  return asUtf8(input.blocks(mayReuse && encoding === UTF_8), encoding);
}

export async function openTextFile<D extends Dialect>(
  input: InputFile,
  format: TextFormat<D>,
  options: ReadOptions,
  notify: (message: string) => void,
): Promise<TextFile<D>> {
  try {
    const start = await readHead(input.blocks(), DIALECT_HEAD_BYTES, 1);
    const encodings = chooseEncoding(start.bytes, start.isWhole, options);
    const idleLines = format.isJson ? 1 : 2;
    let head = await readHead(textOf({ input, ...encodings }), DIALECT_HEAD_BYTES, idleLines);
    while (!head.isWhole && head.bytes.length < LONGEST_DIALECT_HEAD && format.needsLongerHead?.(head, options)) {
      const lines = countLineBreaks(head.bytes);
      head = await readHead(textOf({ input, ...encodings }), 2 * head.bytes.length, lines + 1);
    }
    return { input, ...encodings, dialect: format.detect(head, options, notify) };
  } catch (error) {
    throw withLocation(error, input.name, 0);
  }
}

/** The file's text from its first row on. */
export async function* bodyOf(file: TextFile<Dialect>, mayReuse = false): AsyncGenerator<Uint8Array> {
  let toSkip = file.dialect.skipBytes;
  for await (const block of textOf(file, mayReuse)) {
    if (block.length > toSkip || toSkip === 0) yield block.subarray(toSkip);
    toSkip = Math.max(0, toSkip - block.length);
  }
}

export function chunksOf<D extends Dialect>(
  file: TextFile<D>,
  format: TextFormat<D>,
  eager: boolean,
): AsyncIterable<Uint8Array> {
  // Each column of each batch has a fixed cost, so a wide table needs longer chunks to have enough rows in them.
  const chunkBytes = Math.min(
    LONGEST_CHUNK,
    Math.max(CHUNK_BYTES, (file.dialect.names?.length ?? 0) * BYTES_PER_COLUMN),
  );
  return splitIntoChunks(bodyOf(file, true), format.boundary(file.dialect), eager, chunkBytes);
}
