// Writes Parquet's repetition and definition levels for flat columns, and for lists that have no null items.
import { arena } from '../arena.ts';
import { ParquetLevelsKernel } from '../kernel-bindings.ts';

const kernel = new ParquetLevelsKernel(arena);

/** Bit-packed levels, all of which start as `maxLevel`. */
interface LevelBuffer {
  readonly bytes: Uint8Array;
  readonly maxLevel: number;
  readonly width: number;
}

/**
 * Updates both buffers, and returns the number of levels: one for each item, null list and empty list. `nullLevels` has
 * a null row's definition level plus one, and 0 for other rows. `emptyLevel` is the definition level of an empty list.
 */
export function writeListLevels(
  offsets: Int32Array,
  nullLevels: Uint8Array | undefined,
  emptyLevel: number,
  repetition: LevelBuffer,
  definition: LevelBuffer,
): number {
  arena.beginFrame();
  const repetitionAt = arena.copyIn(repetition.bytes);
  const definitionAt = arena.copyIn(definition.bytes);
  const count = kernel.addLists(
    arena.addressOf(offsets),
    arena.addressOf(nullLevels),
    offsets.length - 1,
    emptyLevel,
    definition.maxLevel,
    definition.width,
    repetitionAt,
    definitionAt,
  );
  repetition.bytes.set(arena.view(Uint8Array, repetitionAt, repetition.bytes.length));
  definition.bytes.set(arena.view(Uint8Array, definitionAt, definition.bytes.length));
  return count;
}

/** Writes the definition levels of a flat column, which take one bit each. Returns how many rows are null. */
export function writeFlatLevels(nulls: Uint8Array, definition: Uint8Array): number {
  const rows = nulls.length;
  arena.beginFrame();
  const bitsAt = arena.alloc(definition.length);
  const nullsAt = arena.alloc(rows + 16);
  arena.write(nulls, nullsAt);
  arena.view(Uint8Array, nullsAt + rows, 16).fill(0);
  const nullCount = kernel.packValidity(nullsAt, rows, bitsAt);
  definition.set(arena.view(Uint8Array, bitsAt, Math.ceil(rows / 8)));
  return nullCount;
}
