// Sorts strings by their bytes.
import { Arena, arena } from '../arena.ts';
import { SortTextKernel } from '../kernel-bindings.ts';
import type { ByteRanges } from './text.ts';

const threadKernel = new SortTextKernel(arena);

const DIGIT_COUNT_BYTES = 2 ** 15;
const BYTES_PER_STRING = 29;
/** The thread's arena never shrinks, so a larger sort gets a memory of its own. */
const MAX_BYTES_IN_ARENA = 2 ** 26;

/** The most memory that a sort of these strings takes. */
export function bytesToSort({ bytes, starts }: ByteRanges): number {
  return bytes.length + BYTES_PER_STRING * starts.length;
}

/** Sorts each group of `rows` in place. The groups follow each other, and `ranks` has each byte's place in the order. */
export function sortGroups(text: ByteRanges, rows: Int32Array, groupEnds: readonly number[], ranks: Uint8Array): void {
  const fitsArena = bytesToSort(text) <= MAX_BYTES_IN_ARENA;
  const memory = fitsArena ? arena : new Arena();
  const kernel = fitsArena ? threadKernel : new SortTextKernel(memory);
  memory.beginFrame();
  const rowsAt = memory.copyIn(rows);
  const keys = memory.alloc(8 * rows.length);
  const scratch = memory.alloc(8 * rows.length);
  const stack = memory.alloc(rows.length + 12);
  const counts = memory.alloc(DIGIT_COUNT_BYTES);
  const strings = [memory.addressOf(text.bytes), memory.addressOf(text.starts), memory.addressOf(text.ends)] as const;
  kernel.setStrings(...strings, memory.addressOf(ranks));
  let start = 0;
  for (const end of groupEnds) {
    kernel.sortRows(rowsAt + 4 * start, end - start, keys, scratch, stack, counts);
    start = end;
  }
  rows.set(memory.view(Int32Array, rowsAt, rows.length));
}
