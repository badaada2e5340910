// Tells when `pipeline run` replaces a saved model, as happens when it is run on a test set by mistake.
import { readFileSync, statSync } from 'node:fs';
import { isStandardOutput } from '../formats/io/output-file.ts';

function contentOf(path: string): Buffer | undefined {
  try {
    return statSync(path).isFile() ? readFileSync(path) : undefined;
  } catch {
    // There is no older model to compare with. Writing reports any real fault.
    return undefined;
  }
}

export async function withReplacedModelNotice<T>(
  path: string | undefined,
  notify: (message: string) => void,
  work: () => Promise<T>,
): Promise<T> {
  const before = isStandardOutput(path) ? undefined : contentOf(path);
  if (path === undefined || !before?.length) return work();
  try {
    return await work();
  } finally {
    if (contentOf(path)?.equals(before) === false) {
      notify(`replaced ${path} with a different model; to use a saved model on new data, run featmill pipeline apply`);
    }
  }
}
