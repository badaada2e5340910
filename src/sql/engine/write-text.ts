// Writes strings in DuckDB's own layout, since a native call for each row would take most of a statement's time.
import { isUtf8 } from 'node:buffer';
import duckdb, { type Vector } from '@duckdb/node-bindings';
import { copyRange, viewOf } from '../../table/byte-ranges.ts';
import type { TextColumn } from '../../table/columns.ts';
import { stringAt } from '../../table/text.ts';
import { INLINE_OFFSET, MAX_INLINE_BYTES, POINTER_OFFSET, STRING_BYTES } from './memory-layout.ts';

const LAST_ASCII = 127;
/** Past this, the strings are long enough that a call for each costs little, and a copy of all would cost memory. */
const MAX_JOINED_BYTES = 2 ** 22;

interface Rows {
  readonly text: TextColumn;
  /** The row that becomes the vector's first. */
  readonly first: number;
  readonly rows: readonly number[];
}

/** Undefined if they are too long, or if one is not UTF-8. An ASCII byte between them keeps that test apart. */
function joinedStrings({ text, rows }: Rows): Uint8Array | undefined {
  const { starts, ends } = text;
  let size = 0;
  for (const row of rows) size += ends[row] - starts[row] + 1;
  if (size > MAX_JOINED_BYTES) return undefined;
  const joined = Buffer.alloc(size);
  const [from, to] = [viewOf(text.bytes), viewOf(joined)];
  let used = 0;
  for (const row of rows) {
    copyRange(from, starts[row], ends[row] - starts[row], to, used);
    used += ends[row] - starts[row] + 1;
  }
  return isUtf8(joined) ? joined : undefined;
}

/** Stores the strings as one value, which the vector owns, and makes each row's cell point at its part of that. */
function pointInto(joined: Uint8Array, vector: Vector, cells: DataView, { text, first, rows }: Rows): void {
  duckdb.vector_assign_string_element_len(vector, 0, joined);
  const stored = viewOf(duckdb.vector_get_data(vector, STRING_BYTES));
  if (stored.getUint32(0, true) !== joined.length) throw new TypeError('DuckDB did not store the strings');
  const low = stored.getUint32(POINTER_OFFSET, true);
  const high = stored.getUint32(POINTER_OFFSET + 4, true);
  const source = viewOf(joined);
  let offset = 0;
  for (const row of rows) {
    const cell = (row - first) * STRING_BYTES;
    const length = text.ends[row] - text.starts[row];
    cells.setUint32(cell, length, true);
    cells.setUint32(cell + INLINE_OFFSET, source.getUint32(offset, true), true);
    cells.setUint32(cell + POINTER_OFFSET, low + offset, true);
    cells.setUint32(cell + POINTER_OFFSET + 4, low + offset >= 2 ** 32 ? high + 1 : high, true);
    offset += length + 1;
  }
}

/** Writes the rows from `start` up to `end`. */
export function writeText(vector: Vector, text: TextColumn, start: number, end: number, isBinary: boolean): void {
  if (start === end) return;
  const { bytes, starts, ends } = text;
  const cells = new Uint8Array((end - start) * STRING_BYTES);
  const longRows: number[] = [];
  const uncheckedRows: number[] = [];
  for (let row = start; row < end; row++) {
    const length = ends[row] - starts[row];
    if (length > MAX_INLINE_BYTES) {
      longRows.push(row);
      continue;
    }
    const cell = (row - start) * STRING_BYTES;
    let allBits = 0;
    cells[cell] = length;
    for (let at = 0; at < length; at++) {
      const byte = bytes[starts[row] + at];
      cells[cell + INLINE_OFFSET + at] = byte;
      allBits |= byte;
    }
    if (allBits > LAST_ASCII) uncheckedRows.push(row);
  }
  const long = { text, first: start, rows: longRows };
  const joined = longRows.length > 1 && !isBinary ? joinedStrings(long) : undefined;
  if (joined) pointInto(joined, vector, viewOf(cells), long);
  duckdb.copy_data_to_vector(vector, 0, cells.buffer, 0, cells.length);
  for (const row of joined ? uncheckedRows : [...uncheckedRows, ...longRows]) {
    // Text goes as a string, since DuckDB would take bytes that are not UTF-8 for a null.
    if (isBinary) duckdb.vector_assign_string_element_len(vector, row - start, bytes.subarray(starts[row], ends[row]));
    else duckdb.vector_assign_string_element(vector, row - start, stringAt(text, row));
  }
}
