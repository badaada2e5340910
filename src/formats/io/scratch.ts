// Temporary files and folders. Their owners remove them; an exit handler covers a process that ends first.
import { existsSync, mkdtempSync, openSync, rmSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tryIo } from './system-errors.ts';

const pendingCleanup = new Set<string>();

/** Removes every temporary file of the process. Node runs no exit handler on a fatal signal, so its handler calls this. */
export function removeScratch(): void {
  for (const path of pendingCleanup) removeNow(path);
}

/** The exit handler is registered only while there is something to remove, so that a host program keeps none. */
export function removeAtExit(path: string): void {
  if (pendingCleanup.size === 0) process.on('exit', removeScratch);
  pendingCleanup.add(path);
}

/** For a temporary file that has been renamed into place, or removed. */
export function cancelRemoval(path: string): void {
  if (pendingCleanup.delete(path) && pendingCleanup.size === 0) process.off('exit', removeScratch);
}

export function removeNow(path: string): void {
  rmSync(path, { recursive: true, force: true });
  cancelRemoval(path);
}

/** For a file that may be absent. It is quicker than `removeNow`, for which Node first loads its recursive removal. */
export function removeFileNow(path: string): void {
  if (existsSync(path)) unlinkSync(path);
  cancelRemoval(path);
}

export function uniqueSuffix(): string {
  return `${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
}

/** A temporary folder that belongs to one run or one input. */
export class ScratchFolder {
  private folder: string | undefined;

  /** Creates the folder on first use. */
  path(): string {
    if (this.folder === undefined) {
      this.folder = tryIo('make a temporary folder', tmpdir(), () => mkdtempSync(join(tmpdir(), 'featmill-')));
      removeAtExit(this.folder);
    }
    return this.folder;
  }

  /** Removes the folder with its content, if it was created. */
  remove(): void {
    if (this.folder !== undefined) removeNow(this.folder);
    this.folder = undefined;
  }
}

const processFolder = new ScratchFolder();

/** A folder that lasts until the process ends, and so is for the command line only. */
export function scratchFolder(): string {
  return processFolder.path();
}

/** Opens a temporary file and unlinks it, so that not even SIGKILL leaves it behind. */
export function openUnlinkedFile(): number {
  return tryIo('make a temporary file', tmpdir(), () => {
    const path = join(tmpdir(), `featmill-${uniqueSuffix()}`);
    const descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
    return descriptor;
  });
}

/**
 * For a longer write Linux takes huge pages for its page cache. A virtual machine has often given those back to its
 * host, and filling them then takes several times as long.
 */
const MAX_WRITE_BYTES = 2 ** 18;

/** Loops, since one system call may write only a part. Without a `position` it goes on from the last write. */
export function writeAll(descriptor: number, bytes: Uint8Array, position?: number): void {
  let written = 0;
  while (written < bytes.length) {
    const length = Math.min(MAX_WRITE_BYTES, bytes.length - written);
    written += writeSync(descriptor, bytes, written, length, position === undefined ? null : position + written);
  }
}
