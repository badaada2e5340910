// Parses the cells of a text format that are ISO 8601 dates or timestamps, and marks the rest for a slower parser.
import type { TypedArrayClass } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { ParseTimesKernel } from '../kernel-bindings.ts';
import { type ParsedCells, parseCells } from './parse-numbers.ts';
import type { ByteRanges } from './text.ts';

const kernel = new ParseTimesKernel(arena);

function parse<T extends Float64Array | BigInt64Array>(
  cells: ByteRanges,
  Kind: TypedArrayClass<T>,
  asDays: boolean,
): ParsedCells<T> {
  return parseCells(cells, Kind, (bytes, starts, ends, rows, values, pending) =>
    kernel.parsePlainTimes(bytes, starts, ends, rows, asDays, values, pending),
  );
}

/** As days from 1970. */
export function plainDates(cells: ByteRanges): ParsedCells<Float64Array> {
  return parse(cells, Float64Array, true);
}

/** As microseconds from 1970. A time must have its seconds, and an offset with minutes its colon. */
export function plainTimestamps(cells: ByteRanges): ParsedCells<BigInt64Array> {
  return parse(cells, BigInt64Array, false);
}
