import { RowError } from '../errors.ts';

/** Gives a RowError about a list's item the row that holds it. */
export function withListRowErrors<Result>(offsets: Int32Array, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof RowError)) throw error;
    throw new RowError(offsets.findIndex((offset) => offset > error.row) - 1, error.message, error.hint);
  }
}
