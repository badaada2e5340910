// Writes a folder atomically: under a temporary name, which a commit renames.
import { accessSync, constants, existsSync, readdirSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { UsageError } from '../errors.ts';
import { cancelRemoval, removeAtExit, uniqueSuffix } from '../formats/io/scratch.ts';
import { tryIo } from '../formats/io/system-errors.ts';

const MAX_STEM_LENGTH = 100;

export class OutputFolder {
  /** Where to write. It does not exist yet. */
  readonly tempPath: string;
  private readonly target: string;

  /** An older folder is replaced only if `isOwn` recognises all its entries as an earlier run's output. */
  constructor(
    private readonly name: string,
    private readonly isOwn: (entry: string) => boolean,
  ) {
    this.target = existsSync(name) ? realpathSync(name) : resolve(name);
    const stem = basename(this.target).slice(0, MAX_STEM_LENGTH);
    // Spark ignores a folder whose name starts with a dot.
    this.tempPath = join(dirname(this.target), `${stem.replace(/^[._]+/, '')}.${uniqueSuffix()}.tmp`);
    tryIo('write', name, () => accessSync(dirname(this.target), constants.W_OK));
    this.requireReplaceable();
    removeAtExit(this.tempPath);
  }

  private requireReplaceable(): void {
    const stats = statSync(this.target, { throwIfNoEntry: false });
    if (!stats) return;
    const hint = 'remove it, or give -o another name';
    if (!stats.isDirectory()) throw new UsageError(`${this.name} is a file, and the output is a folder`, hint);
    const foreignEntry = tryIo('read', this.name, () => readdirSync(this.target)).find((entry) => !this.isOwn(entry));
    if (foreignEntry !== undefined)
      throw new UsageError(`${this.name} holds ${foreignEntry}, which would be lost`, hint);
  }

  commit(): void {
    this.requireReplaceable();
    const older = `${this.tempPath}.old`;
    tryIo('write', this.name, () => {
      const replaces = existsSync(this.target);
      if (replaces) renameSync(this.target, older);
      try {
        renameSync(this.tempPath, this.target);
      } catch (error) {
        if (replaces) renameSync(older, this.target);
        throw error;
      }
      rmSync(older, { recursive: true, force: true });
    });
    cancelRemoval(this.tempPath);
  }
}
