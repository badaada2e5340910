// Detects a CSV file's delimiter, header and column names. A flag comes first, then what the file proves, then the
// model, then a guess.
import { LineError, quote } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { asBuffer } from '../../table/text.ts';
import type { Dialect, FileHead } from '../cells/text-file.ts';
import { tooManyColumns } from '../cells/text-reader.ts';
import { type ReadOptions, type TextDialect, WHITESPACE } from '../format.ts';
import { countLineBreaks } from '../io/chunks.ts';
import { type Candidate, consistency, isConsistent, otherDelimiters, rankDelimiters, splitHead } from './candidates.ts';
import {
  classifyFirstRow,
  deduplicateNames,
  hasRowNumbers,
  isPositionalName,
  lacksNameOfFirstColumn,
  namesIn,
  positionalName,
} from './header.ts';
import { filledCells, isNumberOrDate, type SampleRow } from './sample.ts';

export interface CsvDialect extends Dialect {
  readonly names: readonly string[];
  readonly delimiter: string;
  readonly escape: NonNullable<TextDialect['escape']>;
  readonly comment?: string;
  readonly hasHeader: boolean;
  /** Spaces around cells are padding, and are trimmed. */
  readonly isPadded: boolean;
  /** A row may end with a delimiter. */
  readonly hasTrailing: boolean;
  /** Empty rows at the end of the file are data. */
  readonly keepsBlankEnd: boolean;
}

/** A possible dialect, and the notices to show if it is chosen. */
interface DialectCandidate {
  readonly dialect: CsvDialect;
  readonly notices: string[];
}

function isPadded({ cells }: SampleRow, text: string, delimiter: string): boolean {
  const padded = cells.filter((cell) => cell !== cell.trim()).length;
  return (
    delimiter !== ' ' &&
    delimiter !== WHITESPACE &&
    padded >= (cells.length - 1) / 2 &&
    (text.includes(`${delimiter} `) || text.includes(` ${delimiter}`))
  );
}

function describeDelimiter(delimiter: string): string {
  if (delimiter === WHITESPACE) return 'runs of spaces and tabs';
  return delimiter === '\t' ? 'tabs' : quote(delimiter);
}

function countFound(wanted: Iterable<string>, names: readonly string[]): number {
  const present = new Set(names.map((name) => name.toLowerCase()));
  return [...wanted].filter((name) => present.has(name.toLowerCase())).length;
}

/** Whether the file has a header, judging by the model's column names. Undefined if they do not tell. */
function headerByModel(names: readonly string[], options: ReadOptions): boolean | undefined {
  const wanted = [...options.trainingTypes.keys()];
  const [positional, named] = [wanted.filter(isPositionalName), wanted.filter((name) => !isPositionalName(name))];
  if (countFound(named, names) > 0) return true;
  const written = names.filter((name, position) => name === positionalName(position));
  if (positional.length > 0 && countFound(positional, written) === positional.length) return true;
  return options.trainingDialect?.header ?? (positional.length > 0 && named.length === 0 ? false : undefined);
}

function decideHeader({ rows }: Candidate, names: readonly string[], options: ReadOptions, notices: string[]): boolean {
  if (options.header !== undefined) return options.header;
  const [first, ...body] = rows;
  const firstRow = classifyFirstRow(first, body);
  const byModel = headerByModel(names, options);
  const isAllNumbers = filledCells(first).every(isNumberOrDate);
  // Words above numbers are a header, whatever the model had.
  const provesHeader = firstRow === 'header' && body.some((row) => filledCells(row).some(isNumberOrDate));
  if (byModel === true) return true;
  if (byModel === false && !(provesHeader && !filledCells(first).some(isNumberOrDate))) return false;
  if (firstRow === 'data') {
    const reason = isAllNumbers ? 'is numbers' : 'is like the rows below it';
    notices.push(`the first line ${reason}, so there is no header; --header overrides this`);
  } else if (firstRow === 'unclear') {
    const reason = isAllNumbers ? 'has only numbers' : 'has numbers';
    notices.push(`the first line ${reason}, but is read as the header; --no-header overrides this`);
  }
  return firstRow !== 'data';
}

