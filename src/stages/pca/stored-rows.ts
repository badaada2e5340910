import type { SparseRows } from '../../math/linear/panels.ts';
import type { BlockStore } from '../../runtime/resources.ts';
import { columnOf, makeBatch } from '../../table/batch.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { packBatch, unpackBatch } from '../../table/pack.ts';
import { gather, rowRange } from '../../table/take.ts';
import { requireDenseFits, withValues } from '../../table/vectors.ts';
import { SlotUse, shifted, sparseRowsOf } from './shifted-rows.ts';

const COLUMN = 'rows';

export function packRows(vectors: VectorColumn): Uint8Array {
  return packBatch(makeBatch(vectors.length, [[COLUMN, withValues(vectors, vectors.values)]]));
}

function unpackRows(block: Uint8Array): SparseRows {
  return sparseRowsOf(columnOf(unpackBatch(block), COLUMN) as VectorColumn);
}

/** The rows in the slots that matter, each measured from its origin. */
export interface NarrowedRows {
  /** The input's slot for each of these. */
  readonly slots: Int32Array;
  readonly origin: Float64Array;
  readonly rows: number;
  /** Of any one batch. */
  readonly mostRows: number;
  readonly mostValues: number;
  batches(): Iterable<SparseRows>;
}

/** Rows that are too wide for a scatter matrix to be made of every batch. */
export class StoredRows {
  readonly use: SlotUse;
  private mostRows = 0;
  private mostValues = 0;

  constructor(
    readonly size: number,
    readonly store: BlockStore,
  ) {
    requireDenseFits(size);
    this.use = new SlotUse(size);
  }

  add(block: Uint8Array): void {
    const rows = unpackRows(block);
    this.use.add(rows);
    this.mostRows = Math.max(this.mostRows, rows.offsets.length - 1);
    this.mostValues = Math.max(this.mostValues, rows.values.length);
    this.store.add(block);
  }

  /** Leaves out the slots that no row stores, as long as `fewestSlots` remain. */
  narrowed(fewestSlots: number): NarrowedRows {
    const { size, store, use, mostRows, mostValues } = this;
    let lacking = fewestSlots - use.counts.reduce((used, count) => used + Math.sign(count), 0);
    const slots = rowRange(0, size).filter((slot) => use.counts[slot] > 0 || lacking-- > 0);
    const places = new Int32Array(size);
    for (let place = 0; place < slots.length; place++) places[slots[place]] = place;
    const origin = gather(use.origin(), slots);
    function* batches(): Generator<SparseRows> {
      for (let block = 0; block < store.count; block++) {
        const rows = unpackRows(store.get(block));
        yield shifted({ ...rows, indices: gather(places, rows.indices) }, origin);
      }
    }
    return { slots, origin, rows: use.rows, mostRows, mostValues, batches };
  }
}
