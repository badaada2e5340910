// The errors for a damaged or unreadable Parquet file.
import { DataError, FeatmillError, printable } from '../../../errors.ts';

/** Explains an error from a decoder. Anything but an I/O error means that the file is damaged. */
export function asReadError(error: unknown, what: string): FeatmillError {
  if (error instanceof FeatmillError) return error;
  const { message, syscall } = error as NodeJS.ErrnoException;
  const reason = printable(String(message).slice(0, 200));
  if (syscall) return new DataError(`cannot read ${what}: ${reason}`, 'check that the file is there and readable');
  return new DataError(`${what} is damaged (${reason})`, 'copy or write the Parquet file again');
}

export function check(condition: unknown, fault: string): asserts condition {
  if (!condition) throw new RangeError(fault);
}

export const WRONG_PAGE_SIZE = 'a page is not of the size that its header gives';
