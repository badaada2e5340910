// Each format is loaded only when a run uses it.
import type { InputFormat, OutputFormat, Reader, Writer } from './format.ts';

export const READERS: Record<InputFormat, () => Promise<Reader>> = {
  csv: async () => (await import('./csv/reader.ts')).csvReader(','),
  tsv: async () => (await import('./csv/reader.ts')).csvReader('\t'),
  jsonl: async () => (await import('./jsonl/reader.ts')).reader,
  text: async () => (await import('./text/reader.ts')).reader,
  parquet: async () => (await import('./parquet/reader.ts')).reader,
  libsvm: async () => (await import('./libsvm/reader.ts')).reader,
};

export const WRITERS: Record<OutputFormat, () => Promise<Writer>> = {
  csv: async () => (await import('./csv/writer.ts')).csvWriter(','),
  tsv: async () => (await import('./csv/writer.ts')).csvWriter('\t'),
  jsonl: async () => (await import('./jsonl/writer.ts')).writer,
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

export function isGzipPath(path: string): boolean {
  return /\.gz$/i.test(path);
}

export function formatOfPath(path: string): InputFormat | undefined {
  const extension = /\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';
  return (Object.keys(EXTENSIONS) as InputFormat[]).find((format) => EXTENSIONS[format].includes(extension));
}
