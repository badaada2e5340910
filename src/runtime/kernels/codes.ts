// Works on the codes of dictionary-encoded columns, where -1 stands for a null.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { CodesKernel } from '../kernel-bindings.ts';

const kernel = new CodesKernel(arena);

interface Ranges {
  readonly starts: Borrowed<Int32Array>;
  readonly ends: Borrowed<Int32Array>;
}

/** The range of each code's entry, and an empty one at 0 for a null. */
export function lookUpRanges(codes: Int32Array, { starts, ends }: Ranges): Ranges {
  const rows = codes.length;
  arena.beginFrame();
  const startsAt = arena.alloc(4 * rows);
  const endsAt = arena.alloc(4 * rows);
  kernel.lookUpRanges(arena.addressOf(codes), rows, arena.addressOf(starts), arena.addressOf(ends), startsAt, endsAt);
  return { starts: arena.borrow(Int32Array, startsAt, rows), ends: arena.borrow(Int32Array, endsAt, rows) };
}

/** `table[code + 1]` for each code, so that `table[0]` serves nulls. */
export function recode(codes: Int32Array, table: Int32Array): Borrowed<Int32Array> {
  arena.beginFrame();
  const out = arena.alloc(codes.byteLength);
  kernel.recode(arena.addressOf(codes), codes.length, arena.addressOf(table), out);
  return arena.borrow(Int32Array, out, codes.length);
}

export function dropNullCodes(codes: Int32Array): Borrowed<Int32Array> {
  arena.beginFrame();
  const out = arena.alloc(codes.byteLength);
  return arena.borrow(Int32Array, out, kernel.dropNullCodes(arena.addressOf(codes), codes.length, out));
}

/** New codes in order of first use, for those below `size`. `used` has the old code of each. A null stays null. */
export function renumber(codes: Int32Array, size: number): { codes: Borrowed<Int32Array>; used: Borrowed<Int32Array> } {
  const rows = codes.length;
  arena.beginFrame();
  const out = arena.alloc(4 * rows);
  const usedAt = arena.alloc(4 * Math.min(rows, size));
  const tableAt = arena.alloc(4 * (size + 1));
  const count = kernel.renumber(arena.addressOf(codes), rows, size, tableAt, out, usedAt);
  return { codes: arena.borrow(Int32Array, out, rows), used: arena.borrow(Int32Array, usedAt, count) };
}
