// Splits the head of a CSV file with each likely delimiter, and ranks the results.
import { asBuffer } from '../../table/text.ts';
import type { FileHead } from '../cells/text-file.ts';
import { type ReadOptions, WHITESPACE } from '../format.ts';
import { lacksNameOfFirstColumn } from './header.ts';
import { afterLeadingComments, titleCount } from './preamble.ts';
import { isNumber, SAMPLE_BYTES, type SampleRow, type Syntax, sampleRows } from './sample.ts';

/** The head of the file, split with one delimiter. */
export interface Candidate {
  readonly syntax: Syntax;
  /** The offset after any leading comments. */
  readonly start: number;
  readonly hasTitle: boolean;
  readonly rows: SampleRow[];
}

const DELIMITERS = [',', ';', '\t', '|'];
/** The score of a header that is one cell short, as R writes it. A full header scores higher. */
const ROW_NAMES_SHARE = 0.9;
const MIN_CONSISTENCY = 0.85;

export function splitHead(head: FileHead, from: number, syntax: Syntax, options: ReadOptions): Candidate {
  const start = syntax.comment === undefined ? afterLeadingComments(head, from, syntax) : from;
  const rows = sampleRows(head, start, syntax);
  const titles = options.header === false ? 0 : titleCount(rows);
  return { syntax, start, hasTitle: titles > 0, rows: rows.slice(titles) };
}

/** Scores a delimiter by the share of rows that are as wide as the first. More columns break a tie. */
export function consistency({ rows }: Candidate): number {
  const width = rows[0]?.cells.length ?? 0;
  if (width < 2) return 0;
  const fitting = rows.filter(({ cells }) => cells.length === width || (cells.length === width + 1 && !cells[width]));
  const share = lacksNameOfFirstColumn(rows[0], rows.slice(1)) ? ROW_NAMES_SHARE : fitting.length / rows.length;
  return share - 0.001 / width;
}

export function isConsistent(candidate: Candidate): boolean {
  return consistency(candidate) > MIN_CONSISTENCY;
}

/** The known delimiters that have not been tried yet. */
export function otherDelimiters(tried: readonly Candidate[]): string[] {
  return [...DELIMITERS, WHITESPACE].filter((mark) => tried.every(({ syntax }) => syntax.delimiter !== mark));
}

/** Whether to split on white space. Prose has spaces too, so the rows must be of one width and mostly numbers. */
function isAlignedTable({ rows, hasTitle }: Candidate): boolean {
  const [first, ...body] = rows;
  if (body.length === 0 || first.cells.length < 2 || (hasTitle && first.cells.length < 3)) return false;
  const width = body[0].cells.length;
  const headerFits = first.cells.length === width || lacksNameOfFirstColumn(first, body);
  if (!headerFits || body.some(({ cells }) => cells.length !== width)) return false;
  const cells = body.flatMap((row) => row.cells);
  const numbers = cells.filter((cell) => isNumber(cell) && !/^0\d/.test(cell));
  return numbers.length > cells.length / 2 && !cells.some((cell) => /^[^"]*[,;|]$/.test(cell));
}

/** The best guess comes first. `defaultDelimiter` is the format's own: a comma for CSV, a tab for TSV. */
export function rankDelimiters(
  head: FileHead,
  defaultDelimiter: string,
  split: (delimiter: string) => Candidate,
): Candidate[] {
  if (defaultDelimiter !== ',') return [split(defaultDelimiter)];
  const sample = asBuffer(head.bytes).subarray(0, 4 * SAMPLE_BYTES);
  const candidates = DELIMITERS.filter((mark) => mark === defaultDelimiter || sample.includes(mark)).map(split);
  const ranked = candidates.sort((a, b) => consistency(b) - consistency(a));
  const [best] = ranked;
  const mayBeAligned = best.syntax.delimiter === '\t' || consistency(best) === 0;
  if (!mayBeAligned || !/[ \t]/.test(sample.toString('latin1', 0, SAMPLE_BYTES))) return ranked;
  const aligned = split(WHITESPACE);
  if (!isAlignedTable(aligned)) return ranked;
  return consistency(aligned) > consistency(best) ? [aligned, ...ranked] : [...ranked, aligned];
}
