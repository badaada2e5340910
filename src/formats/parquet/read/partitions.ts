// Columns that stand in the names of `key=value` folders.

import { cast } from '../../../table/cast.ts';
import type { Column } from '../../../table/columns.ts';
import { NumberForm, NumberParser, parseLong } from '../../../table/parse-number.ts';
import { parseDate, parseTimestamp } from '../../../table/parse-time.ts';
import type { DataType } from '../../../table/schema.ts';
import { take } from '../../../table/take.ts';
import { encodeUtf8, textFromStrings } from '../../../table/text.ts';

/** In each, a later type holds the values of an earlier one. Spark puts no long into a double. */
const WIDENINGS: readonly (readonly DataType[])[] = [
  ['int', 'long'],
  ['int', 'double'],
  ['date', 'timestamp'],
];

function typeOfText(text: string): DataType {
  const bytes = encodeUtf8(text);
  const parser = new NumberParser();
  const form = parser.parse(bytes, 0, bytes.length);
  if (form === NumberForm.Whole) return parser.value === (parser.value | 0) ? 'int' : 'long';
  if (form === NumberForm.LongWhole) return parseLong(bytes, 0, bytes.length) === undefined ? 'string' : 'long';
  if (form === NumberForm.Decimal || /^(NaN|-?Infinity)$/.test(text)) return 'double';
  if (!Number.isNaN(parseDate(bytes, 0, bytes.length))) return 'date';
  return parseTimestamp(bytes, 0, bytes.length) === undefined ? 'string' : 'timestamp';
}

/** As Spark infers it from the values of all folders. */
export function partitionType(values: readonly (string | null)[]): DataType {
  const types = [...new Set(values.filter((value) => value !== null).map(typeOfText))];
  if (types.length <= 1) return types[0] ?? 'string';
  return WIDENINGS.find((widening) => types.every((type) => widening.includes(type)))?.at(-1) ?? 'string';
}

export function partitionColumn(value: string | null, type: DataType, rows: number): Column {
  return take(cast(textFromStrings([value]), 'string', type, true), new Int32Array(rows));
}
