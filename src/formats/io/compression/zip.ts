// Finds and decompresses the single data file in a zip archive.
import { DataError, printable } from '../../../errors.ts';
import { findSidecarFiles, listNames } from '../sidecar-files.ts';
import { decompressed, type StreamCodec } from './codecs.ts';
import { dataOffsetOf, readZipDirectory, type ZipMember } from './zip-directory.ts';

export interface ZippedTable extends ZipMember {
  readonly dataOffset: number;
  /** The other members, such as a README. */
  readonly skipped: readonly string[];
}

const METHODS = new Map<number, StreamCodec | 'stored' | 'deflate'>([
  [0, 'stored'],
  [8, 'deflate'],
  [12, 'bzip2'],
  [93, 'zstd'],
  [95, 'xz'],
]);
/** Every Office Open XML and every OpenDocument file has one of these. */
const WORKBOOK_MEMBERS = ['[Content_Types].xml', 'mimetype'];
const FOLDER_OR_HIDDEN = /\/$|(^|\/)(\.[^./]|__MACOSX\/|_SUCCESS$)/;

function chooseTable(path: string): ZippedTable {
  const members = readZipDirectory(path).filter(({ name }) => !FOLDER_OR_HIDDEN.test(name));
  const names = members.map(({ name }) => name);
  if (names.some((name) => WORKBOOK_MEMBERS.includes(name))) {
    throw new DataError('the file is a workbook, not text', 'save the sheet as CSV');
  }
  const skipped = findSidecarFiles(names);
  const tables = members.filter(({ name }) => !skipped.has(name));
  if (tables.length === 0) throw new DataError('the zip archive holds no data file', 'check the path');
  if (tables.length > 1) {
    const message = `the zip archive holds several files: ${listNames(tables.map(({ name }) => name))}`;
    throw new DataError(message, 'unpack it, or pipe one file through unzip -p ARCHIVE NAME');
  }
  const [table] = tables;
  if (table.isEncrypted || !METHODS.has(table.method)) {
    const fault = table.isEncrypted ? 'encrypted' : `compressed with method ${table.method}, which is not supported`;
    throw new DataError(`${printable(table.name)} in the zip archive is ${fault}`, 'pipe it through unzip -p');
  }
  return { ...table, dataOffset: dataOffsetOf(path, table), skipped: [...skipped] };
}

/** `name` is the archive's name for error messages. */
export function findZippedTable(path: string, name: string): ZippedTable {
  try {
    return chooseTable(path);
  } catch (error) {
    if (error instanceof DataError) throw error.at(name);
    if (!(error instanceof RangeError)) throw error;
    const message = 'the file is a workbook or a zip archive, and is damaged or truncated';
    throw new DataError(message, 'fetch it again; save a workbook as CSV').at(name);
  }
}

async function* memberBlocks(
  stored: AsyncIterable<Uint8Array>,
  table: ZippedTable,
  name: string,
): AsyncGenerator<Uint8Array> {
  if (table.compressedSize === 0) return;
  const method = METHODS.get(table.method) ?? 'stored';
  if (method === 'stored') return yield* stored;
  if (method !== 'deflate') return yield* decompressed(stored, method, name);
  const [{ createInflateRaw }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  yield* pipeline(stored, createInflateRaw({ chunkSize: 2 ** 20 }), () => {});
}

/** Decompresses the member's `stored` bytes, and verifies their size and checksum. */
export async function* unzipped(
  stored: AsyncIterable<Uint8Array>,
  table: ZippedTable,
  name: string,
): AsyncGenerator<Uint8Array> {
  const damaged = new DataError(`${name}: cannot read: the zip data is damaged`, 'fetch or compress the file again');
  const { default: crc32 } = await import('crc-32');
  let crc = 0;
  let size = 0;
  try {
    for await (const block of memberBlocks(stored, table, name)) {
      crc = crc32.buf(block, crc);
      size += block.length;
      yield block;
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code?.startsWith('Z_') ? damaged : error;
  }
  if (crc !== table.crc || size !== table.size) throw damaged;
}
