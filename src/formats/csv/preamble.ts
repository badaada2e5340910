// Finds what precedes the table in a CSV file: comments, and a title.
import type { FileHead } from '../cells/text-file.ts';
import { LineFinder } from '../io/chunks.ts';
import { filledCells, holdsNumbers, type SampleRow, type Syntax, sampleRows } from './sample.ts';

const MAX_TITLE_ROWS = 10;

interface Line {
  readonly start: number;
  readonly end: number;
}

/** The comment lines at the start, which may have empty lines between them. */
export function leadingCommentLines(bytes: Uint8Array, from: number, mark = '#'): Line[] {
  const finder = new LineFinder(bytes);
  const lines: Line[] = [];
  for (let start = from; start < bytes.length; start = finder.nextStart) {
    const isEmpty = finder.endOfLine(start) === start;
    if (bytes[start] === mark.charCodeAt(0)) lines.push({ start, end: Math.min(finder.nextStart, bytes.length) });
    else if (!isEmpty) break;
  }
  return lines;
}

function looksLikeHeader(row: SampleRow, leastNames: number): boolean {
  const names = filledCells(row);
  const isFull = names.length >= Math.max(leastNames, row.cells.length - 1);
  return isFull && new Set(names).size === names.length && !holdsNumbers(row);
}

/**
 * The offset of the table. A header or a cell may begin with `#` too, so a line as wide as the table is not a comment.
 */
export function afterLeadingComments(head: FileHead, from: number, syntax: Syntax): number {
  const lines = leadingCommentLines(head.bytes, from);
  const afterAll = lines.at(-1)?.end ?? from;
  const [first, ...body] = afterAll > from ? sampleRows(head, afterAll, syntax) : [];
  if (!first) return from;
  if (looksLikeHeader(first, 1) && body.some(holdsNumbers)) return afterAll;
  const fitsTable = ({ start, end }: Line): boolean => {
    const [row] = sampleRows({ bytes: head.bytes.subarray(start, end), isWhole: true }, 0, syntax);
    return row?.cells.length === first.cells.length;
  };
  return lines.findLast((line) => !fitsTable(line))?.end ?? from;
}

/** The number of title rows above the header. It is 0 when in doubt, since taking data for a title would lose it. */
export function titleCount(rows: SampleRow[]): number {
  for (let count = 1; count <= MAX_TITLE_ROWS && count < rows.length - 1; count++) {
    const [header, ...body] = rows.slice(count);
    const width = header.cells.length;
    const isNote = (row: SampleRow): boolean => {
      if (row.cells.length !== width && row.cells[0].startsWith('#')) return true;
      const filled = filledCells(row).length;
      if (filled === 0 || (filled === 1 && row.cells[0].trim() !== '')) return true;
      const namesGroups = row.cells.length === width && filled <= width / 2 && body.some(holdsNumbers);
      return namesGroups || (header.followsBlank && row.cells.length < width);
    };
    if (!looksLikeHeader(header, 2) || !rows.slice(0, count).every(isNote)) continue;
    const fits = body.filter((row) => row.cells.length === width).length >= 0.9 * body.length;
    if (fits && (header.followsBlank || body.some(holdsNumbers) || width > 2)) return count;
  }
  return 0;
}
