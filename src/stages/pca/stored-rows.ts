// Keeps PCA's input rows for later passes, when they are too wide for a scatter matrix for each batch.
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

/** The stored rows without their unused slots, and with `origin` subtracted. */
export interface CompactedRows {
  /** The input slot that each remaining column stands for. */
  readonly slots: Int32Array;
  readonly origin: Float64Array;
  readonly rows: number;
  /** The most rows, and stored values, that one batch has. */
  readonly maxRows: number;
  readonly maxValues: number;
  batches(): Iterable<CsrMatrix>;
}

/** Packed batches in a block store, and which slots they use. */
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

  /** Leaves out the slots that no row stores, but keeps at least `minSlots`. */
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
