// Partition columns from `key=value` folder names, for formats whose other columns need no type inference.

import { cast } from '../table/cast.ts';
import type { Column } from '../table/columns.ts';
import { NumberForm, NumberParser, parseLong } from '../table/parse-number.ts';
import { parseDate, parseTimestamp } from '../table/parse-time.ts';
import { type DataType, type Field, isNumeric } from '../table/schema.ts';
import { take } from '../table/take.ts';
import { encodeUtf8, textFromStrings } from '../table/text.ts';
import { columnFromValues } from '../table/values.ts';
import type { InputFile } from './format.ts';
import { NullTokens } from './null-tokens.ts';

/** Each chain widens from left to right. As in Spark, a long does not widen to a double. */
const WIDENINGS: readonly (readonly DataType[])[] = [
  ['int', 'long'],
  ['int', 'double'],
  ['date', 'timestamp'],
];

function typeOfText(text: string): DataType {
  const bytes = encodeUtf8(text);
  const parser = new NumberParser();
  const form = parser.parse(bytes, 0, bytes.length);
  if (form === NumberForm.Integer) return parser.value === (parser.value | 0) ? 'int' : 'long';
  if (form === NumberForm.LongInteger) return parseLong(bytes, 0, bytes.length) === undefined ? 'string' : 'long';
  if (form === NumberForm.Decimal || /^(NaN|-?Infinity)$/.test(text)) return 'double';
  if (!Number.isNaN(parseDate(bytes, 0, bytes.length))) return 'date';
  return parseTimestamp(bytes, 0, bytes.length) === undefined ? 'string' : 'timestamp';
}

/** Typed as Spark does it, except that codes with leading zeros stay text, which a stage may read as numbers. */
export function partitionField(name: string, files: readonly Pick<InputFile, 'partitions'>[]): Field {
  const values = files.flatMap(({ partitions }) => partitions.get(name) ?? []);
  const types = [...new Set(values.map(typeOfText))];
  if (types.length === 0) return { name, type: 'string', source: { inferred: true, empty: true } };
  if (types.every(isNumeric) && values.some((value) => /^0\d/.test(value))) {
    return { name, type: 'string', source: { inferred: true, numeric: true } };
  }
  const widening = WIDENINGS.find((chain) => types.every((type) => chain.includes(type)));
  const type = types.length === 1 ? types[0] : (widening?.at(-1) ?? 'string');
  return { name, type, source: { inferred: true } };
}

/** Applies `--null` to partition values before they are typed, so that `year=unknown` does not make all years text. */
export function withNullPartitions<File extends Pick<InputFile, 'partitions'>>(
  file: File,
  nulls: readonly string[],
): File {
  if (nulls.length === 0) return file;
  const tokens = new NullTokens(nulls);
  const partitions = new Map(file.partitions);
  for (const [name, value] of partitions) {
    if (value !== null && tokens.matchesText(encodeUtf8(value))) partitions.set(name, null);
  }
  return { ...file, partitions };
}

export function partitionColumn(value: string | null, type: DataType, rows: number): Column {
  if (value === null) return take(columnFromValues([null], type), new Int32Array(rows));
  return take(cast(textFromStrings([value]), 'string', type, true), new Int32Array(rows));
}
