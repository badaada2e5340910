// The columns that only pass through a statement of windows. They skip DuckDB's sorts, and rejoin its result by position.
import { type Batch, columnOf } from '../../table/batch.ts';
import type { Column } from '../../table/columns.ts';
import { concatColumns } from '../../table/concat.ts';
import type { Field } from '../../table/schema.ts';
import { sliceColumn } from '../../table/slice.ts';
import { asText, textByteCount } from '../../table/text.ts';

export interface PassedColumns {
  readonly batches: Iterable<Batch>;
  /** By the name of an output: the column of the batches that it repeats. */
  readonly sources: ReadonlyMap<string, string>;
  /** All of the statement's outputs, the computed ones too. */
  readonly outputs: readonly Field[];
}

/** Some consecutive rows of one batch. */
interface RowRange {
  readonly columns: readonly Column[];
  readonly start: number;
  end: number;
}

/** Cuts the batches anew, to the lengths of the result's. */
export class PassedReader {
  private readonly batches: Iterator<Batch>;
  private readonly sources: ReadonlyMap<string, string>;
  private columns: readonly Column[] = [];
  private rowsInBatch = 0;
  private row = 0;
  private readonly ranges: RowRange[] = [];

  constructor({ batches, sources }: PassedColumns) {
    this.batches = batches[Symbol.iterator]();
    this.sources = sources;
  }

  /** Adds rows to those that `take` will give. Returns the bytes of their text. */
  read(count: number): number {
    let bytes = 0;
    for (let missing = count; missing > 0; ) {
      if (this.row === this.rowsInBatch) this.openNextBatch();
      const { columns, row: start } = this;
      const end = Math.min(this.rowsInBatch, start + missing);
      const last = this.ranges.at(-1);
      if (last?.columns === columns) last.end = end;
      else this.ranges.push({ columns, start, end });
      for (const column of columns) {
        if (column.kind === 'text') bytes += textByteCount(asText(sliceColumn(column, start, end)));
      }
      missing -= end - start;
      this.row = end;
    }
    return bytes;
  }

  /** By the name of an output: the rows that were read since the last call. */
  take(): Map<string, Column> {
    const ranges = this.ranges.splice(0);
    const partsOf = (at: number): Column[] =>
      ranges.map(({ columns, start, end }) => sliceColumn(columns[at], start, end));
    return new Map([...this.sources.keys()].map((name, at) => [name, concatColumns(partsOf(at))]));
  }

  private openNextBatch(): void {
    const next = this.batches.next();
    if (next.done) throw new TypeError('the result has more rows than the input');
    const columns = [...this.sources.values()].map((name) => columnOf(next.value, name));
    this.columns = columns.map((column) => (column.kind === 'coded' ? asText(column) : column));
    this.rowsInBatch = next.value.length;
    this.row = 0;
  }
}
