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

/** The length without the empty lines at the end. */
function withoutBlankEnd(bytes: Uint8Array, length: number): number {
  let end = length;
  while (end > 0 && (bytes[end - 1] === LINE_FEED || bytes[end - 1] === CARRIAGE_RETURN)) end--;
  if (end === 0 || end === length) return end;
  return Math.min(length, bytes[end] === CARRIAGE_RETURN && bytes[end + 1] === LINE_FEED ? end + 2 : end + 1);
}

/** In a file of one column an empty line is a null, except at its end. So empty lines wait for the next chunk. */
export function wholeRecords(bytes: Uint8Array, dialect: CsvDialect): number {
  let length = afterLastLine(bytes);
  if (asBuffer(bytes).includes(QUOTE)) {
    const kernel = kernelWith(bytes, dialect, 0);
    length = kernel.exports.wholeRecords(kernel.base, bytes.length);
  }
  return dialect.names.length === 1 ? withoutBlankEnd(bytes, length) : length;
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
  const bytes = names.length === 1 ? whole.subarray(0, withoutBlankEnd(whole, whole.length)) : whole;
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
