// The CSV and TSV writer, which quotes cells as in RFC 4180.
import { type Batch, columnOf } from '../../table/batch.ts';
import { NumberForm, NumberParser } from '../../table/parse-number.ts';
import { type Field, isNumeric, type Schema } from '../../table/schema.ts';
import { QUOTE } from '../cells/cells.ts';
import { printerOf } from '../cells/print.ts';
import { asPrintable, type Printable, printedBy, printRows } from '../cells/print-rows.ts';
import type { WriteOptions, Writer } from '../format.ts';
import { ByteSink } from '../io/byte-sink.ts';
import { CARRIAGE_RETURN, LINE_FEED } from '../io/chunks.ts';

const APOSTROPHE = 39;
const FORMULA_STARTS = new Set(Buffer.from('=+-@\t\r'));
const COMMON_DELIMITERS = new Set(Buffer.from(',;|\t'));
const numbers = new NumberParser();

/** Quotes the cell written from `start` on, if needed. An empty string is quoted, to tell it from a null. */
function quoteCell(sink: ByteSink, start: number, delimiter: number, always = false): void {
  let quotes = 0;
  let needsQuotes = always || start === sink.length;
  for (let at = start; at < sink.length; at++) {
    const byte = sink.bytes[at];
    if (byte === QUOTE) quotes++;
    else if (byte === delimiter || byte === LINE_FEED || byte === CARRIAGE_RETURN) needsQuotes = true;
  }
  if (!needsQuotes && quotes === 0) return;
  sink.reserve(quotes + 2);
  const { bytes, length } = sink;
  let to = length + quotes + 1;
  sink.length = to + 1;
  bytes[to--] = QUOTE;
  for (let from = length - 1; from >= start; from--) {
    const byte = bytes[from];
    bytes[to--] = byte;
    if (byte === QUOTE) bytes[to--] = QUOTE;
  }
  bytes[start] = QUOTE;
}

/** An apostrophe in front makes a spreadsheet show the cell as text rather than run it. */
function escapeFormula(sink: ByteSink, start: number, mayBeNumber: boolean): void {
  if (start === sink.length || !FORMULA_STARTS.has(sink.bytes[start])) return;
  if (mayBeNumber && numbers.parse(sink.bytes, start, sink.length) !== NumberForm.None) return;
  sink.byte(0);
  sink.bytes.copyWithin(start + 1, start, sink.length - 1);
  sink.bytes[start] = APOSTROPHE;
}

function printableOf(batch: Batch, field: Field, delimiter: number, options: WriteOptions): Printable {
  const typed = columnOf(batch, field.name);
  const column = typed.raw ?? typed;
  const type = typed.raw ? 'string' : field.type;
  const style = { isJson: false, vectors: options.vectors, sparse: field.sparse };
  const mayNeedEscaping = options.spreadsheetSafe && !isNumeric(type) && column.kind !== 'vector';
  const printable = COMMON_DELIMITERS.has(delimiter) && !mayNeedEscaping && asPrintable(column, type, style);
  if (printable) return printable;

  const print = printerOf(column, type, style);
  return printedBy((sink, row) => {
    const start = sink.length;
    print(sink, row);
    if (options.spreadsheetSafe) escapeFormula(sink, start, field.type !== 'string');
    quoteCell(sink, start, delimiter);
  }, column);
}

function encodeRows(batch: Batch, schema: Schema, delimiter: number, options: WriteOptions): Uint8Array {
  const between = Uint8Array.of(delimiter);
  const parts = schema.map((field, position) => ({
    ...printableOf(batch, field, delimiter, options),
    prefix: position > 0 ? between : new Uint8Array(0),
  }));
  return printRows(parts, batch.length, delimiter);
}

function encodeHeader(schema: Schema, delimiter: number, options: WriteOptions): Uint8Array {
  const sink = new ByteSink();
  for (const [position, { name }] of schema.entries()) {
    if (position > 0) sink.byte(delimiter);
    const start = sink.length;
    sink.string(name);
    if (options.spreadsheetSafe) escapeFormula(sink, start, false);
    // An unquoted name would lose its outer spaces when read back, and a `;` or `|` in it could be detected as the
    // delimiter.
    quoteCell(sink, start, delimiter, /^\s|\s$|[;|\t]/.test(name));
  }
  if (schema.length > 0) sink.byte(LINE_FEED);
  return sink.finish();
}

export function csvWriter(defaultDelimiter: string): Writer {
  const delimiterOf = (options: WriteOptions): number => (options.delimiter ?? defaultDelimiter).charCodeAt(0);
  return {
    frame: (schema, options) => ({
      head: () => (options.header === false ? new Uint8Array(0) : encodeHeader(schema, delimiterOf(options), options)),
    }),
    encoder: (schema, options) => (batch) => ({ bytes: encodeRows(batch, schema, delimiterOf(options), options) }),
  };
}
