// Prints the rows of CSV and JSON Lines. A kernel prints the common types, and splices in cells printed by print.ts.

import { LIMITS } from '../../limits.ts';
import { type PrintColumn, type PrintForm, printColumns } from '../../runtime/kernels/print-rows.ts';
import { type Column, isNull, type TextColumn, textColumn, type VectorColumn } from '../../table/columns.ts';
import type { DataType } from '../../table/schema.ts';
import { asText } from '../../table/text.ts';
import { ByteSink } from '../io/byte-sink.ts';
import { QUOTE } from './cells.ts';
import { BACKSLASH } from './json-scan.ts';
import { jsonEscape, type Printer, type PrintOptions } from './print.ts';

const EXPECTED_CELL_BYTES = 20;
const SPARE_FACTOR = 1.2;

/** A column, and the way that the kernel prints it. */
export interface Printable {
  readonly form: PrintForm;
  readonly column: Column;
}

export interface RowPart extends Printable {
  /** What stands before each cell: a delimiter, or a key. */
  readonly prefix: Uint8Array;
}

/** For each byte, its spelling within quotes, with the length of that in the last of 8 bytes. */
function escapeTable(escapes: readonly (readonly [byte: number, spelling: string])[]): Uint8Array {
  const table = Buffer.alloc(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    table[8 * byte] = byte;
    table[8 * byte + 7] = 1;
  }
  for (const [byte, spelling] of escapes) table[8 * byte + 7] = table.write(spelling, 8 * byte);
  return table;
}

const ESCAPED_IN_JSON = [...Array(32).keys(), QUOTE, BACKSLASH];
const JSON_ESCAPES = escapeTable(ESCAPED_IN_JSON.map((byte) => [byte, jsonEscape(byte)]));
const CSV_ESCAPES = escapeTable([[QUOTE, '""']]);

/** The last batch's size predicts the next one's. Allocating far too much would trigger garbage collection. */
let lastByteCount = 0;

function vectorForm({ size, sizes }: VectorColumn, { vectors, sparse }: PrintOptions): PrintForm | undefined {
  if (sizes) return undefined;
  if (vectors === undefined) return sparse ? 'sparse' : 'by row';
  if (vectors === 'sparse') return 'sparse';
  // The plain printer refuses a row that is too wide.
  return size <= LIMITS.denseSlots ? 'dense' : undefined;
}

function formOf(column: Column, type: DataType, style: PrintOptions): PrintForm | undefined {
  switch (column.kind) {
    case 'number':
      if (type === 'int') return 'int';
      return type === 'double' || (type === 'float' && style.isJson) ? 'double' : undefined;
    case 'long':
      return type === 'long' ? 'long' : undefined;
    case 'vector':
      return vectorForm(column, style);
    case 'text':
      if (type === 'binary') return undefined;
      return type === 'json' && style.isJson ? 'printed' : 'string';
    case 'coded':
      // The kernel would need a copy of the whole dictionary for each batch.
      return column.dictionary.length > column.length ? undefined : 'string';
    default:
      return undefined;
  }
}

/** The column as it is, if the kernel can print it. CSV's delimiter must be no part of a number or a bracket. */
export function asPrintable(column: Column, type: DataType, style: PrintOptions): Printable | undefined {
  const form = formOf(column, type, style);
  return form && { form, column: column.kind === 'coded' ? asText(column) : column };
}

export function printedBy(print: Printer, column: Column): Printable {
  const sink = new ByteSink(EXPECTED_CELL_BYTES * column.length);
  const offsets = new Int32Array(column.length + 1);
  for (let row = 0; row < column.length; row++) {
    if (!isNull(column, row)) print(sink, row);
    offsets[row + 1] = sink.length;
  }
  const printed = textColumn(sink.finish(), offsets.subarray(0, -1), offsets.subarray(1), column.nulls);
  return { form: 'printed', column: printed };
}

function printColumnOf({ form, column, prefix }: RowPart): PrintColumn {
  const { nulls } = column;
  if (column.kind === 'number' || column.kind === 'long') return { form, nulls, prefix, arrays: [column.values] };
  if (column.kind === 'vector') {
    return { form, nulls, prefix, arrays: [column.values, column.offsets, column.indices], size: column.size };
  }
  const { bytes, starts, ends } = column as TextColumn;
  return { form, nulls, prefix, arrays: [bytes, starts, ends] };
}

/** CSV with the given delimiter, or JSON Lines with none. */
export function printRows(parts: readonly RowPart[], rows: number, delimiter?: number): Uint8Array {
  const sink = new ByteSink(Math.ceil(SPARE_FACTOR * lastByteCount));
  const escapes = delimiter === undefined ? JSON_ESCAPES : CSV_ESCAPES;
  printColumns(parts.map(printColumnOf), rows, { delimiter, escapes, write: (bytes) => sink.range(bytes) });
  lastByteCount = sink.length;
  return sink.finish();
}