function hasUnnamedRowNames({ rows, syntax }: Candidate, text: string, options: ReadOptions): boolean {
  const [first, ...body] = rows;
  if (options.header === false || options.rowNames === false) return false;
  if (options.rowNames) return body[0]?.cells.length === first.cells.length + 1;
  // Under a header of one name, `1,5` is more likely a decimal comma than a row name. R quotes its header.
  const mayBeDecimalComma = first.cells.length === 1 && syntax.delimiter === ',' && !text.startsWith('"');
  // One row that is too long is more likely a stray delimiter.
  const hasEnoughRows = body.length > 1 || text.startsWith('"');
  return (
    hasEnoughRows &&
    !mayBeDecimalComma &&
    !filledCells(first).some(isNumberOrDate) &&
    lacksNameOfFirstColumn(first, body)
  );
}

function uniqueNames(names: readonly string[], notices: string[]): string[] {
  const unique = deduplicateNames(names);
  const renamed = [...unique.keys()].filter((position) => unique[position] !== names[position]);
  if (renamed.length === 0) return unique;
  const [first] = renamed;
  const more = renamed.length > 1 ? `, and ${renamed.length - 1} more are renamed too` : '';
  notices.push(
    `the header has ${quote(names[first])} twice, so the second is ${quote(unique[first])}${more}; ` +
      'give --no-header if the line is data',
  );
  return unique;
}

function propose(head: FileHead, candidate: Candidate, from: number, options: ReadOptions): DialectCandidate {
  const buffer = asBuffer(head.bytes);
  const { syntax, rows, start } = candidate;
  const [first, ...body] = rows;
  const base = { ...syntax, escape: syntax.escape ?? 'double', keepsBlankEnd: options.keepBlankRows ?? false };
  const notices: string[] = [];
  if (!first) {
    const empty = { names: [], skipBytes: buffer.length, skipLines: 0, hasHeader: options.header ?? true };
    return { dialect: { ...base, ...empty, isPadded: false, hasTrailing: false }, notices };
  }
  const line = countLineBreaks(buffer, first.start);
  if (first.cells.length > LIMITS.columns) throw tooManyColumns(line);
  const text = buffer.toString('utf8', first.start, first.end);
  const lacksFirstName = hasUnnamedRowNames(candidate, text, options);
  const headings = namesIn(lacksFirstName ? ['', ...first.cells] : first.cells, text);
  const hasHeader = lacksFirstName || decideHeader(candidate, headings, options, notices);
  if (candidate.hasTitle) notices.unshift(`reading line ${line + 1} as the header, and skipping the title above it`);
  else if (start > from)
    notices.unshift(`the table starts on line ${line + 1}, after comments; --comment sets the comment character`);

  const endsEmpty = (row: SampleRow): boolean => row.cells.length > 1 && row.cells.at(-1)?.trim() === '';
  const headerTrails = hasHeader && rows.every(endsEmpty);
  const written = headerTrails ? headings.slice(0, -1) : headings;
  const names = hasHeader ? uniqueNames(written, notices) : written.map((_, position) => positionalName(position));
  const rowsTrail = body.length > 0 && body.every((row) => endsEmpty(row) && row.cells.length === names.length + 1);
  const hasRowNames = options.rowNames ?? (lacksFirstName || (hasHeader && hasRowNumbers(first, body)));
  if (hasRowNames && options.rowNames === undefined) {
    notices.push(`reading the first column, ${quote(names[0])}, as row names; --no-row-names overrides this`);
  }
  const skipBytes = hasHeader ? first.end : start;
  const dialect = {
    ...base,
    names,
    hasHeader,
    rowNamesColumn: hasRowNames ? names[0] : undefined,
    skipBytes,
    skipLines: countLineBreaks(buffer, skipBytes),
    isPadded: isPadded(first, text, syntax.delimiter),
    hasTrailing: headerTrails || rowsTrail,
  };
  return { dialect, notices };
}

