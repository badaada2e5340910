// Temporary files, all of which are gone when the process ends.
import { mkdtempSync, openSync, rmSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { attempt } from './system-errors.ts';

const doomed = new Set<string>();
let folder: string | undefined;

/** Runs at exit. A signal that ends the process does not count as one, so its handler must call this. */
export function removeScratch(): void {
  for (const path of doomed) rmSync(path, { recursive: true, force: true });
  doomed.clear();
  folder = undefined;
}

process.once('exit', removeScratch);

export function removeAtExit(path: string): void {
  doomed.add(path);
}

export function spare(path: string): void {
  doomed.delete(path);
}

export function uniqueSuffix(): string {
  return `${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
}

export function scratchFolder(): string {
  folder ??= attempt('make a temporary folder', tmpdir(), () => mkdtempSync(join(tmpdir(), 'featmill-')));
  removeAtExit(folder);
  return folder;
}

/** An open file with no name, so that not even SIGKILL leaves it behind. */
export function openNamelessFile(): number {
  return attempt('make a temporary file', tmpdir(), () => {
    const path = join(tmpdir(), `featmill-${uniqueSuffix()}`);
    const descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    return descriptor;
  });
}

/** One call to the system may write only a part. */
export function writeAll(descriptor: number, bytes: Uint8Array): void {
  let written = 0;
  while (written < bytes.length) written += writeSync(descriptor, bytes, written);
}
