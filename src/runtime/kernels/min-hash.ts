// MinHash buckets of sets, one for each row and table. Row r has `members` from `offsets[r]` up to `offsets[r + 1]`.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { MinHashKernel } from '../kernel-bindings.ts';

const kernel = new MinHashKernel(arena);

/** Spark's hash family. `coefficients` has a factor and a shift for each table. */
export function singleMinHashes(
  offsets: Int32Array,
  members: Int32Array,
  coefficients: Uint32Array,
): Owned<Int32Array> {
  const rows = offsets.length - 1;
  const tables = coefficients.length / 2;
  arena.beginFrame();
  const out = arena.alloc(4 * rows * tables);
  const coefficientsAt = arena.addressOf(coefficients);
  kernel.singleHashes(arena.addressOf(offsets), rows, arena.addressOf(members), coefficientsAt, tables, out);
  return arena.copyOut(Int32Array, out, rows * tables);
}

/** Banded MinHash: each table combines several hashes into one bucket. `factors` has an odd number for each hash. */
export function bandedMinHashes(
  offsets: Int32Array,
  members: Int32Array,
  factors: Uint32Array,
  tables: number,
  salt: number,
): Owned<Int32Array> {
  const rows = offsets.length - 1;
  arena.beginFrame();
  const out = arena.alloc(4 * rows * tables);
  const scratchAt = arena.alloc(factors.byteLength);
  const membersAt = arena.copyIn(members);
  const offsetsAt = arena.addressOf(offsets);
  const factorsAt = arena.addressOf(factors);
  kernel.scramble(membersAt, membersAt + members.byteLength, salt);
  kernel.bandedHashes(offsetsAt, rows, membersAt, factorsAt, tables, factors.length / tables, scratchAt, out);
  return arena.copyOut(Int32Array, out, rows * tables);
}
