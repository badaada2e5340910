// Writes the rows of CSV and JSON Lines. The text is that of the plain printers in src/formats/cells/print.ts.
import { copyNumeral, putAscii, putDigits, putInteger, putShortest } from './parts/numerals';
import { POWER_TABLE_BYTES } from './parts/shortest';

/** Passes the text from the start of the buffer up to `end` to JavaScript. */
declare function flush(end: usize): void;

enum Form {
  Double,
  Int,
  Long,
  /** Text that is written as it is. */
  Printed,
  /** Text that is quoted and escaped as the format needs. */
  String,
  DenseVector,
  SparseVector,
  /** Dense in the rows that store every slot. */
  VectorByRow,
}

// A column is described by eight words. An array that it lacks has the address 0.
const FORM = 0;
const NULLS = 4;
/** The bounds of the text before each of its cells. */
const PREFIX_START = 8;
const PREFIX_END = 12;
/** Its numbers, or the bytes of its text. */
const VALUES = 16;
/** For a vector, the offsets and the indices. */
const STARTS = 20;
const ENDS = 24;
const SIZE = 28;
const COLUMN_BYTES: usize = 32;

const LINE_FEED: u8 = 10;
const CARRIAGE_RETURN: u8 = 13;
const QUOTE: u8 = 34;
const COMMA: u8 = 44;
const MINUS: u8 = 45;
const OPEN_OBJECT: u8 = 123;

/** Fewer bytes than this are written between two checks for a full buffer. */
const RESERVE_BYTES = 256;
const CACHE_BITS = 13;
const CACHE_ENTRIES = 1 << CACHE_BITS;
/** A entry holds the bits of a double, 31 bytes for its text, and the text's length. */
const ENTRY_BYTES = 40;
export const scratchBytes: usize = POWER_TABLE_BYTES + CACHE_ENTRIES * ENTRY_BYTES;

let isJson = false;
let delimiter: u8 = 0;
let escapes: usize = 0;
let powers: usize = 0;
let cache: usize = 0;
let buffer: usize = 0;
let limit: usize = 0;

function flushIfFull(at: usize): usize {
  if (at < limit) return at;
  flush(at);
  return buffer;
}

function putByteIf(isWanted: bool, at: usize, byte: u8): usize {
  store<u8>(at, byte);
  return at + usize(isWanted);
}

function putBytes(start: usize, from: usize, to: usize): usize {
  let at = start;
  for (let next = from; next < to; next += 16) {
    at = inline.always(flushIfFull(at));
    v128.store(at, v128.load(next));
    at += min<usize>(to - next, 16);
  }
  return at;
}

/** An empty cell needs quotes too: without them it is a null. */
function csvNeedsQuotes(from: usize, to: usize): bool {
  for (let next = from; next < to; next += 16) {
    const bytes = v128.load(next);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE)), i8x16.eq(bytes, i8x16.splat(delimiter)));
    const breaks = v128.or(i8x16.eq(bytes, i8x16.splat(LINE_FEED)), i8x16.eq(bytes, i8x16.splat(CARRIAGE_RETURN)));
    const first = usize(ctz(i8x16.bitmask(v128.or(marks, breaks))));
    if (first < min<usize>(to - next, 16)) return true;
  }
  return from === to;
}

function putString(start: usize, from: usize, to: usize): usize {
  if (!isJson && !csvNeedsQuotes(from, to)) return putBytes(start, from, to);
  let at = putAscii(start, '"');
  for (let next = from; next < to; next++) {
    const spelling = load<u64>(escapes + 8 * usize(load<u8>(next)));
    at = inline.always(flushIfFull(at));
    store<u64>(at, spelling);
    at += usize(spelling >> 56);
  }
  return putAscii(at, '"');
}

function putNonFinite(start: usize, value: f64): usize {
  const at = putByteIf(value < 0, putByteIf(isJson, start, QUOTE), MINUS);
  return putByteIf(isJson, putAscii(at, abs(value) > 0 ? 'Infinity' : 'NaN'), QUOTE);
}

/** Real columns repeat their values, and a copy is several times as quick as finding the digits. */
function putCached(at: usize, value: f64): usize {
  const bits = reinterpret<u64>(value);
  const entry = cache + ENTRY_BYTES * (((u32(bits) ^ u32(bits >> 32)) * 0x9e3779b1) >> (32 - CACHE_BITS));
  if (load<u64>(entry) === bits) {
    inline.always(copyNumeral(at, entry + 8));
    return at + load<u8>(entry, ENTRY_BYTES - 1);
  }
  const end = putShortest(at, value, powers);
  store<u64>(entry, bits);
  inline.always(copyNumeral(entry + 8, at));
  store<u8>(entry, u8(end - at), ENTRY_BYTES - 1);
  return end;
}

function putDouble(start: usize, value: f64): usize {
  const size = abs(value);
  if (!(size <= f64.MAX_VALUE)) return putNonFinite(start, value);
  const at = putByteIf(reinterpret<i64>(value) < 0, start, MINUS);
  if (size > f64.MAX_SAFE_INTEGER || size !== floor(size)) return putCached(at, size);
  return inline.always(putAscii(putDigits(at, u64(i64(size))), '.0'));
}

