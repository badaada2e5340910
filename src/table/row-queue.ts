// A queue of rows that go in and come out as batches, of different lengths. The columns must hold single values.
import { type Batch, concatBatches, sliceBatch } from './batch.ts';
import { textByteCount } from './text.ts';

export class RowQueue {
  length = 0;
  private readonly batches: Batch[] = [];

  add(batch: Batch): void {
    // Slicing turns dictionary columns into text, which is then done only once.
    this.batches.push(sliceBatch(batch, 0, batch.length));
    this.length += batch.length;
  }

  /** Adds batches of the source until there are this many rows. */
  fill(rows: number, source: Iterator<Batch>): void {
    while (this.length < rows) {
      const next = source.next();
      if (next.done) throw new TypeError('the source has too few rows');
      this.add(next.value);
    }
  }

  /** Of the rows from `start` up to `end`. */
  textByteCount(start: number, end: number): number {
    let bytes = 0;
    for (const { columns } of this.slices(start, end)) {
      for (const column of columns.values()) bytes += column.kind === 'text' ? textByteCount(column) : 0;
    }
    return bytes;
  }

  /** Removes the first rows, of which there must be at least one. */
  take(rows: number): Batch {
    const slices = this.slices(0, rows);
    const last = this.batches.splice(0, slices.length)[slices.length - 1];
    const takenOfLast = slices[slices.length - 1].length;
    if (takenOfLast < last.length) this.batches.unshift(sliceBatch(last, takenOfLast, last.length));
    this.length -= rows;
    return concatBatches(slices);
  }

  private slices(start: number, end: number): Batch[] {
    const slices: Batch[] = [];
    let first = 0;
    for (const batch of this.batches) {
      if (first >= end) break;
      const isReached = first >= start || first + batch.length > start;
      if (isReached) slices.push(sliceBatch(batch, Math.max(0, start - first), Math.min(batch.length, end - first)));
      first += batch.length;
    }
    return slices;
  }
}