/** Ranks the training data's delimiter first, unless it gives one column where another delimiter gives several. */
function withTrainingDelimiterFirst(ranked: Candidate[], training: Candidate, options: ReadOptions): Candidate[] {
  const hasDecimalCommas = [...(options.trainingNotations?.values() ?? [])].some(({ decimal }) => decimal === 'comma');
  const isDisproved = consistency(training) === 0 && consistency(ranked[0]) > 0 && !hasDecimalCommas;
  return isDisproved ? [...ranked, training] : [training, ...ranked];
}

/** Takes the first candidate, unless a later one yields more of the model's columns. */
function proposeForModel(
  candidates: readonly (() => Candidate)[],
  proposalOf: (candidate: Candidate) => DialectCandidate,
  wanted: readonly string[],
): DialectCandidate {
  let best = { found: -1, proposal: undefined as DialectCandidate | undefined };
  for (const split of candidates) {
    const candidate = split();
    const proposal = proposalOf(candidate);
    const found = countFound(wanted, proposal.dialect.names);
    if (found <= best.found) continue;
    best = { found, proposal };
    // New data may lack some of the columns, such as the label.
    if (found === wanted.length || (found > 0 && isConsistent(candidate))) break;
  }
  return best.proposal as DialectCandidate;
}

function requireClosedQuotes({ bytes }: FileHead, from: number, { names, comment }: CsvDialect): void {
  if (names.length > 0) return;
  const lines = asBuffer(bytes)
    .toString('latin1', from)
    .split(/[\r\n]/);
  if (lines.every((line) => line.trim() === '' || line[0] === comment)) return;
  throw new LineError(0, 'a quote in the header is never closed', 'fix the line, or give --escape none');
}

/** `defaultDelimiter` is the format's own: a comma for CSV, a tab for TSV. */
export function detectDialect(
  head: FileHead,
  options: ReadOptions,
  defaultDelimiter: string,
  notify: (message: string) => void,
): CsvDialect {
  const start = asBuffer(head.bytes).toString('latin1', 0, 1024);
  const declared = /^"?sep=([^\r\n])"?[^\w\r\n]*(?:\r\n|\r|\n)/i.exec(start);
  const from = declared?.[0].length ?? 0;
  const given = options.delimiter ?? declared?.[1];
  const training = options.trainingDialect ?? {};
  const comment = options.comment ?? training.comment;
  const syntax = { escape: options.escape ?? training.escape, comment };
  const split = (delimiter: string): Candidate => splitHead(head, from, { ...syntax, delimiter }, options);

  let candidates = given ? [split(given)] : rankDelimiters(head, defaultDelimiter, split);
  if (!given && training.delimiter)
    candidates = withTrainingDelimiterFirst(candidates, split(training.delimiter), options);
  const others = given ? [] : otherDelimiters(candidates);
  const { dialect, notices } = proposeForModel(
    [...candidates.map((candidate) => () => candidate), ...others.map((delimiter) => () => split(delimiter))],
    (candidate) => propose(head, candidate, from, options),
    [...options.trainingTypes.keys()],
  );
  requireClosedQuotes(head, from, dialect);
  if (!given && dialect.delimiter !== defaultDelimiter && dialect.delimiter !== training.delimiter) {
    notify(`the delimiter is ${describeDelimiter(dialect.delimiter)}; --delimiter overrides this`);
  }
  if (comment !== options.comment)
    notify(`skipping lines that start with ${quote(comment ?? '')}, as in the training data`);
  for (const notice of notices) notify(notice);
  return dialect;
}
