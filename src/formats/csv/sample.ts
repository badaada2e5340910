// Parses the first rows of a CSV file with a given delimiter, for dialect detection.
import { parse } from 'csv-parse/sync';
import { asBuffer } from '../../table/text.ts';
import type { FileHead } from '../cells/text-file.ts';
import { type TextDialect, WHITESPACE } from '../format.ts';
import { LineFinder } from '../io/chunks.ts';

export interface SampleRow {
  readonly cells: string[];
  /** The row's byte range, including its line break. */
  readonly start: number;
  readonly end: number;
  readonly followsBlank: boolean;
}

export type Syntax = Pick<TextDialect, 'escape' | 'comment'> & { readonly delimiter: string };

export const SAMPLE_BYTES = 2 ** 16;
const SAMPLE_ROWS = 20;
const PLAIN_DELIMITERS = [',', ';', '\t', '|'];
const NUMBER = /^[+-]?[\d.,]*\d\.?(?:e[+-]?\d+)?$/i;
const DATE = /^\d+[-/]\d+[-/]\d+/;

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell);
}

export function isNumberOrDate(cell: string): boolean {
  return NUMBER.test(cell) || DATE.test(cell);
}

export function filledCells({ cells }: SampleRow): string[] {
  return cells.map((cell) => cell.trim()).filter((cell) => cell !== '');
}

export function holdsNumbers(row: SampleRow): boolean {
  return filledCells(row).some(isNumberOrDate);
}

function afterComments(bytes: Uint8Array, from: number, comment: string | undefined): number {
  let start = from;
  while (comment !== undefined && bytes[start] === comment.charCodeAt(0)) {
    const finder = new LineFinder(bytes);
    finder.endOfLine(start);
    start = finder.nextStart;
  }
  return start;
}

/** Takes a record's cells and the number of bytes up to its end. Returns whether more records are wanted. */
type RecordHandler = (cells: string[], bytesRead: number) => boolean;

/** Returns false if it stopped early: on request, or at a syntax error. */
export function parseRecords(buffer: Buffer, syntax: Syntax, onRecord: RecordHandler): boolean {
  const { delimiter, comment } = syntax;
  const splitsOnBlanks = delimiter === WHITESPACE;
  function handOver(record: (string | undefined)[], { bytes }: { bytes: number }): null {
    const cells = record.filter((cell) => cell !== undefined);
    if (!onRecord(cells, bytes)) throw new RangeError('enough');
    return null;
  }
  try {
    parse(buffer, {
      delimiter: splitsOnBlanks ? [' ', '\t'] : delimiter,
      // csv-parse reports an empty cell between two adjacent spaces, which must be dropped.
      cast: splitsOnBlanks && ((cell, { quoting }) => (cell === '' && !quoting ? undefined : cell)),
      comment,
      comment_no_infix: true,
      record_delimiter: ['\r\n', '\n', '\r'],
      quote: syntax.escape === 'none' ? null : '"',
      escape: syntax.escape === 'backslash' ? '\\' : '"',
      relax_column_count: true,
      relax_quotes: true,
      on_record: handOver,
    });
    return true;
  } catch {
    // The rows before a syntax error are enough for detection. The scanner reports the error later, with its line.
    return false;
  }
}

/** As `parseRecords`, which takes milliseconds to warm up and so is called only from the first line with a quote on. */
export function splitRecords(buffer: Buffer, syntax: Syntax, onRecord: RecordHandler): boolean {
  const { delimiter, comment } = syntax;
  if (comment !== undefined || !PLAIN_DELIMITERS.includes(delimiter)) return parseRecords(buffer, syntax, onRecord);
  const lines = new LineFinder(buffer);
  for (let start = 0; start < buffer.length; start = lines.nextStart) {
    const line = buffer.toString('utf8', start, lines.endOfLine(start));
    if (line.includes('"')) {
      return parseRecords(buffer.subarray(start), syntax, (cells, bytesRead) => onRecord(cells, start + bytesRead));
    }
    if (!onRecord(line.split(delimiter), Math.min(lines.nextStart, buffer.length))) return false;
  }
  return true;
}

export function sampleRows({ bytes, isWhole }: FileHead, from: number, syntax: Syntax): SampleRow[] {
  const rows: SampleRow[] = [];
  let start = afterComments(bytes, from, syntax.comment);
  let followsBlank = false;
  const hasReadAll = splitRecords(asBuffer(bytes.subarray(from)), syntax, (cells, bytesRead) => {
    const end = from + bytesRead;
    const isBlank = cells.length <= 1 && bytes.subarray(start, end).every((byte) => byte <= 32);
    if (!isBlank) rows.push({ cells, start, end, followsBlank });
    followsBlank = isBlank;
    start = afterComments(bytes, end, syntax.comment);
    return rows.length < SAMPLE_ROWS && (bytesRead <= SAMPLE_BYTES || rows.length <= 2);
  });
  const isCutShort = hasReadAll && !isWhole && rows.length > 1 && bytes[bytes.length - 1] > 13;
  return isCutShort ? rows.slice(0, -1) : rows;
}
