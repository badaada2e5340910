// A key that no stage reads is given back as it came. In the batch, its column only holds each row's position.
import { type Column, numberColumn } from '../table/columns.ts';
import type { DataType, Field } from '../table/schema.ts';
import type { InputRow } from './rows-to-columns.ts';

interface PassThrough {
  readonly passThroughKey?: string;
}

/** The keys of all the rows, in order of first appearance. */
export function inputKeys(rows: readonly InputRow[]): string[] {
  if (rows.length === 1) return Object.keys(rows[0]);
  const keys = new Set<string>();
  for (const row of rows) {
    for (const key of Object.keys(row)) keys.add(key);
  }
  return [...keys];
}

export function rowPositions(length: number): Column {
  const positions = new Float64Array(length);
  for (let row = 0; row < length; row++) positions[row] = row;
  return numberColumn(positions);
}

/** Only as exact as kinds such as `:numeric` need. */
function roughType(value: unknown): DataType {
  if (typeof value === 'number' || typeof value === 'bigint') return 'double';
  if (typeof value === 'boolean') return 'boolean';
  return typeof value === 'object' ? 'json' : 'string';
}

export function passThroughField(key: string, rows: readonly InputRow[]): Field {
  const first = rows.find((row) => Object.hasOwn(row, key) && row[key] !== null && row[key] !== undefined);
  const format: PassThrough = { passThroughKey: key };
  return { name: key, type: roughType(first?.[key]), source: { format } };
}

export function passThroughKeyOf({ source }: Field): string | undefined {
  return (source?.format as PassThrough | undefined)?.passThroughKey;
}

/** The value in the input row that this row of the result came from. */
export function passedValue(rows: readonly unknown[], key: string, positions: Column, row: number): unknown {
  const source = rows[positions.kind === 'number' ? positions.values[row] : row] as InputRow;
  return Object.hasOwn(source, key) ? (source[key] ?? null) : null;
}
