// Labels: values as the strings that Spark casts them to before StringIndexer sees them.
import { encodeIntegers } from '../runtime/kernels/integer-labels.ts';
import { dictionaryEncodeValues } from '../runtime/kernels/parquet-dictionary.ts';
import { asNumbers, type Column, type DictionaryColumn, int32Halves, isNull, type TextColumn } from './columns.ts';
import { asDictionaryColumn, asLeanDictionary } from './dictionary.ts';
import { listAsText } from './label-table.ts';
import { NumberForm, NumberParser, parseLong } from './parse-number.ts';
import { parseTimestamp } from './parse-time.ts';
import type { DataType } from './schema.ts';
import { stringAt, textFromStrings } from './text.ts';
import { formatDate, sparkTimestampText } from './time.ts';

const MICROS_PER_DAY = 86_400_000_000n;

/** Java's notation: plain from 0.001 up to 10 million, and `1.0E7` elsewhere. */
export function javaDoubleText(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const magnitude = Math.abs(value);
  if (magnitude >= 1e-3 && magnitude < 1e7) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [digits, exponent] = value.toExponential().split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}E${Number(exponent)}`;
}

/** The double with the fewest digits that rounds to this float. */
export function shortestForFloat(value: number): number {
  if (value === 0) return value;
  for (let digits = 1; digits <= 9; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return shorter;
  }
  return value;
}

export function labelText(value: number | bigint, type: DataType): string {
  if (typeof value === 'bigint') return type === 'timestamp' ? sparkTimestampText(value) : String(value);
  if (type === 'boolean') return value === 1 ? 'true' : 'false';
  if (type === 'date') return formatDate(value);
  if (type === 'float') return javaDoubleText(shortestForFloat(Math.fround(value)));
  return type !== 'double' && Number.isSafeInteger(value) ? String(value) : javaDoubleText(value);
}

/** A timestamp at midnight is labelled as a date if `type` is date. */
function timeLabel(micros: bigint, type: DataType): string {
  const isDate = type === 'date' && micros % MICROS_PER_DAY === 0n;
  return isDate ? formatDate(Number(micros / MICROS_PER_DAY)) : sparkTimestampText(micros);
}

/**
 * The label of a value as a column of `type` would have it. A value that `type` cannot hold matches no label of that
 * type.
 */
function labelAs(value: number | bigint, type: DataType): string {
  if (type === 'date' && typeof value === 'bigint') return timeLabel(value, type);
  if (type === 'timestamp' && typeof value === 'number') return timeLabel(BigInt(value) * MICROS_PER_DAY, type);
  if (type !== 'boolean') return labelText(value, type);
  const number = Number(value);
  return labelText(number, number === 0 || number === 1 ? type : 'double');
}

/** Text that does not parse as `type` is its own label. */
function textLabelAs(text: TextColumn, row: number, type: DataType, parser: NumberParser): string {
  const [start, end] = [text.starts[row], text.ends[row]];
  const spelling = stringAt(text, row);
  if (type === 'date' || type === 'timestamp') {
    const micros = parseTimestamp(text.bytes, start, end);
    return micros === undefined ? spelling : timeLabel(micros, type);
  }
  if (type === 'boolean' && /^(true|false)$/i.test(spelling)) return spelling.toLowerCase();
  const form = start < end ? parser.parse(text.bytes, start, end) : NumberForm.None;
  if (form === NumberForm.None) return spelling;
  if (form !== NumberForm.LongInteger || type === 'double' || type === 'float') return labelAs(parser.value, type);
  return String(parseLong(text.bytes, start, end) ?? spelling);
}

/** Spellings of one value, such as `1` and `1.0`, become one label. */
function canonicalLabels(column: DictionaryColumn, type: DataType): DictionaryColumn {
  const parser = new NumberParser();
  const { dictionary } = column;
  const labels = Array.from({ length: dictionary.length }, (_, code) => textLabelAs(dictionary, code, type, parser));
  const merged = asDictionaryColumn(textFromStrings(labels));
  const codes = column.codes.map((code) => (code < 0 ? code : merged.codes[code]));
  return { ...column, codes, dictionary: merged.dictionary };
}

/** Gives each distinct value a code, in order of first appearance, and keeps its label. */
class ValueLabels {
  readonly labels: string[] = [];
  private readonly codeOfValue = new Map<number | bigint | string, number>();

  constructor(private readonly type: DataType) {}

  codeOf(value: number | bigint): number {
    // A Map takes -0 for 0, but they are different labels.
    const key = Object.is(value, -0) ? '-0' : value;
    let code = this.codeOfValue.get(key);
    if (code === undefined) {
      code = this.labels.push(labelAs(value, this.type)) - 1;
      this.codeOfValue.set(key, code);
    }
    return code;
  }
}

/** Fewer rows than this are looked up one by one sooner than a kernel has grouped them. */
const MIN_ROWS_TO_GROUP = 256;

function codesOfRows(column: Column, values: Float64Array | BigInt64Array, labels: ValueLabels): Int32Array {
  const codes = new Int32Array(column.length).fill(-1);
  // Rows with the same bits form a group, whose value is looked up once. There are no groups if most values differ.
  const canGroup = column.length >= MIN_ROWS_TO_GROUP;
  const groups = canGroup ? dictionaryEncodeValues(int32Halves(values.subarray(0, column.length)), 2) : undefined;
  const codeOfGroup = new Int32Array(groups?.count ?? 0).fill(-1);
  for (let row = 0; row < codes.length; row++) {
    if (isNull(column, row)) continue;
    if (!groups) {
      codes[row] = labels.codeOf(values[row]);
      continue;
    }
    const group = groups.codes[row];
    if (codeOfGroup[group] < 0) codeOfGroup[group] = labels.codeOf(values[row]);
    codes[row] = codeOfGroup[group];
  }
  return codes;
}

/** A column of scalars as labels, formatted as for `type`. */
export function asLabels(column: Column, type: DataType): DictionaryColumn {
  if (column.kind !== 'number' && column.kind !== 'long') {
    return type === 'string' ? asLeanDictionary(column) : canonicalLabels(asLeanDictionary(column), type);
  }
  const { values } = type === 'double' || type === 'float' ? asNumbers(column) : column;
  const isOfIntegers = (type === 'int' || type === 'long') && column.length >= MIN_ROWS_TO_GROUP;
  const encoded = isOfIntegers && encodeIntegers(values.subarray(0, column.length), column.nulls);
  if (encoded) {
    const { length, nulls } = column;
    return { kind: 'coded', length, nulls, codes: encoded.codes, dictionary: listAsText(encoded.labels) };
  }
  const labels = new ValueLabels(type);
  const codes = codesOfRows(column, values, labels);
  return {
    kind: 'coded',
    length: column.length,
    nulls: column.nulls,
    codes,
    dictionary: textFromStrings(labels.labels),
  };
}
