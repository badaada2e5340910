import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A file that ships in the package. This module sits one folder below the root, both in `src/` and in `dist/`. */
export function packageFile(path: string): string {
  return join(import.meta.dirname, '..', path);
}

export function readPackageJson(path: string): unknown {
  return JSON.parse(readFileSync(packageFile(path), 'utf8'));
}
