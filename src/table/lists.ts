// Errors inside list columns.
import { RowError } from '../errors.ts';

/** Runs work on a list column's items, and maps the item position in any RowError to the row that holds the item. */
export function withListRowErrors<Result>(offsets: Int32Array, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    throw new RowError(offsets.findIndex((offset) => offset > error.row) - 1, error.message, error.hint);
  }
}
