// Finds out from the head of a file what parts its cells, where its header is, and what the columns are called.

import { parse } from 'csv-parse/sync';
import { LineError, quote } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { firstRepeated } from '../../shapes.ts';
import { asBuffer } from '../../table/text.ts';
import type { Dialect, Head } from '../cells/text-file.ts';
import { tooManyColumns } from '../cells/text-reader.ts';
import type { ReadOptions } from '../format.ts';
import { countLineBreaks } from '../io/chunks.ts';

export interface CsvDialect extends Dialect {
  readonly names: readonly string[];
  readonly delimiter: string;
  readonly escape: NonNullable<ReadOptions['escape']>;
  /** Spaces around cells are layout, not text. */
  readonly isPadded: boolean;
  /** A row may end with a delimiter. */
  readonly hasTrailing: boolean;
  /** Empty rows at the end of the file are data. */
  readonly keepsBlankEnd: boolean;
}

interface Row {
  readonly cells: string[];
  /** Its bytes, with the line break. */
  readonly start: number;
  readonly end: number;
  readonly followsBlank: boolean;
}

/** The head as one delimiter parts it. */
interface Trial {
  readonly delimiter: string;
  readonly titles: Row[];
  readonly rows: Row[];
}

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_ROWS = 20;
const SAMPLE_BYTES = 2 ** 16;
const MOST_TITLE_ROWS = 10;
const NUMBER_OR_DATE = /^[+-]?[\d.,]*\d(?:e[+-]?\d+)?$|^\d+[-/]\d+[-/]\d+/i;

function readRows({ bytes, isWhole }: Head, from: number, delimiter: string, options: ReadOptions): Row[] {
  const rows: Row[] = [];
  let start = from;
  let followsBlank = false;
  const collect = (cells: string[], { bytes: read }: { bytes: number }): null => {
    const end = from + read;
    const isBlank = cells.length === 1 && bytes.subarray(start, end).every((byte) => byte <= 32);
    if (!isBlank) rows.push({ cells, start, end, followsBlank });
    followsBlank = isBlank;
    start = end;
    if (rows.length >= SAMPLE_ROWS || (read > SAMPLE_BYTES && rows.length > 2)) throw new RangeError('enough');
    return null;
  };
  try {
    parse(asBuffer(bytes.subarray(from)), {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      quote: options.escape === 'none' ? null : '"',
      escape: options.escape === 'backslash' ? '\\' : '"',
      relax_column_count: true,
      relax_quotes: true,
      on_record: collect,
    });
  } catch {
    // The rows up to a fault are enough here. The scanner reports it, with its line.
    return rows;
  }
  const isCutShort = !isWhole && rows.length > 1 && bytes[bytes.length - 1] > 13;
  return isCutShort ? rows.slice(0, -1) : rows;
}

function filledCells({ cells }: Row): string[] {
  return cells.map((cell) => cell.trim()).filter((cell) => cell !== '');
}

function holdsNumbers(row: Row): boolean {
  return filledCells(row).some((cell) => NUMBER_OR_DATE.test(cell));
}

function looksLikeHeader(row: Row): boolean {
  const names = filledCells(row);
  const isFull = names.length >= Math.max(2, row.cells.length - 1);
  return isFull && new Set(names).size === names.length && !holdsNumbers(row);
}

/** The rows above the header. Without clear signs there are none, since taking data for a title would lose it. */
function titleCount(rows: Row[]): number {
  for (let count = 1; count <= MOST_TITLE_ROWS && count < rows.length - 1; count++) {
    const [header, ...body] = rows.slice(count);
    const width = header.cells.length;
    const isNote = (row: Row): boolean => {
      if (row.cells.length !== width && row.cells[0].startsWith('#')) return true;
      const filled = filledCells(row).length;
      if (filled === 0 || (filled === 1 && row.cells[0].trim() !== '')) return true;
      const namesGroups = row.cells.length === width && filled <= width / 2 && body.some(holdsNumbers);
      return namesGroups || (header.followsBlank && row.cells.length < width);
    };
    if (!looksLikeHeader(header) || !rows.slice(0, count).every(isNote)) continue;
    const fits = body.filter((row) => row.cells.length === width).length >= 0.9 * body.length;
    if (fits && (header.followsBlank || body.some(holdsNumbers) || width > 2)) return count;
  }
  return 0;
}

function tryDelimiter(head: Head, from: number, delimiter: string, options: ReadOptions): Trial {
  const rows = readRows(head, from, delimiter, options);
  const titles = options.header === false ? 0 : titleCount(rows);
  return { delimiter, titles: rows.slice(0, titles), rows: rows.slice(titles) };
}

