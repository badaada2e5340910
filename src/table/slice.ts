// Consecutive rows of a column, as a view that shares its memory.
import { type Column, longColumn, numberColumn, textColumn } from './columns.ts';
import { asText } from './text.ts';

/** The column must hold numbers, longs or text. */
export function sliceColumn(column: Column, start: number, end: number): Column {
  const nulls = column.nulls?.subarray(start, end) ?? null;
  if (column.kind === 'number') return numberColumn(column.values.subarray(start, end), nulls);
  if (column.kind === 'long') return longColumn(column.values.subarray(start, end), nulls);
  const { bytes, starts, ends } = asText(column);
  return textColumn(bytes, starts.subarray(start, end), ends.subarray(start, end), nulls);
}
