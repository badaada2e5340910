// Selects values by position.
import { type Borrowed, classOf, type Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { TakeKernel } from '../kernel-bindings.ts';

const kernel = new TakeKernel(arena);

/** Fewer rows are done by a plain loop before the kernel is called. */
const MIN_ROWS = 128;
/** The arena never shrinks, so the arrays of a whole table stay out of it. */
const MAX_LENGTH = 2 ** 21;
/** The kernel needs a copy of the values, which for a few rows would be most of the work. */
const MAX_VALUES_PER_ROW = 16;

type Values = Uint8Array | Int32Array | Float32Array | Float64Array | BigInt64Array;

/** Whether a kernel that looks up `rows` rows among `length` values is worth the copying. */
export function suitsKernel(rows: number, length: number): boolean {
  return rows >= MIN_ROWS && Math.max(rows, length) <= MAX_LENGTH && length <= MAX_VALUES_PER_ROW * rows;
}

/** Undefined if a row is out of range. */
export function takeValues<T extends Values>(values: T, rows: Int32Array): Owned<T> | undefined {
  const width = values.BYTES_PER_ELEMENT;
  arena.beginFrame();
  const out = arena.alloc(width * rows.length);
  if (!kernel.takeValues(arena.addressOf(values), values.length, width, arena.addressOf(rows), rows.length, out)) {
    return undefined;
  }
  return arena.copyOut(classOf(values), out, rows.length);
}

/** The values of the rows that are not null. */
export function dropNulls<T extends Float64Array | BigInt64Array>(values: T, nulls: Uint8Array): Borrowed<T> {
  arena.beginFrame();
  const out = arena.alloc(8 * nulls.length);
  const count = kernel.dropNulls(arena.addressOf(values), arena.addressOf(nulls), nulls.length, out);
  return arena.borrow(classOf(values), out, count);
}
