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

export function sampleRows({ bytes, isWhole }: FileHead, from: number, syntax: Syntax): SampleRow[] {
  const { delimiter, comment } = syntax;
  const splitsOnBlanks = delimiter === WHITESPACE;
  const rows: SampleRow[] = [];
  let start = afterComments(bytes, from, comment);
  let followsBlank = false;
  const collect = (record: (string | undefined)[], { bytes: read }: { bytes: number }): null => {
    const cells = record.filter((cell) => cell !== undefined);
    const end = from + read;
    const isBlank = cells.length <= 1 && bytes.subarray(start, end).every((byte) => byte <= 32);
    if (!isBlank) rows.push({ cells, start, end, followsBlank });
    followsBlank = isBlank;
    start = afterComments(bytes, end, comment);
    if (rows.length >= SAMPLE_ROWS || (read > SAMPLE_BYTES && rows.length > 2)) throw new RangeError('enough');
    return null;
  };
  try {
    parse(asBuffer(bytes.subarray(from)), {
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
      on_record: collect,
    });
  } catch {
    // The rows before a syntax error are enough for detection. The scanner reports the error later, with its line.
    return rows;
  }
  const isCutShort = !isWhole && rows.length > 1 && bytes[bytes.length - 1] > 13;
  return isCutShort ? rows.slice(0, -1) : rows;
}
