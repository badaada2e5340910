// Parses the cells of a text format that are ISO 8601 dates or timestamps, and marks the rest for a slower parser.
import type { TypedArrayClass } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { ParseTimesKernel } from '../kernel-bindings.ts';
import type { ParsedCells } from './parse-numbers.ts';
import type { ByteRanges } from './text.ts';

const kernel = new ParseTimesKernel(arena);

function parse<T extends Float64Array | BigInt64Array>(
  { bytes, starts, ends }: ByteRanges,
  Kind: TypedArrayClass<T>,
  asDays: boolean,
): ParsedCells<T> {
  const rows = starts.length;
  arena.beginFrame();
  const bytesAt = arena.pin(bytes);
  const valuesAt = arena.alloc(8 * rows);
  const pendingAt = arena.alloc(rows);
  const ranges = [bytesAt, arena.addressOf(starts), arena.addressOf(ends)] as const;
  const hasPending = kernel.parsePlainTimes(...ranges, rows, asDays, valuesAt, pendingAt);
  return {
    values: arena.borrow(Kind, valuesAt, rows),
    pending: hasPending ? arena.borrow(Uint8Array, pendingAt, rows) : null,
  };
}

/** As days from 1970. */
export function plainDates(cells: ByteRanges): ParsedCells<Float64Array> {
  return parse(cells, Float64Array, true);
}

/** As microseconds from 1970. A time must have its seconds, and an offset with minutes its colon. */
export function plainTimestamps(cells: ByteRanges): ParsedCells<BigInt64Array> {
  return parse(cells, BigInt64Array, false);
}
