// Warns of a last row that totals the others, as in spreadsheets and reports. It would distort every statistic.
import { LineError, quote } from '../../errors.ts';
import { formattedValue, splitFormattedNumber } from '../../table/number-notation.ts';
import { decodeUtf8 } from '../../table/text.ts';
import type { Cells } from '../cells/cells.ts';
import { afterLastLine } from '../io/chunks.ts';
import type { CsvDialect } from './dialect.ts';
import { scanCsv } from './scanner.ts';

const TOTAL = '(?:grand |sub)?(?:totals?|totale|totaal|totalt|sum|summe|gesamt|all|итого|всего|合计|合計)';
const TOTAL_LABEL = new RegExp(`^${TOTAL}:?$`, 'i');
const MAY_BE_TOTAL_ROW = new RegExp(`^[\\s",;|]*${TOTAL}`, 'i');
const LONGEST_START = 200;
const FILLERS = new Set(Buffer.from(' \t\r\n,;|'));
/** Relative. The rows are often rounded, while their total is computed from the unrounded values. */
const TOLERANCE = 0.005;

/** The first characters of the last line that has more than delimiters. */
function lastFilledLine(chunk: Uint8Array): string {
  const end = chunk.findLastIndex((byte) => !FILLERS.has(byte)) + 1;
  const start = afterLastLine(chunk.subarray(0, end));
  return decodeUtf8(chunk, start, Math.min(end, start + LONGEST_START));
}

function textsOf({ bytes, starts, ends }: Cells): string[] {
  return Array.from(starts, (start, row) => decodeUtf8(bytes, start, ends[row]).trim());
}

function lastIsSum(texts: readonly string[]): boolean {
  return (['grouped', 'comma'] as const).some((notation) => {
    const values = texts.map((text) => {
      const number = splitFormattedNumber(text);
      return (number && formattedValue(number, notation)) ?? 0;
    });
    const total = values.pop() ?? 0;
    const sum = values.reduce((partial, value) => partial + value, 0);
    return total !== 0 && Math.abs(sum - total) <= TOLERANCE * Math.abs(total);
  });
}

/** `chunk` is the last of its file. The sums can be verified only if it is the whole file. */
export function totalRowNotice(chunk: Uint8Array, dialect: CsvDialect, isWholeFile: boolean): string | undefined {
  if (!MAY_BE_TOTAL_ROW.test(lastFilledLine(chunk))) return undefined;
  let columns: string[][];
  try {
    columns = [...scanCsv(chunk, dialect).columns.values()].map(textsOf);
  } catch (error) {
    // The decoder will hit the same error, and report it with its line.
    if (error instanceof LineError) return undefined;
    throw error;
  }
  const labels = columns.find((texts) => texts.at(-1) !== '') ?? [];
  const label = labels.at(-1) ?? '';
  if (!TOTAL_LABEL.test(label) || labels.indexOf(label) < labels.length - 1) return undefined;
  if (isWholeFile && !columns.some(lastIsSum)) return undefined;
  const relation = isWholeFile ? 'is' : 'looks like';
  return `warning: the last row, ${quote(label)}, ${relation} the sum of the others, but is read as data; remove it if it is a total`;
}
