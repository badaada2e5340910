import type { CsrMatrix } from '../../runtime/kernels/panels.ts';
import type { BlockStore } from '../../runtime/resources.ts';
import { columnOf, makeBatch } from '../../table/batch.ts';
import type { VectorColumn } from '../../table/columns.ts';
import { packBatch, unpackBatch } from '../../table/pack.ts';
import { gather, rowRange } from '../../table/take.ts';
import { requireDenseFits, withValues } from '../../table/vectors.ts';
import { asCsr, SlotOccupancy, shifted } from './shifted-rows.ts';

const COLUMN = 'rows';

export function packRows(vectors: VectorColumn): Uint8Array {
  return packBatch(makeBatch(vectors.length, [[COLUMN, withValues(vectors, vectors.values)]]));
}

function unpackRows(block: Uint8Array): CsrMatrix {
  return asCsr(columnOf(unpackBatch(block), COLUMN) as VectorColumn);
}

/** The rows in the slots that matter, each measured from its origin. */
export interface CompactedRows {
  /** The input's slot for each of these. */
  readonly slots: Int32Array;
  readonly origin: Float64Array;
  readonly rows: number;
  /** Of any one batch. */
  readonly maxRows: number;
  readonly maxValues: number;
  batches(): Iterable<CsrMatrix>;
}

/** Rows that are too wide for a scatter matrix to be made of every batch. */
export class StoredRows {
  readonly occupancy: SlotOccupancy;
  private maxRows = 0;
  private maxValues = 0;

  constructor(
    readonly size: number,
    readonly store: BlockStore,
  ) {
    requireDenseFits(size);
    this.occupancy = new SlotOccupancy(size);
  }

  add(block: Uint8Array): void {
    const rows = unpackRows(block);
    this.occupancy.add(rows);
    this.maxRows = Math.max(this.maxRows, rows.offsets.length - 1);
    this.maxValues = Math.max(this.maxValues, rows.values.length);
    this.store.add(block);
  }

  /** Leaves out the slots that no row stores, as long as `minSlots` remain. */
  compacted(minSlots: number): CompactedRows {
    const { size, store, occupancy, maxRows, maxValues } = this;
    let lacking = minSlots - occupancy.counts.reduce((used, count) => used + Math.sign(count), 0);
    const slots = rowRange(0, size).filter((slot) => occupancy.counts[slot] > 0 || lacking-- > 0);
    const positions = new Int32Array(size);
    for (let position = 0; position < slots.length; position++) positions[slots[position]] = position;
    const origin = gather(occupancy.origin(), slots);
    function* batches(): Generator<CsrMatrix> {
      for (let block = 0; block < store.count; block++) {
        const rows = unpackRows(store.get(block));
        yield shifted({ ...rows, indices: gather(positions, rows.indices) }, origin);
      }
    }
    return { slots, origin, rows: occupancy.rows, maxRows, maxValues, batches };
  }
}