/** Mostly the share of rows as wide as the first; more columns break a tie. */
function merit({ rows }: Trial): number {
  const width = rows[0]?.cells.length ?? 0;
  if (width < 2) return 0;
  const fitting = rows.filter(({ cells }) => cells.length === width || (cells.length === width + 1 && !cells[width]));
  return fitting.length / rows.length - 0.001 / width;
}

function isPadded({ cells }: Row, text: string, delimiter: string): boolean {
  const padded = cells.filter((cell) => cell !== cell.trim()).length;
  return (
    delimiter !== ' ' &&
    padded >= (cells.length - 1) / 2 &&
    (text.includes(`${delimiter} `) || text.includes(` ${delimiter}`))
  );
}

function namesIn(row: Row, text: string, line: number): string[] {
  const names = row.cells.map((cell, position) => {
    const name = text.includes(`"${cell}"`) ? cell : cell.trim().replace(/^"(.*)"$/s, '$1');
    return name === '' ? `_c${position}` : name;
  });
  const repeated = firstRepeated(names);
  if (repeated === undefined) return names;
  const hint = 'rename one of them, or give --no-header if this line is data';
  throw new LineError(line, `the header has the column ${quote(repeated)} twice`, hint);
}

function describe(delimiter: string): string {
  return delimiter === '\t' ? 'tabs' : quote(delimiter);
}

export function detectDialect(
  head: Head,
  options: ReadOptions,
  usual: string,
  notify: (message: string) => void,
): CsvDialect {
  const buffer = asBuffer(head.bytes);
  const declared = /^"?sep=([^\r\n])"?[^\w\r\n]*(?:\r\n|\r|\n)/i.exec(buffer.toString('latin1', 0, 1024));
  const from = declared?.[0].length ?? 0;
  const given = options.delimiter ?? declared?.[1];
  const sample = buffer.subarray(0, 4 * SAMPLE_BYTES);
  const others = usual === ',' ? DELIMITERS.filter((mark) => mark !== usual && sample.includes(mark)) : [];
  const trials = (given ? [given] : [usual, ...others]).map((mark) => tryDelimiter(head, from, mark, options));
  const { delimiter, titles, rows } = trials.reduce((best, trial) => (merit(trial) > merit(best) ? trial : best));
  const [first, ...body] = rows;
  const base = { delimiter, escape: options.escape ?? 'double', keepsBlankEnd: options.keepBlankRows ?? false };
  if (!first) {
    if (buffer.subarray(from).some((byte) => byte > 32)) {
      throw new LineError(0, 'a quote in the header is never closed', 'mend the line, or give --escape none');
    }
    return { ...base, names: [], skipBytes: buffer.length, skipLines: 0, isPadded: false, hasTrailing: false };
  }
  const line = countLineBreaks(buffer, first.start);
  if (first.cells.length > LIMITS.columns) throw tooManyColumns(line);
  const text = buffer.toString('utf8', first.start, first.end);
  const isData =
    first.cells.length > 1 && filledCells(first).every((cell) => NUMBER_OR_DATE.test(cell)) && /\d\.\d/.test(text);
  const hasHeader = options.header ?? !isData;
  if (!given && delimiter !== usual) notify(`the cells are parted by ${describe(delimiter)}`);
  if (titles.length > 0) notify(`taking line ${line + 1} for the header, and what is above it for a title`);
  if (!hasHeader && options.header === undefined)
    notify('the first line is numbers, so there is no header; --header says otherwise');

  if (hasHeader && options.header === undefined && filledCells(first).every((cell) => NUMBER_OR_DATE.test(cell))) {
    notify('the first line has only numbers, but is taken for the header; --no-header says otherwise');
  }

  const endsEmpty = (row: Row): boolean => row.cells.length > 1 && row.cells.at(-1)?.trim() === '';
  const headerTrails = hasHeader && rows.every(endsEmpty);
  const width = first.cells.length - (headerTrails ? 1 : 0);
  const rowsTrail = body.length > 0 && body.every((row) => endsEmpty(row) && row.cells.length === width + 1);
  const cells = first.cells.slice(0, width);
  const skipBytes = hasHeader ? first.end : from;
  return {
    ...base,
    names: hasHeader ? namesIn({ ...first, cells }, text, line) : cells.map((_, position) => `_c${position}`),
    skipBytes,
    skipLines: countLineBreaks(buffer, skipBytes),
    isPadded: isPadded(first, text, delimiter),
    hasTrailing: headerTrails || rowsTrail,
  };
}
