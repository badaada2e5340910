// Output files and streams. A file is written under a temporary name and renamed, so it is never seen half written.
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fstatSync,
  lstatSync,
  open,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  type Stats,
  statSync,
  write,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { EarlyWriteback } from './early-writeback.ts';
import { STANDARD_STREAM } from './paths.ts';
import { cancelRemoval, removeAtExit, removeFileNow, uniqueSuffix, writeAll } from './scratch.ts';
import { errorCode, ioError, tryIo } from './system-errors.ts';

/** The reader of a pipe has closed it, as `head` does. The run ends with success. */
export class BrokenPipeError extends Error {}

export interface OutputFile {
  /** Bytes written to a stream cannot be discarded. */
  readonly isStream: boolean;
  readonly hasWritten: boolean;
  write(bytes: Uint8Array): Promise<void>;
  /** Discards what was written to a file, so that writing can start again. */
  discard(): void;
  commit(): Promise<void>;
  /** Frees the descriptor, and removes a file's uncommitted content. After `commit` it does nothing. */
  close(): void;
}

const STANDARD_OUTPUT = 1;
const LONGEST_STEM = 100;
/** These paths name an open descriptor, so they are written directly even if it is a regular file. */
const DESCRIPTOR_PATH = /^\/(?:dev\/(?:fd\/\d+|stderr)|proc\/self\/fd\/\d+)$/;

class OutputStream implements OutputFile {
  readonly isStream = true;
  hasWritten = false;
  private activeWrites = 0;
  private isClosed = false;

  constructor(
    private readonly name: string,
    private descriptor?: number,
  ) {}

  async write(bytes: Uint8Array): Promise<void> {
    this.hasWritten ||= bytes.length > 0;
    this.activeWrites++;
    try {
      this.descriptor ??= await promisify(open)(this.name, 'a');
      if (fstatSync(this.descriptor).isFile()) return writeAll(this.descriptor, bytes);
      let written = 0;
      while (written < bytes.length) written += await this.writeSome(this.descriptor, bytes.subarray(written));
    } catch (error) {
      const code = errorCode(error);
      throw code === 'EPIPE' || code === 'ECONNRESET' ? new BrokenPipeError() : ioError(error, 'write', this.name);
    } finally {
      this.activeWrites--;
      if (this.isClosed) this.close();
    }
  }

  /** Asynchronous, so that signals are still handled while a slow reader blocks the write. */
  private writeSome(descriptor: number, bytes: Uint8Array): Promise<number> {
    return new Promise((done, fail) => {
      write(descriptor, bytes, (error, count) => {
        if (errorCode(error) === 'EAGAIN') setTimeout(() => done(0), 1);
        else if (error) fail(error);
        else done(count);
      });
    });
  }

  discard(): void {}

  async commit(): Promise<void> {
    // The reader of a named pipe blocks until a writer opens it, so it is opened even for an empty output.
    await this.write(new Uint8Array(0));
    this.close();
  }

  close(): void {
    this.isClosed = true;
    // A write in progress still uses the descriptor, and closes it when it ends.
    if (this.activeWrites > 0 || this.descriptor === undefined || this.descriptor === STANDARD_OUTPUT) return;
    closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

/** Resolves symbolic links. The target need not exist yet. */
function followLinks(path: string): string {
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path))) : path;
}

class AtomicFile implements OutputFile {
  readonly isStream = false;
  hasWritten = false;
  private readonly target: string;
  private readonly temporaryPath: string;
  private descriptor: number | undefined;
  private writeback: EarlyWriteback | undefined;

  constructor(
    private readonly name: string,
    private readonly replaced: Stats | undefined,
  ) {
    this.target = followLinks(name);
    const stem = basename(this.target).slice(0, LONGEST_STEM);
    this.temporaryPath = join(dirname(this.target), `.${stem}.${uniqueSuffix()}.tmp`);
    // Creating the file now finds an unwritable path before the long work begins.
    if (replaced) accessSync(this.target, constants.W_OK);
    this.open();
    this.discard();
  }

  private open(): number {
    if (this.descriptor !== undefined) return this.descriptor;
    this.descriptor = openSync(this.temporaryPath, 'wx');
    removeAtExit(this.temporaryPath);
    if (this.replaced) fchmodSync(this.descriptor, this.replaced.mode & 0o777);
    return this.descriptor;
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.hasWritten = true;
    tryIo('write', this.name, () => {
      this.writeback ??= new EarlyWriteback(this.temporaryPath, this.open(), this.replaced?.size ?? 0);
      writeAll(this.open(), bytes);
      this.writeback.countWritten(bytes.length);
    });
  }

  discard(): void {
    this.writeback?.close();
    this.writeback = undefined;
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    this.hasWritten = false;
    removeFileNow(this.temporaryPath);
  }

  async commit(): Promise<void> {
    tryIo('write', this.name, () => {
      this.writeback?.close();
      closeSync(this.open());
      this.descriptor = undefined;
      renameSync(this.temporaryPath, this.target);
    });
    cancelRemoval(this.temporaryPath);
  }

  close(): void {
    const { hasWritten } = this;
    this.discard();
    this.hasWritten = hasWritten;
  }
}

export function isStandardOutput(path: string | undefined): path is undefined | '-' | '/dev/stdout' {
  return path === undefined || path === STANDARD_STREAM || path === '/dev/stdout';
}

export function openOutputFile(path: string | undefined): OutputFile {
  if (isStandardOutput(path)) return new OutputStream('standard output', STANDARD_OUTPUT);
  return tryIo('write', path, () => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory() || path.endsWith('/')) throw Object.assign(new Error(), { code: 'EISDIR' });
    if (!stats || (stats.isFile() && !DESCRIPTOR_PATH.test(path))) return new AtomicFile(path, stats);
    accessSync(path, constants.W_OK);
    return new OutputStream(path);
  });
}

export async function writeText(file: OutputFile, text: string): Promise<void> {
  try {
    await file.write(Buffer.from(text));
    await file.commit();
  } finally {
    file.close();
  }
}
