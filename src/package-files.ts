import { readFileSync } from 'node:fs';

/** A file that ships in the package. This module sits one folder below the root, both in `src/` and in `dist/`. */
export function packageFile(path: string): URL {
  return new URL(`../${path}`, import.meta.url);
}

export function readPackageJson(path: string): unknown {
  return JSON.parse(readFileSync(packageFile(path), 'utf8'));
}
