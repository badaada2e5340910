// A batch: consecutive rows of a table as columns, like Arrow's record batch.
import { columnOfBlock, findInBlocks, type NamedBlock } from './blocks.ts';
import type { Column } from './columns.ts';
import { concatColumns } from './concat.ts';
import { sliceColumn } from './slice.ts';
import { gather, take } from './take.ts';

/** Some consecutive rows of a table, with only the columns that something still needs. */
export interface Batch {
  readonly length: number;
  readonly columns: ReadonlyMap<string, Column>;
  /**
   * More columns, which `columnOf` finds too. Only the engine asks a decoder or the cache for blocks, and it hands them on
   * only to code that reads each column by its name.
   */
  readonly blocks?: readonly NamedBlock[];
  /** Each row's position among the rows of its chunk of input; null while no row was dropped or moved. */
  readonly origins: Int32Array | null;
  /** The line within the chunk where each input row starts, indexed by origin; null if each row is one line. */
  readonly lines: Int32Array | null;
}

export function makeBatch(length: number, columns: Iterable<[string, Column]>, lines: Int32Array | null = null): Batch {
  return { length, columns: new Map(columns), origins: null, lines };
}

export function columnOf(batch: Batch, name: string): Column {
  const column = batch.columns.get(name) ?? (batch.blocks && findInBlocks(batch.blocks, name));
  if (!column) throw new TypeError(`the batch lacks the column ${name}`);
  return column;
}

/** The batch with every column in `columns`. */
export function withoutBlocks(batch: Batch): Batch {
  if (!batch.blocks) return batch;
  const columns = new Map(batch.columns);
  for (const { names, block } of batch.blocks) {
    for (const [name, position] of names.positions) columns.set(name, columnOfBlock(block, position));
  }
  return { length: batch.length, columns, origins: batch.origins, lines: batch.lines };
}

export function originOf(batch: Batch, row: number): number {
  return batch.origins ? batch.origins[row] : row;
}

export function lineOf(batch: Batch, row: number): number {
  const origin = originOf(batch, row);
  return batch.lines ? batch.lines[origin] : origin;
}

export function selectColumns(batch: Batch, names: Iterable<string>): Batch {
  const columns = new Map<string, Column>();
  for (const name of names) columns.set(name, columnOf(batch, name));
  return { length: batch.length, columns, origins: batch.origins, lines: batch.lines };
}

export function takeRows(batch: Batch, rows: Int32Array): Batch {
  const columns = new Map<string, Column>();
  for (const [name, column] of withoutBlocks(batch).columns) columns.set(name, take(column, rows));
  const origins = batch.origins ? gather(batch.origins, rows) : rows;
  return { length: rows.length, columns, origins, lines: batch.lines };
}

function mapColumns(batch: Batch, length: number, map: (column: Column, name: string) => Column): Batch {
  const columns = Array.from(batch.columns, ([name, column]): [string, Column] => [name, map(column, name)]);
  return makeBatch(length, columns);
}

/** As `takeRows`, for rows that are no longer those of the input. */
export function takeColumns(batch: Batch, rows: Int32Array): Batch {
  return mapColumns(batch, rows.length, (column) => take(column, rows));
}

/** The columns must hold numbers, longs or text. */
export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  return mapColumns(batch, end - start, (column) => sliceColumn(column, start, end));
}

/** There must be at least one batch, and all must have the same columns. */
export function concatBatches(parts: readonly Batch[]): Batch {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return mapColumns(parts[0], length, (_, name) => concatColumns(parts.map((part) => columnOf(part, name))));
}

/** The rows whose mark is 0. */
export function unmarkedRows(marks: Uint8Array): Int32Array {
  const rows = new Int32Array(marks.length);
  let count = 0;
  for (let row = 0; row < marks.length; row++) {
    if (marks[row] === 0) rows[count++] = row;
  }
  return rows.subarray(0, count);
}
