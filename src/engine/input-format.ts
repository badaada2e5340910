// Finds the format of input files when no flag gives it: by their names, or else by their first lines.
import { UsageError } from '../errors.ts';
import type { InputFile, InputFormat } from '../formats/format.ts';
import { formatOfPath } from '../formats/registry.ts';
import { sniffFormat } from '../formats/sniff.ts';

const TITLES: Partial<Record<InputFormat, string>> = {
  tsv: 'tab-separated cells',
  csv: 'CSV',
  libsvm: 'LibSVM',
  jsonl: 'JSON',
  parquet: 'Parquet',
};

function formatByNames(files: readonly InputFile[]): InputFormat | undefined {
  const named = files.filter(({ name }) => formatOfPath(name));
  const [first] = named;
  const other = named.find(({ name }) => formatOfPath(name) !== formatOfPath(first.name));
  if (other) throw new UsageError(`${other.name} is of another format than ${first.name}`, 'give inputs of one format');
  return first && formatOfPath(first.name);
}

export async function formatOfFiles(
  files: readonly InputFile[],
  notify: (message: string) => void,
): Promise<InputFormat> {
  const named = formatByNames(files);
  if (named !== undefined && named !== 'text') return named;
  const file = files.find(({ size }) => size !== 0) ?? files[0];
  const found = await sniffFormat(file);
  if (named === 'text') {
    if (found)
      notify(`${file.name}: each line is one cell, but it looks like ${TITLES[found]}; --from ${found} reads it so`);
    return named;
  }
  // The reader of CSV finds the delimiter itself.
  if (found === undefined || found === 'csv' || found === 'tsv') return 'csv';
  notify(`${file.name}: reading it as ${TITLES[found]}; --from says otherwise`);
  return found;
}
