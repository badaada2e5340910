// Cuts and joins the values of pages, and makes room among them for nulls.
import {
  type CodedColumn,
  type Column,
  type LongColumn,
  longColumn,
  type NumberColumn,
  numberColumn,
  textColumn,
} from '../../../table/columns.ts';
import { take } from '../../../table/take.ts';
import { asText, TextBuilder, textByteCount } from '../../../table/text.ts';

interface Settable<Self> {
  readonly length: number;
  set(from: Self, at: number): void;
}

export function joinArrays<T extends Settable<T>>(parts: readonly T[], Kind: new (length: number) => T): T {
  if (parts.length === 1) return parts[0];
  const joined = new Kind(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function sliceStored(column: Column, start: number, end: number): Column {
  if (column.kind === 'number') return numberColumn(column.values.subarray(start, end));
  if (column.kind === 'long') return longColumn(column.values.subarray(start, end));
  const { bytes, starts, ends } = asText(column);
  return textColumn(bytes, starts.subarray(start, end), ends.subarray(start, end));
}

/** There is at least one piece. Those that are coded share their dictionary. */
export function joinStored(pieces: readonly Column[]): Column {
  const [first] = pieces;
  if (pieces.length === 1) return first;
  if (first.kind === 'number') {
    const parts = pieces.map((piece) => (piece as NumberColumn).values);
    return numberColumn(joinArrays<Float64Array>(parts, Float64Array));
  }
  if (first.kind === 'long') {
    const parts = pieces.map((piece) => (piece as LongColumn).values);
    return longColumn(joinArrays<BigInt64Array>(parts, BigInt64Array));
  }
  if (first.kind === 'coded' && pieces.every((piece) => piece.kind === 'coded')) {
    const parts = pieces.map((piece) => (piece as CodedColumn).codes);
    const codes = joinArrays<Int32Array>(parts, Int32Array);
    return { ...first, length: codes.length, codes };
  }
  const texts = pieces.map(asText);
  const byteCount = texts.reduce((sum, text) => sum + textByteCount(text), 0);
  const builder = new TextBuilder(first.length, byteCount);
  for (const text of texts) {
    for (let row = 0; row < text.length; row++) builder.addRow(text, row);
  }
  return builder.finish();
}

/** `values` has one for each row that is not null. */
export function withNulls(values: Column, nulls: Uint8Array | null): Column {
  if (!nulls) return values;
  const sources = new Int32Array(nulls.length);
  for (let row = 0, next = 0; row < nulls.length; row++) {
    if (nulls[row] === 0) sources[row] = next++;
  }
  const spread = take(values, sources);
  for (let row = nulls.indexOf(1); row < nulls.length; row++) {
    if (nulls[row] === 0) continue;
    if (spread.kind === 'coded') spread.codes[row] = -1;
    else if (spread.kind === 'text') spread.ends[row] = spread.starts[row];
    else if (spread.kind === 'number') spread.values[row] = 0;
  }
  return { ...spread, nulls };
}
