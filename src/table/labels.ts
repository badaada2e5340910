// Values as the strings that Spark casts them to, which is what makes a label.
import { asNumbers, type CodedColumn, type Column, isNull } from './columns.ts';
import { asCoded } from './dictionary.ts';
import type { DataType } from './schema.ts';
import { textFromStrings } from './text.ts';
import { formatDate, sparkTimestampText } from './time.ts';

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

/** Any column of single values as labels, spelt as for `type`. */
export function asLabels(column: Column, type: DataType): CodedColumn {
  if (column.kind !== 'number' && column.kind !== 'long') return asCoded(column);
  const { values } = type === 'double' || type === 'float' ? asNumbers(column) : column;
  const codeOfValue = new Map<number | bigint | string, number>();
  const labels: string[] = [];
  const codes = new Int32Array(column.length).fill(-1);
  for (let row = 0; row < codes.length; row++) {
    if (isNull(column, row)) continue;
    const value = values[row];
    // A Map takes -0 for 0, but they are different labels.
    const key = Object.is(value, -0) ? '-0' : value;
    let code = codeOfValue.get(key);
    if (code === undefined) {
      code = labels.push(labelText(value, type)) - 1;
      codeOfValue.set(key, code);
    }
    codes[row] = code;
  }
  return { kind: 'coded', length: column.length, nulls: column.nulls, codes, dictionary: textFromStrings(labels) };
}
