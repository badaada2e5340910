// Moves whole numbers between longs and doubles, and measures whether doubles hold them exactly.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { WholeNumbersKernel } from '../kernel-bindings.ts';
import type { MaskedDoubles } from './narrow-ints.ts';

const kernel = new WholeNumbersKernel(arena);

export function longsToDoubles(longs: BigInt64Array): Owned<Float64Array> {
  arena.beginFrame();
  const at = arena.copyIn(longs);
  kernel.longsToDoubles(at, longs.length, at);
  return arena.copyOut(Float64Array, at, longs.length);
}

export function doublesToLongs(doubles: Float64Array): Owned<BigInt64Array> {
  arena.beginFrame();
  const at = arena.copyIn(doubles);
  kernel.doublesToLongs(at, doubles.length, at);
  return arena.copyOut(BigInt64Array, at, doubles.length);
}

/** Of the values that are not null. With NaN among them it is NaN. */
export function largestMagnitude({ values, nulls }: MaskedDoubles): number {
  arena.beginFrame();
  return kernel.largestMagnitude(arena.addressOf(values), arena.addressOf(nulls), values.length);
}

/** Of the values that are not null. */
export function sumOfMagnitudes({ values, nulls }: MaskedDoubles): number {
  arena.beginFrame();
  return kernel.sumOfMagnitudes(arena.addressOf(values), arena.addressOf(nulls), values.length);
}
