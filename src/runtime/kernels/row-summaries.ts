// What a search must know of each row of a vector column, and the narrowing of doubles that came from floats.
import type { Borrowed, Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { RowSummariesKernel } from '../kernel-bindings.ts';

const kernel = new RowSummariesKernel(arena);

export interface RowSummaries {
  /** The largest magnitude of each row. It is not finite if any of the row's values is not. */
  readonly magnitudes: Owned<Float64Array>;
  /** A hash of each row's values. */
  readonly hashes: Owned<Int32Array>;
}

/** The values stay in the arena for `narrowToFloats`, so they must not change during the batch. */
export function summarizeRows(offsets: Int32Array, values: Float64Array, rows: number): RowSummaries {
  arena.beginFrame();
  const valuesAt = arena.pin(values);
  const magnitudesAt = arena.alloc(8 * rows);
  const hashesAt = arena.alloc(4 * rows);
  kernel.summarizeRows(arena.addressOf(offsets), valuesAt, rows, magnitudesAt, hashesAt);
  return {
    magnitudes: arena.copyOut(Float64Array, magnitudesAt, rows),
    hashes: arena.copyOut(Int32Array, hashesAt, rows),
  };
}

/** The values as 32-bit floats, or undefined if that would change any. */
export function narrowToFloats(values: Float64Array): Borrowed<Float32Array> | undefined {
  if (values.length === 0 || Math.fround(values[0]) !== values[0]) return undefined;
  arena.beginFrame();
  const out = arena.alloc(4 * values.length);
  const fits = kernel.narrowToFloats(arena.addressOf(values), values.length, out);
  return fits ? arena.borrow(Float32Array, out, values.length) : undefined;
}
