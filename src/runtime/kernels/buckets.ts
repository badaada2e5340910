// Finds the bucket of each value among ascending splits.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { BucketsKernel } from '../kernel-bindings.ts';

const kernel = new BucketsKernel(arena);

/** A null gets 0. Undefined if a value is NaN, is -0, or is not from the first split up to the last. */
export function findBuckets(
  values: Float64Array,
  nulls: Uint8Array | null,
  splits: Float64Array,
): Borrowed<Float64Array> | undefined {
  arena.beginFrame();
  const out = arena.alloc(values.byteLength);
  const column = [arena.addressOf(values), arena.addressOf(nulls), values.length] as const;
  const areOrdinary = kernel.findBuckets(...column, arena.addressOf(splits), splits.length, out);
  return areOrdinary ? arena.borrow(Float64Array, out, values.length) : undefined;
}
