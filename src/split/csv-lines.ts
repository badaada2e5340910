// From CSV to CSV, a row with no quotes can be copied as one line, which is far quicker than printing its cells.
import type { OutputTarget } from '../engine/output/encoding.ts';
import { QUOTE } from '../formats/cells/cells.ts';
import { CARRIAGE_RETURN, LINE_FEED } from '../formats/io/chunks.ts';
import { type Batch, columnOf } from '../table/batch.ts';
import type { TextColumn } from '../table/columns.ts';
import type { Schema } from '../table/schema.ts';

/** Each row's line, without its line ending. */
export type Lines = Pick<TextColumn, 'bytes' | 'starts' | 'ends'>;

/** The output's delimiter, if it is CSV or TSV with every cell as it came. */
export function verbatimDelimiter({ format, settings, isGzipped }: OutputTarget): number | undefined {
  if (format !== 'csv' && format !== 'tsv') return undefined;
  if (isGzipped || settings.select || settings.spreadsheetSafe) return undefined;
  return (settings.delimiter ?? (format === 'csv' ? ',' : '\t')).charCodeAt(0);
}

function areAdjacent({ bytes, ends }: TextColumn, next: TextColumn, delimiter: number): boolean {
  if (next.bytes !== bytes) return false;
  const { starts } = next;
  for (let row = 0; row < ends.length; row++) {
    if (starts[row] !== ends[row] + 1 || bytes[ends[row]] !== delimiter) return false;
  }
  return true;
}

function endsLines({ bytes, ends }: TextColumn): boolean {
  return ends.every((end) => end === bytes.length || bytes[end] === LINE_FEED || bytes[end] === CARRIAGE_RETURN);
}

/** Gives nothing unless printing the cells with this delimiter would give exactly the input's lines. */
export function linesOf(batch: Batch, schema: Schema, delimiter: number): Lines | undefined {
  if (schema.length < 2 || batch.length === 0) return undefined;
  const cells: TextColumn[] = [];
  for (const { name } of schema) {
    const typed = columnOf(batch, name);
    const column = typed.raw ?? typed;
    if (column.kind !== 'text') return undefined;
    if (cells.length > 0 && !areAdjacent(cells[cells.length - 1], column, delimiter)) return undefined;
    cells.push(column);
  }
  const [{ bytes, starts }, last] = [cells[0], cells[cells.length - 1]];
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const hasQuotes = text.subarray(starts[0], last.ends[batch.length - 1]).includes(QUOTE);
  return !hasQuotes && endsLines(last) ? { bytes, starts, ends: last.ends } : undefined;
}

export function copyLines({ bytes, starts, ends }: Lines, rows: Int32Array): Uint8Array {
  let length = 0;
  for (let i = 0; i < rows.length; i++) length += ends[rows[i]] - starts[rows[i]] + 1;
  const copy = new Uint8Array(length);
  let to = 0;
  for (let i = 0; i < rows.length; i++) {
    const start = starts[rows[i]];
    // Lines that follow each other are copied at once.
    while (i + 1 < rows.length && starts[rows[i + 1]] === ends[rows[i]] + 1 && bytes[ends[rows[i]]] === LINE_FEED) i++;
    copy.set(bytes.subarray(start, ends[rows[i]]), to);
    to += ends[rows[i]] - start;
    copy[to++] = LINE_FEED;
  }
  return copy;
}
