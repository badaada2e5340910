// Finds the format of input files when no flag gives it.
import { UsageError } from '../../errors.ts';
import type { InputFile, InputFormat } from '../../formats/format.ts';
import { formatOfPath } from '../../formats/registry.ts';

export async function formatOfFiles(
  files: readonly InputFile[],
  _notify: (message: string) => void,
): Promise<InputFormat> {
  const named = files.filter(({ name }) => formatOfPath(name));
  const [first] = named;
  const other = named.find(({ name }) => formatOfPath(name) !== formatOfPath(first.name));
  if (other) throw new UsageError(`${other.name} is of another format than ${first.name}`, 'give inputs of one format');
  return (first && formatOfPath(first.name)) ?? 'csv';
}
