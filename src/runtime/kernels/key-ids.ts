// Numbers distinct keys in order of first appearance, over many batches.
import type { Owned } from '../../typed-arrays.ts';
import { Arena } from '../arena.ts';
import { KeyIdsKernel } from '../kernel-bindings.ts';

const HEADER_BYTES = 8;
const BUCKET_BYTES_PER_ID = 32;
const MIN_BUCKET_BYTES = 4096;

export interface KeyIds {
  readonly ids: Owned<Int32Array>;
  /** The first row of each id that is new, in order. */
  readonly newRows: Owned<Int32Array>;
}

/**
 * Some hash tables, which share a WebAssembly memory of their own. Each has room for `capacity` ids, which the caller
 * must not exceed. Only the pages that are written cost anything.
 */
export class KeyIdTables {
  private readonly memory: Arena;
  private readonly kernel: KeyIdsKernel;
  private readonly tables: { readonly keys: number; readonly buckets: number }[];
  private readonly values: number;
  private readonly lows: number;
  private readonly highs: number;
  private readonly nulls: number;

  constructor(count: number, capacity: number) {
    const keyBytes = HEADER_BYTES + 8 * capacity;
    const bucketBytes = MIN_BUCKET_BYTES + BUCKET_BYTES_PER_ID * capacity;
    // The arrays of a batch take less than one more table.
    const memory = new Arena((count + 1) * (keyBytes + bucketBytes), true);
    this.memory = memory;
    this.kernel = new KeyIdsKernel(memory);
    this.tables = Array.from({ length: count }, () => ({
      keys: memory.alloc(keyBytes),
      buckets: memory.alloc(bucketBytes),
    }));
    this.values = memory.alloc(8 * capacity);
    this.lows = memory.alloc(4 * capacity);
    this.highs = memory.alloc(4 * capacity);
    this.nulls = memory.alloc(capacity);
  }

  clear(): void {
    for (const { keys, buckets } of this.tables) this.kernel.clear(keys, buckets);
  }

  /** Values are compared by their bits. All null rows have one id. */
  idsOfValues(table: number, values: Float64Array | BigInt64Array, nulls: Uint8Array | null): KeyIds {
    this.memory.write(values, this.values);
    if (nulls) this.memory.write(nulls, this.nulls);
    return this.assign(table, values.length, nulls ? this.nulls : 0);
  }

  idsOfPairs(table: number, firsts: Int32Array, seconds: Int32Array): KeyIds {
    this.memory.write(firsts, this.lows);
    this.memory.write(seconds, this.highs);
    this.kernel.pairUp(this.lows, this.highs, firsts.length, this.values);
    return this.assign(table, firsts.length, 0);
  }

  private assign(table: number, rows: number, nullsAt: number): KeyIds {
    const { memory, lows: idsAt, highs: newRowsAt } = this;
    const { keys, buckets } = this.tables[table];
    const newCount = this.kernel.assignIds(keys, buckets, this.values, nullsAt, rows, idsAt, newRowsAt);
    return { ids: memory.copyOut(Int32Array, idsAt, rows), newRows: memory.copyOut(Int32Array, newRowsAt, newCount) };
  }
}
