// The CSV and TSV reader: plugs dialect detection and the scanner into the shared text reader.
import { asBuffer } from '../../table/text.ts';
import { QUOTE } from '../cells/cells.ts';
import type { DialectRevision, FileHead } from '../cells/text-file.ts';
import { textReader } from '../cells/text-reader.ts';
import type { Reader, ReadOptions } from '../format.ts';
import { countLineBreaks } from '../io/chunks.ts';
import { type CsvDialect, detectDialect } from './dialect.ts';
import { leadingCommentLines } from './preamble.ts';
import { completeRecordsLength, dropsRows, scanCsv } from './scanner.ts';
import { totalRowNotice } from './total-row.ts';

const MIN_TABLE_LINES = 3;

/** Whether the head is nearly all comments, so that more must be read to see the table. */
function isAllComments({ bytes }: FileHead, { comment, trainingDialect }: ReadOptions): boolean {
  const lines = leadingCommentLines(bytes, 0, comment ?? trainingDialect?.comment);
  return lines.length > 0 && countLineBreaks(bytes.subarray(lines.at(-1)?.end)) < MIN_TABLE_LINES;
}

/** After a quoting error, switches between doubled quotes and backslash escapes. This happens at most once per file. */
function reviseEscapes(
  dialect: CsvDialect,
  options: ReadOptions,
  bytes: Uint8Array,
): DialectRevision<CsvDialect> | undefined {
  const isFirstTry = dialect.escape === (options.trainingDialect?.escape ?? 'double');
  if (options.escape !== undefined || !isFirstTry || !bytes.includes(QUOTE)) return undefined;
  if (dialect.escape !== 'double') {
    return { dialect: { ...dialect, escape: 'double' }, notice: 'quotes are doubled, unlike in the training data' };
  }
  if (!asBuffer(bytes).includes('\\"')) return undefined;
  const notice = 'quotes are escaped with a backslash, as Spark writes them';
  return { dialect: { ...dialect, escape: 'backslash' }, notice };
}

/** `defaultDelimiter` is a comma for CSV, and a tab for TSV. */
export function csvReader(defaultDelimiter: string): Reader {
  return textReader<CsvDialect>({
    isJson: false,
    needsLongerHead: isAllComments,
    detect: (head, options, notify) => detectDialect(head, options, defaultDelimiter, notify),
    boundary: (dialect) => (bytes) => completeRecordsLength(bytes, dialect),
    split: scanCsv,
    noticeOf: (bytes, dialect) =>
      dropsRows(bytes, dialect) ? 'the empty rows at its end are skipped; --keep-blank-rows keeps them' : undefined,
    noticeOfEnd: totalRowNotice,
    revise: reviseEscapes,
    savedDialect: ({ delimiter, escape: escapes, comment }) => ({
      delimiter: delimiter === defaultDelimiter ? undefined : delimiter,
      escape: escapes === 'double' ? undefined : escapes,
      comment,
    }),
  });
}
