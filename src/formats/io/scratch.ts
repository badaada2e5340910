// Temporary files, all of which are gone when the process ends.
import { mkdtempSync, openSync, rmSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tryIo } from './system-errors.ts';

const pendingCleanup = new Set<string>();
let folder: string | undefined;

/** Runs at exit. A signal that ends the process does not count as one, so its handler must call this. */
export function removeScratch(): void {
  for (const path of pendingCleanup) rmSync(path, { recursive: true, force: true });
  pendingCleanup.clear();
  folder = undefined;
}

process.once('exit', removeScratch);

export function removeAtExit(path: string): void {
  pendingCleanup.add(path);
}

export function cancelRemoval(path: string): void {
  pendingCleanup.delete(path);
}

export function uniqueSuffix(): string {
  return `${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
}

export function scratchFolder(): string {
  folder ??= tryIo('make a temporary folder', tmpdir(), () => mkdtempSync(join(tmpdir(), 'featmill-')));
  removeAtExit(folder);
  return folder;
}

/** An open file with no name, so that not even SIGKILL leaves it behind. */
export function openUnlinkedFile(): number {
  return tryIo('make a temporary file', tmpdir(), () => {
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
