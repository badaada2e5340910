// Values as text, for CSV and for JSON Lines. A printer is chosen once for each column.
import { type Column, isNull, type ListColumn, type TextColumn, type VectorColumn } from '../../table/columns.ts';
import { shortestForFloat } from '../../table/labels.ts';
import { type DataType, itemType } from '../../table/schema.ts';
import { asBuffer, asText } from '../../table/text.ts';
import { formatDate, formatTimestamp } from '../../table/time.ts';
import { requireDenseFits, sizeAt } from '../../table/vectors.ts';
import type { WriteOptions } from '../format.ts';
import type { ByteSink } from '../io/byte-sink.ts';
import { QUOTE } from './cells.ts';
import { BACKSLASH, CLOSE_LIST, COMMA, OPEN_LIST } from './json-scan.ts';

/** Writes the value of a row that is not null. */
export type Printer = (sink: ByteSink, row: number) => void;

export interface PrintOptions {
  readonly isJson: boolean;
  readonly vectors: WriteOptions['vectors'];
  /** The column is mostly zeros, so even a row that stores every slot is written as sparse. */
  readonly sparse?: boolean;
}

const SPARSE_PARTS = {
  json: ['{"size":', ',"indices":[', '],"values":[', ']}'],
  csv: ['(', ',[', '],[', '])'],
};

function printDouble(sink: ByteSink, value: number, isJson: boolean): void {
  if (Number.isFinite(value)) sink.double(value);
  else sink.ascii(isJson ? `"${value}"` : String(value));
}

export function jsonEscape(byte: number): string {
  return JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
}

export function printJsonString(sink: ByteSink, bytes: Uint8Array, start: number, end: number): void {
  sink.byte(QUOTE);
  let copied = start;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte >= 32 && byte !== QUOTE && byte !== BACKSLASH) continue;
    sink.range(bytes, copied, at);
    sink.ascii(jsonEscape(byte));
    copied = at + 1;
  }
  sink.range(bytes, copied, end);
  sink.byte(QUOTE);
}

function printDense(sink: ByteSink, vectors: VectorColumn, row: number, isJson: boolean): void {
  const { offsets, indices, values } = vectors;
  const size = sizeAt(vectors, row);
  requireDenseFits(size);
  let at = offsets[row];
  sink.byte(OPEN_LIST);
  for (let slot = 0; slot < size; slot++) {
    if (slot > 0) sink.byte(COMMA);
    const isStored = indices === null || (at < offsets[row + 1] && indices[at] === slot);
    printDouble(sink, isStored ? values[at++] : 0, isJson);
  }
  sink.byte(CLOSE_LIST);
}

function printSparse(sink: ByteSink, vectors: VectorColumn, row: number, isJson: boolean): void {
  const { offsets, indices, values } = vectors;
  const [opening, beforeIndices, beforeValues, closing] = isJson ? SPARSE_PARTS.json : SPARSE_PARTS.csv;
  const [start, end] = [offsets[row], offsets[row + 1]];
  sink.ascii(opening);
  sink.integer(sizeAt(vectors, row));
  sink.ascii(beforeIndices);
  let listStart = sink.length;
  for (let at = start; at < end; at++) {
    if (values[at] === 0) continue;
    if (sink.length > listStart) sink.byte(COMMA);
    sink.integer(indices ? indices[at] : at - start);
  }
  sink.ascii(beforeValues);
  listStart = sink.length;
  for (let at = start; at < end; at++) {
    if (values[at] === 0) continue;
    if (sink.length > listStart) sink.byte(COMMA);
    printDouble(sink, values[at], isJson);
  }
  sink.ascii(closing);
}

/** Chooses dense or sparse for each row by itself, so that the output does not depend on how rows are batched. */
function vectorPrinter(vectors: VectorColumn, { isJson, vectors: form, sparse }: PrintOptions): Printer {
  return (sink, row) => {
    const isFull = vectors.offsets[row + 1] - vectors.offsets[row] === sizeAt(vectors, row);
    const isDense = form === undefined ? isFull && !sparse : form !== 'sparse';
    (isDense ? printDense : printSparse)(sink, vectors, row, isJson);
  };
}

function listPrinter({ offsets, items }: ListColumn, type: DataType, style: PrintOptions): Printer {
  const isNumbers = items.kind === 'number' && type !== 'date';
  const printItem = printerOf(items, type, { isJson: style.isJson || !isNumbers, vectors: style.vectors });
  return (sink, row) => {
    sink.byte(OPEN_LIST);
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (at > offsets[row]) sink.byte(COMMA);
      if (isNull(items, at)) sink.ascii('null');
      else printItem(sink, at);
    }
    sink.byte(CLOSE_LIST);
  };
}

function textPrinter({ bytes, starts, ends }: TextColumn, type: DataType, isJson: boolean): Printer {
  const mark = isJson ? '"' : '';
  if (type === 'binary') {
    return (sink, row) => sink.ascii(mark + asBuffer(bytes).toString('base64', starts[row], ends[row]) + mark);
  }
  if (isJson && type === 'string') return (sink, row) => printJsonString(sink, bytes, starts[row], ends[row]);
  return (sink, row) => sink.range(bytes, starts[row], ends[row]);
}

function numberPrinter(values: Float64Array, type: DataType, isJson: boolean): Printer {
  const mark = isJson ? '"' : '';
  if (type === 'boolean') return (sink, row) => sink.ascii(values[row] === 1 ? 'true' : 'false');
  if (type === 'date') return (sink, row) => sink.ascii(mark + formatDate(values[row]) + mark);
  if (type === 'int') return (sink, row) => sink.integer(values[row]);
  // A JSON number is read as a double, so a float needs all the digits of its exact value there.
  if (type === 'float' && !isJson) return (sink, row) => printDouble(sink, shortestForFloat(values[row]), isJson);
  return (sink, row) => printDouble(sink, values[row], isJson);
}

export function printerOf(column: Column, type: DataType, style: PrintOptions): Printer {
  const mark = style.isJson ? '"' : '';
  switch (column.kind) {
    case 'number':
      return numberPrinter(column.values, type, style.isJson);
    case 'long':
      if (type === 'timestamp') return (sink, row) => sink.ascii(mark + formatTimestamp(column.values[row]) + mark);
      return (sink, row) => sink.ascii(String(column.values[row]));
    case 'list':
      return listPrinter(column, itemType(type) ?? 'double', style);
    case 'vector':
      return vectorPrinter(column, style);
    default:
      return textPrinter(asText(column), type, style.isJson);
  }
}
