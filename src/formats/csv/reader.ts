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

/** Whether comments take up the head, so that it shows too little of the table. */
function isAllComments({ bytes }: FileHead, { comment, trainingDialect }: ReadOptions): boolean {
  const lines = leadingCommentLines(bytes, 0, comment ?? trainingDialect?.comment);
  return lines.length > 0 && countLineBreaks(bytes.subarray(lines.at(-1)?.end)) < MIN_TABLE_LINES;
}

/** Quotes that cannot be read one way may be escaped the other way. A file's escapes change only once. */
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

/** `defaultDelimiter` is the one that the format's name implies. */
export function csvReader(defaultDelimiter: string): Reader {
  return textReader<CsvDialect>({
    isJson: false,
    needsLongerHead: isAllComments,
    detect: (head, options, notify) => detectDialect(head, options, defaultDelimiter, notify),
    boundary: (dialect) => (bytes) => completeRecordsLength(bytes, dialect),
    split: scanCsv,
    noticeOf: (bytes, dialect) =>
      dropsRows(bytes, dialect) ? 'the empty rows at its end are left out; --keep-blank-rows keeps them' : undefined,
    noticeOfEnd: totalRowNotice,
    revise: reviseEscapes,
    savedDialect: ({ delimiter, escape: escapes, comment }) => ({
      delimiter: delimiter === defaultDelimiter ? undefined : delimiter,
      escape: escapes === 'double' ? undefined : escapes,
      comment,
    }),
  });
}
