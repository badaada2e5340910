// Splits and joins one line of CSV as `from_csv` and `to_csv` do: a backslash escapes a quote.
import { DataError, quote } from '../../errors.ts';
import { trimmed } from './text-casts.ts';

const QUOTE = '"';
const ESCAPE = '\\';

/** A field's value, and the position of the delimiter after it or of the end. */
interface CsvField {
  readonly value: string;
  readonly end: number;
}

function endOfField(line: string, start: number, delimiter: string): number {
  const end = line.indexOf(delimiter, start);
  return end < 0 ? line.length : end;
}

/** For the few forms of bad quoting in which Spark's parser drops or adds characters. */
function irregularQuotes(line: string): DataError {
  const hint = 'escape each quote inside a field with a backslash';
  return new DataError(`from_csv does not support the quoting of ${quote(line)}`, hint);
}

/** A field with text after its closing quote keeps both of its quotes, and ends at the next delimiter. */
function quotedField(line: string, start: number, delimiter: string): CsvField {
  if (start === line.length - 1) return { value: QUOTE, end: line.length };
  let value = '';
  let at = start + 1;
  while (at < line.length) {
    const [character, next] = [line[at], line[at + 1]];
    if (character === ESCAPE && (next === QUOTE || next === ESCAPE)) {
      value += next;
      at += 2;
    } else if (character === ESCAPE && next === undefined) {
      at++;
    } else if (character === QUOTE && next === ESCAPE) {
      throw irregularQuotes(line);
    } else if (character !== QUOTE || next === QUOTE) {
      value += character;
      at++;
    } else {
      let after = at + 1;
      while (line[after] <= ' ' && line[after] !== delimiter) after++;
      if (after === line.length || line[after] === delimiter) return { value, end: after };
      const end = endOfField(line, after, delimiter);
      if (after > at + 1 && line.slice(after, end).includes(QUOTE)) throw irregularQuotes(line);
      return { value: QUOTE + value + line.slice(at, end), end };
    }
  }
  return { value, end: at };
}

/** The first `count` fields. One that is empty and has no quotes is null. */
export function splitCsv(line: string, delimiter: string, count: number): (string | null)[] {
  const values: (string | null)[] = [];
  for (let start = 0; start <= line.length && values.length < count; ) {
    if (line[start] === QUOTE) {
      const { value, end } = quotedField(line, start, delimiter);
      values.push(value);
      start = end + 1;
    } else {
      const end = endOfField(line, start, delimiter);
      values.push(end > start ? line.slice(start, end) : null);
      start = end + 1;
    }
  }
  return values;
}

export function csvField(text: string, delimiter: string, isFirst: boolean): string {
  const value = trimmed(text);
  // Spaces at the end are dropped only after the test for what needs quotes.
  const tested = text.slice(text.indexOf(value));
  const looksLikeComment = isFirst && text[0] === '#';
  const needsQuotes = value === '' || /["\n\r]/.test(tested) || tested.includes(delimiter) || looksLikeComment;
  return needsQuotes ? QUOTE + value.replace(/["\\]/g, '\\$&') + QUOTE : value;
}
