// Turns the operating system's I/O errors into messages with a remedy.
import { DataError, FeatmillError } from '../../errors.ts';

const CAUSES: Record<string, [cause: string, hint: string]> = {
  ENOENT: ['there is no such file or folder', 'check the path'],
  ENOTDIR: ['a part of the path is not a folder', 'check the path'],
  EISDIR: ['it is a folder', 'name a file'],
  EACCES: ['permission is denied', 'check the permissions of the file and its folder'],
  EPERM: ['permission is denied', 'check the permissions of the file and its folder'],
  EROFS: ['the file system is read-only', 'choose another folder'],
  ENOSPC: ['the disk is full', 'free some space; TMPDIR sets where temporary files go'],
  EDQUOT: ['the disk quota is used up', 'free some space; TMPDIR sets where temporary files go'],
  EFBIG: ['the file would exceed the size limit', 'see ulimit -f, or choose another disk'],
  ELOOP: ['its symbolic links form a loop', 'check the path'],
  EMFILE: ['too many files are open', 'raise the limit with ulimit -n'],
  Z_BUF_ERROR: ['the gzip data is truncated', 'fetch or compress the file again'],
  Z_DATA_ERROR: ['the gzip data is damaged', 'fetch or compress the file again'],
};

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Turns a system error into a `DataError`: `name: cannot <action>: <cause>`. */
export function ioError(error: unknown, action: string, name: string): Error {
  if (error instanceof FeatmillError) return error;
  const [cause, hint] = CAUSES[errorCode(error) ?? ''] ?? [(error as Error).message, 'check the file and the disk'];
  return new DataError(`${name}: cannot ${action}: ${cause}`, hint);
}

export function tryIo<T>(action: string, name: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw ioError(error, action, name);
  }
}