function putInt(at: usize, value: f64): usize {
  return f64(i64(value)) === value ? putInteger(at, i64(value)) : putDouble(at, value);
}

function putDense(start: usize, column: usize, from: usize, to: usize): usize {
  const values = load<usize>(column, VALUES);
  const indices = load<usize>(column, ENDS);
  const size = load<usize>(column, SIZE);
  let at = putAscii(start, '[');
  let next = from;
  for (let slot: usize = 0; slot < size; slot++) {
    const isStored = indices === 0 || (next < to && load<usize>(indices + 4 * next) === slot);
    at = putByteIf(slot > 0, inline.always(flushIfFull(at)), COMMA);
    at = putDouble(at, isStored ? load<f64>(values + 8 * next++) : 0);
  }
  return putAscii(at, ']');
}

/** The slots, or else the values, of all that is not zero. */
function putNonZeros(start: usize, column: usize, from: usize, to: usize, wantsSlots: bool): usize {
  const values = load<usize>(column, VALUES);
  const indices = load<usize>(column, ENDS);
  let at = start;
  let hasAny = false;
  for (let next = from; next < to; next++) {
    const value = load<f64>(values + 8 * next);
    if (value === 0) continue;
    at = putByteIf(hasAny, inline.always(flushIfFull(at)), COMMA);
    hasAny = true;
    if (wantsSlots) at = putDigits(at, indices === 0 ? next - from : load<usize>(indices + 4 * next));
    else at = putDouble(at, value);
  }
  return at;
}

function putSparse(start: usize, column: usize, from: usize, to: usize): usize {
  let at = putDigits(putAscii(start, isJson ? '{"size":' : '('), load<usize>(column, SIZE));
  at = putNonZeros(putAscii(at, isJson ? ',"indices":[' : ',['), column, from, to, true);
  at = putNonZeros(putAscii(at, isJson ? '],"values":[' : '],['), column, from, to, false);
  return putAscii(at, isJson ? ']}' : '])');
}

function putVector(start: usize, column: usize, row: usize): usize {
  const form = load<i32>(column, FORM);
  const size = load<usize>(column, SIZE);
  const from = load<usize>(load<usize>(column, STARTS) + 4 * row);
  const to = load<usize>(load<usize>(column, STARTS) + 4 * row, 4);
  const isDense = form === Form.DenseVector || (form === Form.VectorByRow && to - from === size);
  const needsQuotes = !isJson && delimiter === COMMA && (!isDense || size > 1);
  const at = putByteIf(needsQuotes, start, QUOTE);
  return putByteIf(needsQuotes, isDense ? putDense(at, column, from, to) : putSparse(at, column, from, to), QUOTE);
}

function putCell(at: usize, column: usize, row: usize): usize {
  const nulls = load<usize>(column, NULLS);
  if (nulls !== 0 && load<u8>(nulls + row) === 1) return isJson ? putAscii(at, 'null') : at;
  const form = load<i32>(column, FORM);
  const values = load<usize>(column, VALUES);
  if (form === Form.Double) return putDouble(at, load<f64>(values + 8 * row));
  if (form === Form.Int) return putInt(at, load<f64>(values + 8 * row));
  if (form === Form.Long) return putInteger(at, load<i64>(values + 8 * row));
  if (form >= Form.DenseVector) return putVector(at, column, row);
  const from = values + load<usize>(load<usize>(column, STARTS) + 4 * row);
  const to = values + load<usize>(load<usize>(column, ENDS) + 4 * row);
  return form === Form.String ? putString(at, from, to) : putBytes(at, from, to);
}

/**
 * `mark` is CSV's delimiter, or 0 for JSON. `escapeTable` has 8 bytes for each byte value: how it is written inside
 * quotes, and in the last the length of that. `scratch` has `scratchBytes`.
 */
export function configure(mark: u8, escapeTable: usize, scratch: usize): void {
  isJson = mark === 0;
  delimiter = mark;
  escapes = escapeTable;
  powers = scratch;
  cache = scratch + POWER_TABLE_BYTES;
  memory.fill(scratch, 0, scratchBytes);
}

/** The text goes through `out`, and is handed over whenever that is nearly full. */
export function printRows(columns: usize, columnCount: usize, rows: usize, out: usize, outBytes: usize): void {
  buffer = out;
  limit = out + outBytes - RESERVE_BYTES;
  let at = buffer;
  for (let row: usize = 0; row < rows; row++) {
    at = putByteIf(isJson, flushIfFull(at), OPEN_OBJECT);
    for (let column = columns; column < columns + COLUMN_BYTES * columnCount; column += COLUMN_BYTES) {
      at = inline.always(putBytes(at, load<usize>(column, PREFIX_START), load<usize>(column, PREFIX_END)));
      at = inline.always(putCell(at, column, row));
    }
    at = putAscii(at, isJson ? '}\n' : '\n');
  }
  flush(at);
}
