// What `inspect` shows of a table.

import type { Json } from '../../codecs.ts';
import { counted } from '../../errors.ts';
import { BINS, type ColumnProfile, type Profile } from '../../profile/profile.ts';
import { type DataType, isNumeric, isScalar } from '../../table/schema.ts';
import { formatDate, formatTimestamp } from '../../table/time.ts';
import { typeText } from './columns.ts';
import { numberText, shorten, tableLines } from './table.ts';

const LEVELS = '▁▂▃▄▅▆▇█';
const LONGEST_SHOWN_NAME = 24;
const LONGEST_SHOWN_VALUE = 14;
const MAX_SHOWN_VALUES = 4;

function endOfRange(value: number | bigint, type: DataType): Json {
  if (type === 'date') return formatDate(Number(value));
  if (type === 'timestamp') return formatTimestamp(BigInt(value));
  if (type === 'boolean') return value === 1;
  return typeof value === 'bigint' && !Number.isSafeInteger(Number(value)) ? String(value) : Number(value);
}

function profileJson(column: ColumnProfile): Json {
  const { field, nulls, distinct, isDistinctExact, range, mean, histogram, commonest } = column;
  const { name, type, size } = field;
  return {
    name,
    type,
    nulls,
    size,
    distinct: isScalar(type) ? distinct : undefined,
    distinctIsEstimate: isDistinctExact ? undefined : true,
    min: range && endOfRange(range[0], type),
    max: range && endOfRange(range[1], type),
    mean: isNumeric(type) ? mean : undefined,
    histogram,
    commonest: type === 'string' ? commonest.map(({ label, count }) => ({ value: label, count })) : undefined,
  };
}

export function dataJson({ rows, columns }: Profile): Json {
  return { rows, columns: columns.map(profileJson) };
}

function sparkline(bins: readonly number[]): string {
  const tallest = Math.max(...bins);
  return bins.map((rows) => (rows === 0 ? ' ' : LEVELS[Math.ceil((rows / tallest) * LEVELS.length) - 1])).join('');
}

function valuesText(
  { field: { type }, range, mean = 0, histogram = [], commonest }: ColumnProfile,
  rows: number,
): string {
  if (type === 'string') {
    const share = (count: number): string => (count * 100 < rows ? '' : ` ${Math.round((100 * count) / rows)}%`);
    return commonest
      .slice(0, MAX_SHOWN_VALUES)
      .map(({ label, count }) => shorten(label || '""', LONGEST_SHOWN_VALUE) + share(count))
      .join(', ');
  }
  if (!range) return '';
  if (type === 'boolean') return `true ${Math.round(100 * mean)}%`;
  const [low, high] = range
    .map((end) => endOfRange(end, type))
    .map((end) => (typeof end === 'number' ? numberText(end) : String(end)));
  if (!isNumeric(type)) return `${low.split('T')[0]} to ${high.split('T')[0]}`;
  return `${sparkline(histogram).padEnd(BINS)} ${low} to ${high}`;
}

export function dataLines({ rows, columns }: Profile): string[] {
  const table = columns.map((column) => {
    const { field, nulls, distinct, isDistinctExact } = column;
    const count = isDistinctExact ? distinct : `~${distinct}`;
    return [
      shorten(field.name, LONGEST_SHOWN_NAME),
      typeText(field),
      nulls,
      isScalar(field.type) ? count : null,
      valuesText(column, rows),
    ];
  });
  const header = ['column', 'type', 'missing', 'distinct', 'values'];
  return [`${counted(rows, 'row')}, ${counted(columns.length, 'column')}`, '', ...tableLines(header, table)];
}
