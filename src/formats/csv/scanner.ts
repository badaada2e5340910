// Splits CSV into cells with the kernel in kernels/csv.ts. The tests hold it to csv-parse.
import { counted, Misfit } from '../../errors.ts';
import { alignUp, type Kernel, loadKernel } from '../../math/kernel.ts';
import { asBuffer } from '../../table/text.ts';
import { type Cells, QUOTE, type Split } from '../cells/cells.ts';
import { afterLastLine, CARRIAGE_RETURN, LINE_FEED } from '../io/chunks.ts';
import type { CsvDialect } from './dialect.ts';

interface Exports {
  configure(delimiter: number, quote: number, backslash: boolean, padded: boolean, trailing: boolean): void;
  wholeRecords(input: number, length: number): number;
  scan(input: number, length: number, columns: number, targets: number, capacity: number, lines: number): number;
  readonly fault: WebAssembly.Global;
  readonly faultCells: WebAssembly.Global;
  readonly line: WebAssembly.Global;
  readonly rewritten: WebAssembly.Global;
}

const [RAGGED, UNCLOSED] = [1, 2];
const PADDING_BYTES = 128;
/** No UTF-8 text has this byte. */
const NO_QUOTE = 0xff;

let loaded: Kernel<Exports> | undefined;

/** The kernel, set to the dialect, with the bytes at its base and `room` bytes free after them. */
function kernelWith(bytes: Uint8Array, dialect: CsvDialect, room: number): Kernel<Exports> {
  loaded ??= loadKernel<Exports>('csv');
  const { delimiter, escape: escapes, isPadded, hasTrailing } = dialect;
  const quote = escapes === 'none' ? NO_QUOTE : QUOTE;
  loaded.exports.configure(delimiter.charCodeAt(0), quote, escapes === 'backslash', isPadded, hasTrailing);
  new Uint8Array(loaded.reserve(alignUp(loaded.base + bytes.length + PADDING_BYTES) + room)).set(bytes, loaded.base);
  return loaded;
}

/** The length without the empty rows at the end, which an editor or a spreadsheet leaves there. */
function withoutBlankEnd(bytes: Uint8Array, length: number, dialect: CsvDialect): number {
  // With two columns, a row of one delimiter is more often two nulls than a spreadsheet's leftover.
  const delimiter = dialect.names.length > 2 ? dialect.delimiter.charCodeAt(0) : LINE_FEED;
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
  const dropped = bytes.subarray(withoutBlankEnd(bytes, bytes.length, dialect));
  return dialect.names.length === 1 ? dropped.length > 0 : dropped.includes(dialect.delimiter.charCodeAt(0));
}

/** Empty rows wait for the next chunk, since only at the end of the file are they left out. */
export function wholeRecords(bytes: Uint8Array, dialect: CsvDialect): number {
  let length = afterLastLine(bytes);
  if (asBuffer(bytes).includes(QUOTE)) {
    const kernel = kernelWith(bytes, dialect, 0);
    length = kernel.exports.wholeRecords(kernel.base, bytes.length);
  }
  return withoutBlankEnd(bytes, length, dialect);
}

function faultOf({ fault, faultCells, line }: Exports, { names }: CsvDialect): Misfit {
  if (fault.value === RAGGED) {
    const message = `the row has ${counted(faultCells.value, 'cell')}, but the file has ${counted(names.length, 'column')}`;
    return new Misfit(line.value, message, 'put quotes around a cell that holds the delimiter, or give --delimiter');
  }
  const problem = fault.value === UNCLOSED ? 'is never closed' : 'is not closed where its cell ends';
  const hint = 'write a quote inside quotes twice, or give --escape backslash, or --escape none for unquoted text';
  return new Misfit(line.value, `a quote that opens on this line ${problem}`, hint);
}

export function scanCsv(whole: Uint8Array, dialect: CsvDialect, wanted?: ReadonlySet<string>): Split {
  const { names } = dialect;
  const bytes = whole.subarray(0, withoutBlankEnd(whole, whole.length, dialect));
  const picked = [...names.entries()].filter(([, name]) => !wanted || wanted.has(name));
  // A row takes a byte for each column at least. Pages that the rows never reach cost nothing.
  const capacity = Math.floor(bytes.length / Math.max(1, names.length)) + 2;
  const kernel = kernelWith(bytes, dialect, 4 * (names.length + capacity * (2 * picked.length + 1)));
  const { base, exports } = kernel;
  const memory = kernel.reserve(0);
  const targetsAt = alignUp(base + bytes.length + PADDING_BYTES);
  const linesAt = targetsAt + 4 * names.length;
  const targets = new Int32Array(memory, targetsAt, names.length).fill(0);
  for (const [order, [column]] of picked.entries()) targets[column] = linesAt + 4 * capacity * (2 * order + 1);

  const length = exports.scan(base, bytes.length, names.length, targetsAt, capacity, linesAt);
  if (exports.fault.value !== 0) throw faultOf(exports, dialect);
  if (exports.rewritten.value) bytes.set(new Uint8Array(memory, base, bytes.length));
  const columns = new Map<string, Cells>();
  for (const [column, name] of picked) {
    const starts = new Int32Array(memory, targets[column], length);
    const ends = new Int32Array(memory, targets[column] + 4 * capacity, length);
    columns.set(name, { bytes, starts, ends, isJson: false });
  }
  const lineCount: number = exports.line.value;
  return {
    length,
    columns,
    lineCount,
    lines: lineCount === length ? null : new Int32Array(memory, linesAt, length).slice(),
  };
}
