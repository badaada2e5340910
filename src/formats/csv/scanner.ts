// Splits CSV text into cells with a kernel, and explains its errors. The tests compare it with csv-parse.

import { counted, InferenceError } from '../../errors.ts';
import { type CsvError, type CsvSyntax, lengthOfCompleteRecords, scanCells } from '../../runtime/kernels/csv.ts';
import { asBuffer } from '../../table/text.ts';
import { type Cells, type ChunkCells, type ColumnGroups, QUOTE } from '../cells/cells.ts';
import { WHITESPACE } from '../format.ts';
import { afterLastLine, CARRIAGE_RETURN, LINE_FEED, LineFinder } from '../io/chunks.ts';
import type { CsvDialect } from './dialect.ts';

function syntaxOf(dialect: CsvDialect): CsvSyntax {
  return {
    delimiter: delimiterByte(dialect),
    quote: dialect.escape === 'none' ? undefined : QUOTE,
    comment: dialect.comment?.charCodeAt(0),
    escapesWithBackslash: dialect.escape === 'backslash',
    trimsSpaces: dialect.isPadded,
    allowsTrailingDelimiter: dialect.hasTrailing,
    splitsOnWhitespace: dialect.delimiter === WHITESPACE,
  };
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

/**
 * Whether rows at the end are dropped that the user should be told of. With several columns, an empty line is not a
 * row.
 */
export function dropsRows(bytes: Uint8Array, dialect: CsvDialect): boolean {
  if (dialect.delimiter === WHITESPACE) return false;
  const dropped = bytes.subarray(withoutBlankEnd(bytes, bytes.length, dialect));
  return dialect.names.length === 1 ? dropped.length > 0 : dropped.includes(delimiterByte(dialect));
}

/**
 * Where a chunk may end. Trailing empty rows go to the next chunk, since they are dropped only at the end of the file.
 */
export function completeRecordsLength(bytes: Uint8Array, dialect: CsvDialect): number {
  const hasQuotes = asBuffer(bytes).includes(QUOTE);
  const length = hasQuotes ? lengthOfCompleteRecords(bytes, syntaxOf(dialect)) : afterLastLine(bytes);
  return withoutBlankEnd(bytes, length, dialect);
}

function raggedRowHint(bytes: Uint8Array, line: number): string {
  const finder = new LineFinder(bytes);
  for (let skipped = 0; skipped < line; skipped++) finder.endOfLine(finder.nextStart);
  const first = String.fromCharCode(bytes[finder.nextStart]);
  if (first === '#' || first === '%') return `if the line is a comment, give --comment '${first}'`;
  return 'put quotes around a cell that holds the delimiter, or give --delimiter';
}

function scanError({ error, cellCount, line }: CsvError, { names }: CsvDialect, bytes: Uint8Array): InferenceError {
  if (error === 'wrong cell count') {
    const message = `the row has ${counted(cellCount, 'cell')}, but the file has ${counted(names.length, 'column')}`;
    return new InferenceError(line, message, raggedRowHint(bytes, line));
  }
  const problem = error === 'unclosed quote' ? 'is never closed' : 'is not closed where its cell ends';
  const hint = 'write a quote inside quotes twice, or give --escape backslash, or --escape none for unquoted text';
  return new InferenceError(line, `a quote that opens on this line ${problem}`, hint);
}

/** Undefined if the file lacks one of the columns. */
function positionsOf(groups: ColumnGroups, { names }: CsvDialect): number[][] | undefined {
  const positions = new Map(names.map((name, position) => [name, position]));
  if (!groups.every((group) => group.every((name) => positions.has(name)))) return undefined;
  return groups.map((group) => group.map((name) => positions.get(name) as number));
}

/** A wide table's groups are the same for each chunk, and take long to look up. */
let lastGroups: { groups: ColumnGroups; dialect: CsvDialect; positions: number[][] | undefined } | undefined;

export function scanCsv(
  whole: Uint8Array,
  dialect: CsvDialect,
  wanted?: ReadonlySet<string>,
  groups: ColumnGroups = [],
): ChunkCells {
  const { names } = dialect;
  if (groups.length > 0 && (lastGroups?.groups !== groups || lastGroups.dialect !== dialect)) {
    lastGroups = { groups, dialect, positions: positionsOf(groups, dialect) };
  }
  const grouped = groups.length > 0 ? (lastGroups?.positions ?? []) : [];
  const alone = [...names.keys()].filter((column) => !wanted || wanted.has(names[column]));
  const text = whole.subarray(0, withoutBlankEnd(whole, whole.length, dialect));
  const scanned = scanCells(text, syntaxOf(dialect), names.length, [...grouped, ...alone.map((column) => [column])]);
  if ('error' in scanned) throw scanError(scanned, dialect, whole);
  const { rows, bytes, lines, lineCount } = scanned;
  const cells = scanned.groups.map(({ starts, ends }): Cells => ({ bytes, starts, ends, isJson: false }));
  const columns = new Map(alone.map((column, at) => [names[column], cells[grouped.length + at]]));
  return { length: rows, columns, groups: cells.slice(0, grouped.length), lineCount, lines };
}
