import { textReader } from '../cells/text-reader.ts';
import type { Reader } from '../format.ts';
import { type CsvDialect, detectDialect } from './dialect.ts';
import { dropsRows, scanCsv, wholeRecords } from './scanner.ts';

/** `usualDelimiter` is the one that the format's name implies. */
export function csvReader(usualDelimiter: string): Reader {
  return textReader<CsvDialect>({
    isJson: false,
    detect: (head, options, notify) => detectDialect(head, options, usualDelimiter, notify),
    boundary: (dialect) => (bytes) => wholeRecords(bytes, dialect),
    split: scanCsv,
    noticeOf: (bytes, dialect) =>
      dropsRows(bytes, dialect) ? 'the empty rows at its end are left out; --keep-blank-rows keeps them' : undefined,
    revise(dialect, options) {
      if (dialect.escape !== 'double' || options.escape !== undefined) return undefined;
      return {
        dialect: { ...dialect, escape: 'backslash' },
        notice: 'quotes are escaped with a backslash, as Spark writes them',
      };
    },
  });
}
