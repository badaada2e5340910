// Decodes a text format's cells into a column of a given type. A cell that does not fit is a RowError.

import { RowError } from '../../errors.ts';
import { markPossibleNulls } from '../../runtime/kernels/text.ts';
import { type Column, listColumn, nullsIfAny, type TextColumn, textColumn } from '../../table/columns.ts';
import { plainNumber } from '../../table/number-notation.ts';
import { type Field, itemType } from '../../table/schema.ts';
import { asBuffer, decodeUtf8, stringAt, TextBuilder } from '../../table/text.ts';
import { VectorBuilder } from '../../table/vectors.ts';
import { type Cells, isQuoted, type Notation, notationOf, trimEnd, trimStart } from './cells.ts';
import { type ColumnParseOptions, parsePresentCells, SCALAR_DECODERS, typeMismatchError } from './decode-scalars.ts';
import { BACKSLASH, CellList, OPEN_LIST, OPEN_OBJECT, skipValue, splitList } from './json-scan.ts';
import { NullValues } from './null-values.ts';
import { classify, Pattern, TEXT_PATTERNS } from './type-stats.ts';
import { VectorParser } from './vector-text.ts';

/** The cells as text, with no unescaping. Empty cells and `nullValues` are null. */
function plainText(cells: Cells, nullValues = NullValues.NONE): TextColumn {
  const { bytes, starts } = cells;
  const hasManySpellings = nullValues.numbers.length > 0;
  const nulls = hasManySpellings ? new Uint8Array(starts.length).fill(1) : markPossibleNulls(cells, nullValues.words);
  if (!nulls) return textColumn(bytes, starts, cells.ends);
  const ends = cells.ends.slice();
  for (let row = 0; row < nulls.length; row++) {
    if (nulls[row] === 0) continue;
    const isBlank = starts[row] === ends[row] && !isQuoted(bytes, starts[row]);
    if (isBlank || nullValues.matches(bytes, starts[row], ends[row])) ends[row] = starts[row];
    else nulls[row] = 0;
  }
  return textColumn(bytes, starts, ends, nullsIfAny(nulls));
}

/** Each cell as JSON, quotes and all. */
function jsonText(cells: Cells): TextColumn {
  const plain = plainText(cells);
  const column = { ...plain, starts: plain.starts.slice(), ends: plain.ends.slice() };
  for (let row = 0; row < column.length; row++) {
    if (!isQuoted(cells.bytes, cells.starts[row])) continue;
    column.starts[row]--;
    column.ends[row]++;
  }
  return column;
}

function rewriteCells(column: TextColumn, rewrite: (row: number) => string | undefined): TextColumn {
  const builder = new TextBuilder(column.length);
  for (let row = 0; row < column.length; row++) {
    const text = column.nulls?.[row] ? undefined : rewrite(row);
    if (text === undefined) builder.addRow(column, row);
    else builder.add(text);
  }
  return builder.finish();
}

function decodeStrings(cells: Cells, reading: ColumnParseOptions): TextColumn {
  const column = plainText(cells, reading.nulls);
  if (!cells.isJson) return column;
  const { bytes, starts, ends } = column;
  const buffer = asBuffer(bytes);
  let nextEscape = buffer.indexOf(BACKSLASH);
  for (let row = 0; reading.isInferred && row < column.length; row++) {
    const isNested = bytes[starts[row]] === OPEN_LIST || bytes[starts[row]] === OPEN_OBJECT;
    if (isNested && ends[row] > starts[row] && !isQuoted(bytes, starts[row]))
      throw typeMismatchError(cells, row, reading);
  }
  if (nextEscape < 0) return column;
  return rewriteCells(column, (row) => {
    if (nextEscape >= 0 && nextEscape < starts[row]) nextEscape = buffer.indexOf(BACKSLASH, starts[row]);
    if (nextEscape < 0 || nextEscape >= ends[row] || !isQuoted(bytes, starts[row])) return undefined;
    return JSON.parse(decodeUtf8(bytes, starts[row] - 1, ends[row] + 1)) as string;
  });
}

function decodeJson(cells: Cells, reading: ColumnParseOptions): TextColumn {
  if (cells.isJson) return jsonText(cells);
  const nulls = parsePresentCells(cells, reading, (_, start, end) => skipValue(cells.bytes, start, end) === end);
  return { ...plainText(cells), nulls };
}

function decodeBinary(cells: Cells, reading: ColumnParseOptions): TextColumn {
  const text = decodeStrings(cells, reading);
  const builder = new TextBuilder(text.length);
  for (let row = 0; row < text.length; row++) {
    const bytes = Buffer.from(stringAt(text, row), 'base64');
    if (bytes.toString('base64') !== stringAt(text, row))
      throw typeMismatchError(cells, row, reading, 'binary must be base64');
    builder.appendBytes(bytes, 0, bytes.length);
    builder.endRow();
  }
  return { ...builder.finish(), nulls: text.nulls };
}

