// Splits CSV into cells with the kernel in kernels/csv.ts. The tests hold it to csv-parse.
import { counted, InferenceError } from '../../errors.ts';
import { arena } from '../../runtime/arena.ts';
import { asBuffer } from '../../table/text.ts';
import { type Cells, type ChunkCells, QUOTE } from '../cells/cells.ts';
import { WHITESPACE } from '../format.ts';
import { afterLastLine, CARRIAGE_RETURN, LINE_FEED, LineFinder } from '../io/chunks.ts';
import type { CsvDialect } from './dialect.ts';

interface Exports {
  configure(
    delimiter: number,
    quote: number,
    comment: number,
    backslash: boolean,
    padded: boolean,
    trailing: boolean,
    blanks: boolean,
  ): void;
  completeRecordsLength(input: number, length: number): number;
  mostLineBreaks(input: number, length: number): number;
  scan(input: number, length: number, columns: number, targets: number, capacity: number, lines: number): number;
  readonly fault: number;
  readonly faultCells: number;
  readonly line: number;
}

const [RAGGED, UNCLOSED] = [1, 2];
/** No UTF-8 text has this byte. */
const NO_MARK = 0xff;

const kernel = arena.kernel<Exports>('csv');

/** Call it once all is placed: a workspace that grows may start its kernels anew. */
function configure(dialect: CsvDialect): void {
  const { escape: escapes, isPadded, hasTrailing } = dialect;
  const quote = escapes === 'none' ? NO_MARK : QUOTE;
  const comment = dialect.comment?.charCodeAt(0) ?? NO_MARK;
  const blanks = dialect.delimiter === WHITESPACE;
  kernel.configure(delimiterByte(dialect), quote, comment, escapes === 'backslash', isPadded, hasTrailing, blanks);
}

function delimiterByte({ delimiter }: CsvDialect): number {
  return (delimiter === WHITESPACE ? ' ' : delimiter).charCodeAt(0);
}

/** The length without the empty rows at the end, which an editor or a spreadsheet leaves there. */
function withoutBlankEnd(bytes: Uint8Array, length: number, dialect: CsvDialect): number {
  const delimiter = dialect.names.length > 1 ? delimiterByte(dialect) : LINE_FEED;
  if (dialect.keepsBlankEnd) return length;
  let end = length;
  let rowEnd = length;
  for (; end > 0; end--) {
    const byte = bytes[end - 1];
    if (byte === CARRIAGE_RETURN && bytes[end] === LINE_FEED) continue;
    if (byte === LINE_FEED || byte === CARRIAGE_RETURN) rowEnd = end;
    else if (byte !== delimiter) return rowEnd;
  }
  return 0;
}

/** Empty lines among several columns are no rows at all, so they need no word. */
export function dropsRows(bytes: Uint8Array, dialect: CsvDialect): boolean {
  if (dialect.delimiter === WHITESPACE) return false;
  const dropped = bytes.subarray(withoutBlankEnd(bytes, bytes.length, dialect));
  return dialect.names.length === 1 ? dropped.length > 0 : dropped.includes(delimiterByte(dialect));
}

/** Empty rows wait for the next chunk, since only at the end of the file are they left out. */
export function completeRecordsLength(bytes: Uint8Array, dialect: CsvDialect): number {
  let length = afterLastLine(bytes);
  if (asBuffer(bytes).includes(QUOTE)) {
    length = arena.use(() => {
      const input = arena.copy(bytes);
      configure(dialect);
      return kernel.completeRecordsLength(input, bytes.length);
    });
  }
  return withoutBlankEnd(bytes, length, dialect);
}

function raggedRowHint(bytes: Uint8Array, line: number): string {
  const finder = new LineFinder(bytes);
  for (let skipped = 0; skipped < line; skipped++) finder.endOfLine(finder.nextStart);
  const first = String.fromCharCode(bytes[finder.nextStart]);
  if (first === '#' || first === '%') return `if the line is a comment, give --comment '${first}'`;
  return 'put quotes around a cell that holds the delimiter, or give --delimiter';
}

function scanError({ fault, faultCells, line }: Exports, { names }: CsvDialect, bytes: Uint8Array): InferenceError {
  if (fault === RAGGED) {
    const message = `the row has ${counted(faultCells, 'cell')}, but the file has ${counted(names.length, 'column')}`;
    return new InferenceError(line, message, raggedRowHint(bytes, line));
  }
  const problem = fault === UNCLOSED ? 'is never closed' : 'is not closed where its cell ends';
  const hint = 'write a quote inside quotes twice, or give --escape backslash, or --escape none for unquoted text';
  return new InferenceError(line, `a quote that opens on this line ${problem}`, hint);
}

export function scanCsv(whole: Uint8Array, dialect: CsvDialect, wanted?: ReadonlySet<string>): ChunkCells {
  const { names } = dialect;
  const byteCount = withoutBlankEnd(whole, whole.length, dialect);
  const picked = [...names.entries()].filter(([, name]) => !wanted || wanted.has(name));
  return arena.use(() => {
    const input = arena.copy(whole.subarray(0, byteCount));
    // A row ends in a line break, and takes a byte for each column at least.
    const capacity =
      2 + Math.min(kernel.mostLineBreaks(input, byteCount), Math.floor(byteCount / Math.max(1, names.length)));
    const targets = new Uint32Array(names.length);
    for (const [column] of picked) targets[column] = arena.alloc(2 * 4 * capacity);
    const linesAt = arena.alloc(4 * capacity);
    const targetsAt = arena.put(targets);

    configure(dialect);
    const length = kernel.scan(input, byteCount, names.length, targetsAt, capacity, linesAt);
    if (kernel.fault !== 0) throw scanError(kernel, dialect, whole);
    const bytes = arena.borrow(Uint8Array, input, byteCount);
    const columns = new Map<string, Cells>();
    for (const [column, name] of picked) {
      const starts = arena.borrow(Int32Array, targets[column], length);
      const ends = arena.borrow(Int32Array, targets[column] + 4 * capacity, length);
      columns.set(name, { bytes, starts, ends, isJson: false });
    }
    const lineCount = kernel.line;
    return {
      length,
      columns,
      lineCount,
      lines: lineCount === length ? null : arena.copyOut(Int32Array, linesAt, length),
    };
  });
}
