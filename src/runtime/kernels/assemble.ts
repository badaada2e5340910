// Concatenates number and vector columns, row by row, into one CSR matrix.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { AssembleKernel } from '../kernel-bindings.ts';

const kernel = new AssembleKernel(arena);

/** The kernel's description of a part is seven 32-bit words. */
const PART_BYTES = 28;

export interface AssemblyPart {
  readonly values: Float64Array;
  /** The CSR offsets and indices of a vector column; null for a number column. */
  readonly offsets: Int32Array | null;
  readonly indices: Int32Array | null;
  /** A null row becomes NaN in each of the part's slots. */
  readonly nulls: Uint8Array | null;
  readonly width: number;
  /** Whether a zero in a number column is stored. */
  readonly storesZeros: boolean;
}

export interface Assembly {
  readonly size: number;
  readonly offsets: Borrowed<Int32Array>;
  /** Null if every row stores every slot. */
  readonly indices: Borrowed<Int32Array> | null;
  readonly values: Borrowed<Float64Array>;
  /** Some part had a null, or a number column had a NaN. */
  readonly hasNaN: boolean;
}

/** `maxValues` is an upper bound on the values that the result stores. */
export function assembleVectors(parts: readonly AssemblyPart[], rows: number, maxValues: number): Assembly {
  arena.beginFrame();
  const offsetsAt = arena.alloc(4 * (rows + 1));
  const valuesAt = arena.alloc(8 * maxValues);
  const indicesAt = arena.alloc(4 * maxValues);
  const partsAt = arena.alloc(PART_BYTES * parts.length);
  let size = 0;
  let partAt = partsAt;
  for (const part of parts) {
    arena.writeInt32(partAt, arena.addressOf(part.values));
    arena.writeInt32(partAt + 4, arena.addressOf(part.offsets));
    arena.writeInt32(partAt + 8, arena.addressOf(part.indices));
    arena.writeInt32(partAt + 12, arena.addressOf(part.nulls));
    arena.writeInt32(partAt + 16, size);
    arena.writeInt32(partAt + 20, part.width);
    arena.writeInt32(partAt + 24, part.storesZeros ? 1 : 0);
    size += part.width;
    partAt += PART_BYTES;
  }
  const hasNaN = kernel.assemble(partsAt, parts.length, rows, offsetsAt, indicesAt, valuesAt);
  const offsets = arena.borrow(Int32Array, offsetsAt, rows + 1);
  const stored = offsets[rows];
  const values = arena.borrow(Float64Array, valuesAt, stored);
  const indices = stored === rows * size ? null : arena.borrow(Int32Array, indicesAt, stored);
  return { size, offsets, indices, values, hasNaN };
}