/** `evenSize` is the size that every row must have, if the type was inferred from all lists being of one size. */
function decodeVectors(cells: Cells, reading: ColumnParseOptions, evenSize?: number): Column {
  const { length } = cells.starts;
  const parser = new VectorParser(!reading.isInferred);
  const builder = new VectorBuilder(length);
  let built = 0;
  parsePresentCells(cells, reading, (row, start, end) => {
    if (!parser.parse(cells.bytes, start, end)) return false;
    const problem = parser.problem();
    if (problem) throw typeMismatchError(cells, row, reading, problem);
    for (; built < row; built++) builder.addNull();
    const { indices, values, size } = parser;
    for (let at = 0; at < values.length; at++) builder.add(indices ? indices[at] : at, values[at]);
    builder.endRow(size);
    built++;
    return evenSize === undefined || size === evenSize;
  });
  for (; built < length; built++) builder.addNull();
  return builder.finish();
}

function decodeLists(cells: Cells, reading: ColumnParseOptions, decodeItems: (items: Cells) => Column): Column {
  const items = new CellList();
  const offsets = new Int32Array(cells.starts.length + 1);
  const nulls = parsePresentCells(cells, reading, (row, start, end) => {
    const isList = splitList(cells.bytes, start, end, items) === end;
    offsets[row + 1] = items.length;
    return isList && !(cells.isJson && isQuoted(cells.bytes, start));
  });
  for (let row = 1; row < offsets.length; row++) offsets[row] = Math.max(offsets[row], offsets[row - 1]);
  try {
    return listColumn(offsets, decodeItems(items.cells(cells.bytes)), nulls);
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    throw typeMismatchError(cells, offsets.findIndex((offset) => offset > error.row) - 1, reading);
  }
}

/** A column that was all null when sniffed got a default type. Text confirms `string`; any other value is an error. */
function requireNoValues(cells: Cells, reading: ColumnParseOptions): void {
  let firstValue = -1;
  for (let row = 0; row < cells.starts.length; row++) {
    const signs = classify(cells, row, reading.nulls);
    if (signs & TEXT_PATTERNS && reading.type === 'string') return;
    if (firstValue < 0 && signs !== 0 && !(signs === Pattern.List && itemType(reading.type))) firstValue = row;
  }
  if (firstValue >= 0)
    throw typeMismatchError(cells, firstValue, reading, 'the rows before it are empty, so its type is not known');
}

function decodeAs(cells: Cells, reading: ColumnParseOptions, field: Field): Column {
  const { type } = reading;
  if (field.source?.empty) requireNoValues(cells, reading);
  const item = itemType(type);
  if (item) {
    const itemReading: ColumnParseOptions = {
      name: reading.name,
      type: item,
      isInferred: reading.isInferred,
      nulls: NullValues.NONE,
    };
    return decodeLists(cells, reading, (items) => decodeAs(items, itemReading, field));
  }
  if (type === 'vector') {
    const restsOnSize = reading.isInferred && field.type === 'vector' && !field.sparse;
    return decodeVectors(cells, reading, restsOnSize ? field.size : undefined);
  }
  if (type === 'json') return decodeJson(cells, reading);
  if (type === 'binary') return decodeBinary(cells, reading);
  return (SCALAR_DECODERS[type] ?? decodeStrings)(cells, reading);
}

/** The cells to copy to the output. Only a decimal comma is changed, since other tools would not read it. */
function rawCells(cells: Cells, { numbers }: Notation, { source }: Field): TextColumn {
  if (cells.isJson) return jsonText(cells);
  const column = plainText(cells);
  if (numbers !== 'comma' || source?.keepsDecimalComma) return column;
  return rewriteCells(column, (row) => {
    const start = trimStart(column.bytes, column.starts[row], column.ends[row]);
    return plainNumber(decodeUtf8(column.bytes, start, trimEnd(column.bytes, start, column.ends[row])), numbers);
  });
}

export function decodeColumn(cells: Cells, field: Field, nulls: NullValues, keepsRaw: boolean): Column {
  const notation = notationOf(field);
  const raw = keepsRaw ? rawCells(cells, notation, field) : undefined;
  if (raw && field.source?.isPassThrough) return { ...raw, raw };
  const reading: ColumnParseOptions = {
    numbers: notation.numbers,
    dateOrder: notation.dateOrder,
    isLenient: notation.isLenient,
    name: field.name,
    type: field.type,
    isInferred: field.source?.inferred === true,
    nulls,
  };
  const column = decodeAs(cells, reading, field);
  return raw ? { ...column, raw } : column;
}
