// Reads a text column as numbers, for a stage that needs them.
import { quote, RowError } from '../errors.ts';
import { isNull, type NumberColumn, nullsIfAny, numberColumn, type TextColumn } from './columns.ts';
import { formattedValue, isMissingInAnyCase, notationWithMark, splitFormattedNumber } from './number-notation.ts';
import { COMMA, NumberForm, NumberParser, POINT } from './parse-number.ts';
import type { Field, NonNumericCell } from './schema.ts';
import { stringAt } from './text.ts';

type Explanation = [problem: string, hint: string];

const EXPLANATIONS: Record<NonNumericCell['kind'], Explanation> = {
  word: ['which is not a number', 'fix the value, or give --null with that word if it means "missing"'],
  label: ['which is not a number', 'turn labels into numbers with StringIndexer first, or name another column'],
  unit: ['which is not a number', "take the number out of the text first, as SQLTransformer's regexp_extract does"],
  ambiguous: [
    'which can be read as two different numbers',
    'say which mark is the decimal one with --decimal point or comma',
  ],
  currency: ['which is in another currency than the values before it', 'convert the amounts to one currency'],
  'shortened vector': [
    'a vector that NumPy shortened when it printed it',
    'write the file again with each array as a list (tolist()), or as Parquet',
  ],
};

export function explainNonNumeric(column: string, text: string, kind: NonNumericCell['kind']): Explanation {
  const [problem, hint] = EXPLANATIONS[kind];
  return [`column ${quote(column)} has ${quote(text)}, ${problem}`, hint];
}

/** Null for a missing value. */
function parseFormatted(cell: string, row: number, { name, source }: Field): number | null {
  const text = cell.trim();
  if (text === '' || isMissingInAnyCase(text)) return null;
  const number = splitFormattedNumber(text);
  if (!number) throw new RowError(row, ...explainNonNumeric(name, cell, 'word'));
  if (number.currency && source?.currency && number.currency !== source.currency) {
    throw new RowError(row, ...explainNonNumeric(name, cell, 'currency'));
  }
  const value = formattedValue(number, source?.decimal && notationWithMark(source.decimal));
  if (value !== undefined) return value;
  const dependsOnMark = (formattedValue(number, 'grouped') ?? formattedValue(number, 'comma')) !== undefined;
  throw new RowError(row, ...explainNonNumeric(name, cell, dependsOnMark ? 'ambiguous' : 'word'));
}

export function textToNumbers(text: TextColumn, field: Field): NumberColumn {
  const parser = new NumberParser(field.source?.decimal === 'comma' ? COMMA : POINT);
  const values = new Float64Array(text.length);
  const nulls = new Uint8Array(text.length);
  for (let row = 0; row < text.length; row++) {
    const start = text.starts[row];
    const end = text.ends[row];
    if (isNull(text, row) || start === end) {
      nulls[row] = 1;
    } else if (parser.parse(text.bytes, start, end) !== NumberForm.None) {
      values[row] = parser.value;
    } else {
      const cell = stringAt(text, row);
      const trimmed = Buffer.from(cell.trim());
      const isPadded = trimmed.length > 0 && parser.parse(trimmed, 0, trimmed.length) !== NumberForm.None;
      const value = isPadded ? parser.value : parseFormatted(cell, row, field);
      if (value === null) nulls[row] = 1;
      else values[row] = value;
    }
  }
  return numberColumn(values, nullsIfAny(nulls));
}
