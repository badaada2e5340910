// The readers, writers and file extensions of all formats. Each format is loaded only when a run uses it.
import { UsageError } from '../errors.ts';
import type { InputFormat, OutputFormat, Reader, Writer } from './format.ts';
import type { OpenedFile } from './io/input-files.ts';

/** Makes a reader also pass on the notices from listing the files, such as which were skipped. */
function withFileNotices(reader: Reader): Reader {
  return {
    ...reader,
    open(files: readonly OpenedFile[], options, notify) {
      for (const notice of files.flatMap((file) => file.notices ?? [])) notify(notice);
      return reader.open(files, options, notify);
    },
  };
}

export const READERS: Record<InputFormat, () => Promise<Reader>> = {
  csv: async () => withFileNotices((await import('./csv/reader.ts')).csvReader(',')),
  tsv: async () => withFileNotices((await import('./csv/reader.ts')).csvReader('\t')),
  jsonl: async () => withFileNotices((await import('./jsonl/reader.ts')).reader),
  text: async () => withFileNotices((await import('./text/reader.ts')).reader),
  parquet: async () => withFileNotices((await import('./parquet/reader.ts')).reader),
  libsvm: async () => withFileNotices((await import('./libsvm/reader.ts')).reader),
};

export const WRITERS: Record<OutputFormat, () => Promise<Writer>> = {
  csv: async () => (await import('./csv/writer.ts')).csvWriter(','),
  tsv: async () => (await import('./csv/writer.ts')).csvWriter('\t'),
  jsonl: async () => (await import('./jsonl/writer.ts')).writer,
  text: async () => (await import('./text/writer.ts')).writer,
  parquet: async () => (await import('./parquet/writer.ts')).writer,
  libsvm: async () => (await import('./libsvm/writer.ts')).writer,
};

const EXTENSIONS: Record<InputFormat, string[]> = {
  csv: ['csv'],
  tsv: ['tsv', 'tab'],
  parquet: ['parquet', 'parq', 'pq'],
  libsvm: ['libsvm', 'svm', 'svmlight'],
  jsonl: ['jsonl', 'ndjson', 'json'],
  text: ['txt', 'text'],
};

const COMPRESSED_EXTENSION = /\.(gz|zstd?|bz2|xz|zip)$/i;
const UNWRITTEN_COMPRESSION = /\.(zstd?|bz2|xz|zip|lz4|lzma|br|7z|tar|tgz)$/i;

/** Refuses an output name whose extension implies a compression that featmill does not write. */
export function requireWritableCompression(path: string): void {
  const extension = UNWRITTEN_COMPRESSION.exec(path)?.[0];
  if (extension === undefined) return;
  const hint = 'end the name in .gz, or pipe the output through the compressor';
  throw new UsageError(`${path}: ${extension} files are not written`, hint);
}

export function isGzipPath(path: string): boolean {
  return /\.gz$/i.test(path);
}

export function formatOfPath(path: string): InputFormat | undefined {
  const extension = /\.(\w+)$/.exec(path.toLowerCase().replace(COMPRESSED_EXTENSION, ''))?.[1] ?? '';
  return (Object.keys(EXTENSIONS) as InputFormat[]).find((format) => EXTENSIONS[format].includes(extension));
}
