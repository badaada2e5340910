// Runs a function of one string on a whole column's bytes, and makes a string only of the rows that need it.
import { DataError, RowError } from '../../errors.ts';
import { isNull, type TextColumn } from '../../table/columns.ts';
import { stringAt, TextBuilder } from '../../table/text.ts';

/** Adds one row to `results`, or returns false and adds nothing if the text is not of the usual form. */
export type TextScan = (bytes: Uint8Array, start: number, end: number, results: TextBuilder) => boolean;

/** Throws a RowError for the first bad value. */
export type ColumnFunction = (column: TextColumn) => TextColumn;

const GUESSED_RESULT_BYTES = 16;

/** `general` gives the same answers as `scan`, for any text. */
export function columnFunction(scan: TextScan, general: (text: string) => string | null): ColumnFunction {
  return (column) => {
    const { starts, ends, length } = column;
    // V8 deoptimises a hot loop that sees both Buffers and plain Uint8Arrays.
    const bytes = new Uint8Array(column.bytes.buffer, column.bytes.byteOffset, column.bytes.length);
    const results = new TextBuilder(length, GUESSED_RESULT_BYTES * length);
    try {
      for (let row = 0; row < length; row++) {
        if (isNull(column, row)) results.add(null);
        else if (!scan(bytes, starts[row], ends[row], results)) results.add(general(stringAt(column, row)));
      }
    } catch (error) {
      throw error instanceof DataError ? new RowError(results.length, error.message, error.hint) : error;
    }
    return results.finish();
  };
}

/** Whether the bytes from `start` on are those of `wanted`. The caller checks that there are enough. */
export function hasBytesAt(bytes: Uint8Array, start: number, wanted: Uint8Array): boolean {
  for (let at = 0; at < wanted.length; at++) {
    if (bytes[start + at] !== wanted[at]) return false;
  }
  return true;
}
