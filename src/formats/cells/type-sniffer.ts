// Collects each column's `TypeStats` for type inference, from the head of the input or from all of it.

import { isAscii } from 'node:buffer';
import { LineError } from '../../errors.ts';
import { arena } from '../../runtime/arena.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { ReadOptions } from '../format.ts';
import { CHUNK_BYTES } from '../io/chunks.ts';
import {
  EncodingError,
  looksLikeCodePage,
  replaceInvalidBytes,
  requireUtf8,
  UTF_8,
  WINDOWS_1252,
} from '../io/encodings.ts';
import { constantCells } from './cells.ts';
import { NullValues } from './null-values.ts';
import { bodyOf, chunksOf, type Dialect, readHead, type TextFile, type TextFormat, withLocation } from './text-file.ts';
import { TypeStats } from './type-stats.ts';

const SAMPLE_BYTES = 2 ** 18;

export class TypeSniffer<D extends Dialect> {
  readonly columns = new Map<string, TypeStats>();
  readonly notices: string[] = [];
  private readonly nulls: NullValues;

  constructor(
    readonly files: TextFile<D>[],
    private readonly format: TextFormat<D>,
    private readonly options: ReadOptions,
  ) {
    this.nulls = new NullValues(options.nulls);
    for (const name of files.find(({ dialect }) => dialect.names?.length)?.dialect.names ?? []) this.statsOf(name);
  }

  statsOf(name: string): TypeStats {
    const stats = this.columns.get(name) ?? new TypeStats();
    this.columns.set(name, stats);
    return stats;
  }

  /** Samples the start of the input. Returns whether that was the whole input. */
  async readHead(): Promise<boolean> {
    // A stream cannot be inferred again, so its whole first chunk is sampled.
    let left = this.files.every(({ input }) => input.canReread) ? SAMPLE_BYTES : CHUNK_BYTES;
    for (const file of this.files) {
      if (left <= 0) return false;
      const { bytes, isWhole } = await readHead(bodyOf(file), left, 1);
      const boundary = this.format.boundary(file.dialect);
      const sample = isWhole ? bytes : bytes.subarray(0, boundary(bytes.subarray(0, left)) || boundary(bytes));
      try {
        this.add(sample, file, file.dialect.skipLines);
      } catch (error) {
        if (!(error instanceof LineError)) throw error;
        return this.recoverFromHeadError(error, file, sample);
      }
      if (!isWhole) return false;
      left -= bytes.length;
    }
    return true;
  }

  async readAll(): Promise<void> {
    for (const file of this.files) {
      const revised = await this.readFile(file);
      if (!revised) continue;
      this.restartWith(file, revised);
      return this.readAll();
    }
  }

  private async recoverFromHeadError(error: LineError, file: TextFile<D>, sample: Uint8Array): Promise<boolean> {
    if (this.files.every(({ input }) => input.canReread)) {
      await this.readAll();
      return true;
    }
    const revised = this.revision(error, file, sample, false);
    if (!revised) throw withLocation(error, file.input.name, file.dialect.skipLines);
    this.restartWith(file, revised);
    return this.readHead();
  }

  private restartWith(file: TextFile<D>, revised: TextFile<D>): void {
    this.files[this.files.indexOf(file)] = revised;
    for (const name of this.columns.keys()) this.columns.set(name, new TypeStats());
  }

  /** The same file with another encoding or dialect that may avoid the error. */
  private revision(
    error: LineError,
    file: TextFile<D>,
    bytes: Uint8Array,
    couldBeCodePage: boolean,
  ): TextFile<D> | undefined {
    if (error instanceof EncodingError) {
      const isGuess = file.encoding === UTF_8 && this.options.encoding === undefined && !file.fallbackEncoding;
      return isGuess && couldBeCodePage ? { ...file, encoding: WINDOWS_1252 } : undefined;
    }
    const revised = this.format.revise?.(file.dialect, this.options, bytes);
    if (revised) this.notices.push(revised.notice);
    return revised && { ...file, dialect: revised.dialect };
  }

  /** Scans the whole file. If it must be read with another encoding or dialect, returns the file with that. */
  private async readFile(file: TextFile<D>): Promise<TextFile<D> | undefined> {
    let lines = file.dialect.skipLines;
    let isAsciiSoFar = true;
    let couldBeCodePage = false;
    let chunk: Uint8Array = new Uint8Array(0);
    try {
      for await (const bytes of chunksOf(file, this.format, false)) {
        couldBeCodePage = isAsciiSoFar && looksLikeCodePage(bytes);
        isAsciiSoFar &&= isAscii(bytes);
        chunk = bytes;
        lines += arena.withBatchScope(() => this.add(bytes, file, lines));
        await yieldToEventLoop();
      }
    } catch (error) {
      const revised = error instanceof LineError ? this.revision(error, file, chunk, couldBeCodePage) : undefined;
      if (revised) return revised;
      throw withLocation(error, file.input.name, lines);
    }
    return undefined;
  }

  /** Adds a chunk's cells to the statistics, and returns its number of lines. */
  private add(bytes: Uint8Array, { input, dialect }: TextFile<D>, linesBefore: number): number {
    const text = this.options.encodingErrors === 'replace' ? replaceInvalidBytes(bytes).bytes : bytes;
    requireUtf8(text);
    const { columns, lines, lineCount } = this.format.split(text, dialect);
    const locationOf = (row: number): string => `${input.name}:${linesBefore + (lines ? lines[row] : row) + 1}`;
    for (const [name, cells] of columns) this.statsOf(name).add(cells, this.nulls, locationOf);
    return lineCount;
  }

  /** Adds the partition columns of `key=value` folders, which come last, as in Spark. */
  addPartitions(): void {
    for (const { input } of this.files) {
      for (const [name, value] of input.partitions) {
        this.statsOf(name).add(constantCells(value, 1), this.nulls, () => input.name);
      }
    }
  }
}
