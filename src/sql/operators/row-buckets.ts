// Shares rows out to buckets by their partition, so that a window works on one bucket at a time, and puts the buckets'
// results back in the order of the rows. A run is some consecutive rows, and a piece is what one bucket has of one run.
import { groupByLowBits } from '../../runtime/kernels/sort-partitions.ts';
import type { BlockStore } from '../../runtime/resources.ts';
import { type Batch, concatBatches, sliceBatch, takeColumns } from '../../table/batch.ts';
import { batchByteSize } from '../../table/byte-size.ts';
import { concatArrays } from '../../table/concat.ts';
import { packArrays, unpackArrays } from '../../table/pack.ts';
import { gather } from '../../table/take.ts';

/** More buckets let more rows fit the memory, but make a run too long for the processor's cache. */
export const BUCKET_BITS = 5;
const BUCKET_COUNT = 2 ** BUCKET_BITS;
/** Long enough that a piece is worth packing. */
const MAX_RUN_ROWS = 4096 * BUCKET_COUNT;
const MAX_RUN_BYTES = 2 ** 24;

/** Rows with the ids of their partitions, whose lowest bits are their bucket. */
export interface PartitionedRows {
  readonly batch: Batch;
  readonly ids: Int32Array;
}

interface Run {
  /** Where the store has each row's position among the joined pieces. */
  readonly positions: number;
  /** By bucket, unless the piece is empty: where the store has its rows, and later its results. */
  readonly pieces: (number | undefined)[];
}

function joined(parts: readonly PartitionedRows[]): PartitionedRows {
  const ids = parts.map((part) => part.ids);
  return { batch: concatBatches(parts.map(({ batch }) => batch)), ids: concatArrays<Int32Array>(ids, Int32Array) };
}

export class RowBuckets {
  private readonly runs: Run[] = [];
  private waiting: PartitionedRows[] = [];
  private waitingRows = 0;
  private waitingBytes = 0;
  private readonly bucketRows = new Float64Array(BUCKET_COUNT);
  private totalRows = 0;
  private totalBytes = 0;

  constructor(private readonly store: BlockStore) {}

  /** Of the bucket with the most rows, about. The rows of the last run may be missing. */
  get largest(): { rows: number; bytes: number } {
    const rows = Math.max(...this.bucketRows);
    return { rows, bytes: (rows * this.totalBytes) / Math.max(1, this.totalRows) };
  }

  /** `ids` has each row's partition. */
  add(batch: Batch, ids: Int32Array): void {
    const bytes = batchByteSize(batch);
    this.totalRows += batch.length;
    this.totalBytes += bytes;
    this.waiting.push({ batch, ids });
    this.waitingRows += batch.length;
    this.waitingBytes += bytes;
    if (this.waitingRows >= MAX_RUN_ROWS || this.waitingBytes >= MAX_RUN_BYTES) this.endRun();
  }

  /** Replaces each bucket's rows by what `compute` makes of them, row for row. No more can be added. */
  async computeEach(compute: (rows: PartitionedRows) => Promise<Batch>): Promise<void> {
    this.endRun();
    for (let bucket = 0; bucket < BUCKET_COUNT; bucket++) {
      const runs = this.runs.filter(({ pieces }) => pieces[bucket] !== undefined);
      if (runs.length === 0) continue;
      const parts = runs.map(({ pieces }) => this.take<PartitionedRows>(pieces[bucket] as number));
      const results = await compute(joined(parts));
      let start = 0;
      for (const [at, { pieces }] of runs.entries()) {
        const end = start + parts[at].ids.length;
        pieces[bucket] = this.put(sliceBatch(results, start, end));
        start = end;
      }
    }
  }

  /** The results, in the order in which the rows were added. */
  *results(): Generator<Batch> {
    for (const { positions, pieces } of this.runs) {
      const parts = pieces.flatMap((piece) => (piece === undefined ? [] : this.take<Batch>(piece)));
      yield takeColumns(concatBatches(parts), this.take<{ positions: Int32Array }>(positions).positions);
    }
  }

  private endRun(): void {
    if (this.waitingRows === 0) return;
    const { batch, ids } = joined(this.waiting);
    const { rows, positions, offsets } = groupByLowBits(ids, BUCKET_BITS);
    const grouped = takeColumns(batch, rows);
    const groupedIds = gather(ids, rows);
    const pieces = Array.from({ length: BUCKET_COUNT }, (_, bucket) => {
      const [start, end] = [offsets[bucket], offsets[bucket + 1]];
      if (start === end) return undefined;
      this.bucketRows[bucket] += end - start;
      return this.put({ batch: sliceBatch(grouped, start, end), ids: groupedIds.subarray(start, end) });
    });
    this.runs.push({ positions: this.put({ positions }), pieces });
    this.waiting = [];
    this.waitingRows = 0;
    this.waitingBytes = 0;
  }

  private put(record: object): number {
    this.store.add(packArrays(record, false));
    return this.store.count - 1;
  }

  private take<Packed>(index: number): Packed {
    return unpackArrays<Packed>(this.store.take(index));
  }
}
