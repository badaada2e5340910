// Dictionary-encodes a column of whole numbers as their decimal spellings, with no JavaScript string for any.
import type { Borrowed, StringList } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { IntegerLabelsKernel } from '../kernel-bindings.ts';
import { writePower } from './print-rows.ts';

const kernel = new IntegerLabelsKernel(arena, { shortest: { writePower } });

const LONGEST_LONG = 20;

/** A null has the code -1. Undefined if a double is not a safe integer, or is -0. There must be a row. */
export function encodeIntegers(
  values: Float64Array | BigInt64Array,
  nulls: Uint8Array | null,
): { codes: Borrowed<Int32Array>; labels: StringList } | undefined {
  const rows = values.length;
  const bits = Math.ceil(Math.log2(rows)) + 2;
  arena.beginFrame();
  const codes = arena.alloc(4 * rows);
  const [valuesAt, nullsAt] = [arena.copyIn(values), arena.addressOf(nulls)];
  if (values instanceof Float64Array && !kernel.doublesToLongs(valuesAt, nullsAt, rows)) return undefined;
  const count = kernel.encodeLongs(valuesAt, nullsAt, rows, arena.alloc(4 * 2 ** bits), bits, codes);
  const [bytesAt, offsetsAt] = [arena.alloc(LONGEST_LONG * count), arena.alloc(4 * (count + 1))];
  kernel.printLongs(valuesAt, count, bytesAt, offsetsAt);
  const offsets = arena.copyOut(Int32Array, offsetsAt, count + 1);
  const labels = { bytes: arena.copyOut(Uint8Array, bytesAt, offsets[count]), offsets };
  return { codes: arena.borrow(Int32Array, codes, rows), labels };
}
