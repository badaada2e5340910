// Parses the cells of a text format that are plain decimal numbers, and marks the rest for a slower parser.
import type { Borrowed, TypedArrayClass } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { ParseNumbersKernel } from '../kernel-bindings.ts';
import { leadingBitsOfPower } from '../powers-of-ten.ts';
import type { ByteRanges } from './text.ts';

const kernel = new ParseNumbersKernel(arena);

/** What the kernel returns if there are pending cells, and all are empty. */
const ONLY_EMPTY = 1;

export interface ParsedCells<T extends Float64Array | BigInt64Array> {
  readonly values: Borrowed<T>;
  /** 1 for each cell that was not parsed; null if all were. */
  readonly pending: Borrowed<Uint8Array> | null;
}

export interface PlainNumbers extends ParsedCells<Float64Array> {
  /** Every pending cell is empty, so `pending` is the mask of nulls. */
  readonly isSettled: boolean;
}

let powers: BigUint64Array | undefined;

function powersOfTen(): BigUint64Array {
  const { minPower, maxPower } = kernel;
  powers ??= new BigUint64Array(maxPower - minPower + 1).map((_, at) => leadingBitsOfPower(minPower + at)[1]);
  return powers;
}

/**
 * A plain number is digits with an optional minus and, if `allowsDecimals`, a point or an exponent. In JSON a quoted cell
 * is none. A few of many digits are left pending too.
 */
export function plainNumbers(cells: ByteRanges & { readonly isJson: boolean }, allowsDecimals: boolean): PlainNumbers {
  const rows = cells.starts.length;
  arena.beginFrame();
  // The columns of a chunk share its bytes, which pinning copies only once.
  const bytesAt = arena.pin(cells.bytes);
  const valuesAt = arena.alloc(8 * rows);
  const pendingAt = arena.alloc(rows);
  const startsAt = arena.addressOf(cells.starts);
  const endsAt = arena.addressOf(cells.ends);
  const { isJson } = cells;
  let pendingKinds = kernel.parseShortNumbers(
    bytesAt,
    startsAt,
    endsAt,
    rows,
    allowsDecimals,
    isJson,
    valuesAt,
    pendingAt,
  );
  if (pendingKinds > ONLY_EMPTY) {
    const powersAt = allowsDecimals ? arena.addressOf(powersOfTen()) : 0;
    const column = [bytesAt, startsAt, endsAt, rows] as const;
    pendingKinds = kernel.parseLongNumbers(...column, allowsDecimals, isJson, valuesAt, pendingAt, powersAt);
  }
  return {
    values: arena.borrow(Float64Array, valuesAt, rows),
    pending: pendingKinds === 0 ? null : arena.borrow(Uint8Array, pendingAt, rows),
    isSettled: pendingKinds <= ONLY_EMPTY,
  };
}

/** Calls a kernel with addresses and the count of rows, and gives whether any cell is pending. */
type CellParser = (
  bytes: number,
  starts: number,
  ends: number,
  rows: number,
  values: number,
  pending: number,
) => boolean;

/** Runs a kernel that parses each cell to eight bytes, or else marks it as pending. */
export function parseCells<T extends Float64Array | BigInt64Array>(
  { bytes, starts, ends }: ByteRanges,
  Kind: TypedArrayClass<T>,
  parse: CellParser,
): ParsedCells<T> {
  const rows = starts.length;
  arena.beginFrame();
  const bytesAt = arena.pin(bytes);
  const valuesAt = arena.alloc(8 * rows);
  const pendingAt = arena.alloc(rows);
  const hasPending = parse(bytesAt, arena.addressOf(starts), arena.addressOf(ends), rows, valuesAt, pendingAt);
  return {
    values: arena.borrow(Kind, valuesAt, rows),
    pending: hasPending ? arena.borrow(Uint8Array, pendingAt, rows) : null,
  };
}

/** A plain long is up to 18 digits with an optional minus. In JSON a quoted cell is none. */
export function plainLongs(cells: ByteRanges & { readonly isJson: boolean }): ParsedCells<BigInt64Array> {
  return parseCells(cells, BigInt64Array, (bytes, starts, ends, rows, values, pending) =>
    kernel.parsePlainLongs(bytes, starts, ends, rows, cells.isJson, values, pending),
  );
}
