// Orders rows by their partition, and by keys within it. Rows that tie keep their order.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { SortPartitionsKernel } from '../kernel-bindings.ts';

const kernel = new SortPartitionsKernel(arena);
const SPARE_BYTES_PER_ROW = 6;

export interface GroupedRows {
  /** The rows in their new order, and each row's position in that. */
  readonly rows: Owned<Int32Array>;
  readonly positions: Owned<Int32Array>;
  /** Group g has the positions from `offsets[g]` up to `offsets[g + 1]`, and may be empty. */
  readonly offsets: Owned<Int32Array>;
}

export interface SortedPartitions extends GroupedRows {
  /** The offsets of the groups of peers, which are the rows of a partition that tie in all keys. */
  readonly peerOffsets: Owned<Int32Array>;
  /** The first sort key by position. */
  readonly firstKey: Owned<Float64Array> | undefined;
}

/** The addresses of the arrays of `GroupedRows`, in a new frame. */
function countingSort(ids: Int32Array, shift: number, mask: number, groups: number): Record<keyof GroupedRows, number> {
  arena.beginFrame();
  const [rows, positions, offsets] = [
    arena.alloc(ids.byteLength),
    arena.alloc(ids.byteLength),
    arena.alloc(4 * (groups + 1)),
  ];
  kernel.findPositions(arena.addressOf(ids), ids.length, shift, mask, groups, offsets, positions);
  kernel.invert(positions, ids.length, rows);
  return { rows, positions, offsets };
}

function copiedOut(at: Record<keyof GroupedRows, number>, length: number, groups: number): GroupedRows {
  return {
    rows: arena.copyOut(Int32Array, at.rows, length),
    positions: arena.copyOut(Int32Array, at.positions, length),
    offsets: arena.copyOut(Int32Array, at.offsets, groups + 1),
  };
}

/** Groups the rows by the lowest `bits` bits of their ids. */
export function groupByLowBits(ids: Int32Array, bits: number): GroupedRows {
  return copiedOut(countingSort(ids, 0, 2 ** bits - 1, 2 ** bits), ids.length, 2 ** bits);
}

/**
 * A row's partition is `id >> shift`, which is below `partitions`. Each key orders the rows that tie in those before it,
 * and holds no NaN.
 */
export function sortPartitions(
  ids: Int32Array,
  shift: number,
  partitions: number,
  keysOfRows: readonly Float64Array[],
): SortedPartitions {
  const { length } = ids;
  const at = countingSort(ids, shift, -1, partitions);
  const [scratch, keys, spare] = [
    arena.alloc(8 * length),
    arena.alloc(8 * length),
    arena.alloc(SPARE_BYTES_PER_ROW * length),
  ];
  const runLists = [arena.alloc(4 * (length + 1)), arena.alloc(4 * (length + 1))];
  let peers = at.offsets;
  let peerCount = partitions;
  let firstKey: Owned<Float64Array> | undefined;
  for (const [position, key] of keysOfRows.entries()) {
    const runs = runLists[position % 2];
    peerCount = kernel.sortRanges(arena.addressOrCopyTo(key, scratch), at.rows, peers, peerCount, keys, spare, runs);
    peers = runs;
    firstKey ??= arena.copyOut(Float64Array, keys, length);
  }
  kernel.invert(at.rows, length, at.positions);
  return {
    ...copiedOut(at, length, partitions),
    peerOffsets: arena.copyOut(Int32Array, peers, peerCount + 1),
    firstKey,
  };
}
