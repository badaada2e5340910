// Remembers the ids of keys that are small whole numbers in a table that they index directly, which saves hashing them.
import type { Owned } from '../../typed-arrays.ts';
import { Arena } from '../arena.ts';
import { DirectIndexKernel } from '../kernel-bindings.ts';

/** One key column of a batch: numbers, or codes with the key of each. */
export type IndexKeys =
  | { readonly values: Float64Array | BigInt64Array; readonly nulls: Uint8Array | null }
  | { readonly codes: Int32Array; readonly keysByCode: Int32Array };

/** The keys above `base` and up to `most`. */
interface Dimension {
  readonly base: number;
  readonly most: number;
}

const MAX_ENTRIES = 2 ** 23;
const LANES = 4;

const isEmpty = ({ base, most }: Dimension): boolean => most <= base;
const sizeOf = (dimension: Dimension): number => (isEmpty(dimension) ? 1 : dimension.most - dimension.base + 1);

/** With room to spare on the side that grows, so that it seldom grows again. */
function widened(old: Dimension | undefined, needed: Dimension): Dimension {
  if (!old || (isEmpty(old) && !isEmpty(needed))) return needed;
  if (isEmpty(needed) || (needed.base >= old.base && needed.most <= old.most)) return old;
  const spare = sizeOf(old) >> 2;
  return {
    base: needed.base < old.base ? needed.base - spare : old.base,
    most: needed.most > old.most ? needed.most + spare : old.most,
  };
}

/** It has a WebAssembly memory of its own, in which only the pages that are written cost anything. */
export class DirectIndex {
  private readonly memory = new Arena();
  private readonly kernel = new DirectIndexKernel(this.memory);
  private dimensions: readonly Dimension[] = [];
  private entryCount = 0;

  /**
   * Each row's id, where `findIds` gives those of the rows whose keys the index lacks. Undefined if the keys so far are
   * not whole numbers, or are spread too widely, and then the index must not be used again.
   */
  idsOf(
    columns: readonly IndexKeys[],
    rows: number,
    findIds: (rows: Int32Array) => Int32Array,
  ): Owned<Int32Array> | undefined {
    const { memory, kernel } = this;
    // Every frame of this arena starts at the same address, so the entries are still those that the last call left.
    memory.beginFrame();
    const entries = memory.alloc(4 * MAX_ENTRIES);
    const keys = columns.map((column) => this.writeKeys(column, rows)).filter((at) => at !== undefined);
    if (keys.length < columns.length) return undefined;
    const bounds = keys.map((at) => this.boundsOf(at, rows));
    if (!this.cover(bounds, entries)) return undefined;

    const [positions, ids, missed] = [memory.alloc(4 * rows), memory.alloc(4 * rows), memory.alloc(4 * rows)];
    memory.view(Int32Array, positions, rows).fill(0);
    for (const [at, dimension] of this.dimensions.entries()) {
      kernel.addDimension(keys[at], rows, dimension.base, sizeOf(dimension), positions);
    }
    const count = kernel.lookUp(entries, positions, rows, ids, missed);
    if (count > 0) {
      const missedIds = memory.copyIn(findIds(memory.copyOut(Int32Array, missed, count)));
      kernel.enter(entries, positions, ids, missed, missedIds, count);
    }
    return memory.copyOut(Int32Array, ids, rows);
  }

  /** Returns their address, unless a value does not fit 32 bits. */
  private writeKeys(column: IndexKeys, rows: number): number | undefined {
    const { memory, kernel } = this;
    const keys = memory.alloc(4 * rows);
    if ('codes' in column) {
      kernel.keysOfCodes(memory.copyIn(column.codes), memory.copyIn(column.keysByCode), rows, keys);
      return keys;
    }
    const [values, nulls] = [memory.copyIn(column.values), memory.addressOf(column.nulls)];
    const fits =
      column.values instanceof Float64Array
        ? kernel.keysOfDoubles(values, nulls, rows, keys)
        : kernel.keysOfLongs(values, nulls, rows, keys);
    return fits ? keys : undefined;
  }

  private boundsOf(keys: number, rows: number): Dimension {
    const out = this.memory.alloc(2 * 4 * LANES);
    this.kernel.findBounds(keys, rows, out);
    const bounds = this.memory.view(Int32Array, out, 2 * LANES);
    return { base: Math.min(...bounds.subarray(0, LANES)), most: Math.max(...bounds.subarray(LANES)) };
  }

  /** Widens the dimensions where needed, which empties the table. Returns whether it is still small enough. */
  private cover(needed: readonly Dimension[], entries: number): boolean {
    const dimensions = needed.map((dimension, at) => widened(this.dimensions[at], dimension));
    if (dimensions.every((dimension, at) => dimension === this.dimensions[at])) return true;
    this.memory.view(Int32Array, entries, this.entryCount).fill(0);
    this.dimensions = dimensions;
    this.entryCount = dimensions.reduce((product, dimension) => product * sizeOf(dimension), 1);
    return this.entryCount <= MAX_ENTRIES;
  }
}
