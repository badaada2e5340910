// Holds an input's output columns, so that rows can be fetched by number.

import type { Projection } from '../engine/decode-plan.ts';
import type { Environment } from '../engine/environment.ts';
import { Run } from '../engine/run.ts';
import { PACK_SINK } from '../engine/sinks.ts';
import { DataError } from '../errors.ts';
import type { BlockStore } from '../runtime/resources.ts';
import { type Batch, columnOf, makeBatch, takeRows } from '../table/batch.ts';
import { rowByteSizes } from '../table/byte-size.ts';
import type { Column } from '../table/columns.ts';
import { concatColumns } from '../table/concat.ts';
import { packBatch, unpackBatch } from '../table/pack.ts';
import { gather, rowRange } from '../table/take.ts';
import { MEMORY_SHARES, storeFor } from './memory.ts';
import type { JoinSide } from './side.ts';

/** Blocks that may spill to disk are split to this size, since fetching one row reads its whole block. */
const SMALL_BLOCK_BYTES = 2 ** 16;

/** Copies the rows, so that they do not keep their source block's text or dictionary alive. */
function detached({ length, columns }: Batch): Batch {
  const copies = [...columns].map(([name, column]): [string, Column] => [name, concatColumns([column])]);
  return makeBatch(length, copies);
}

export class RowStore {
  private readonly store: BlockStore;
  /** The number of each block's first row, followed by the total row count. */
  private readonly firstRows = [0];
  private readonly rowBytes: Float32Array;
  private bytes = 0;

  private constructor(
    rowCount: number,
    private readonly environment: Environment,
  ) {
    this.store = storeFor('rows', environment);
    this.rowBytes = new Float32Array(rowCount);
  }

  /** Reads the input again, with no stages. `isRandomAccess` prepares for `fetch`; otherwise only `inOrder` is used. */
  static load(
    { input, rowCount }: JoinSide,
    projection: Projection,
    isRandomAccess: boolean,
    environment: Environment,
  ): Promise<RowStore> {
    let rows: RowStore;
    const attempt = async (): Promise<RowStore> => {
      rows?.close();
      rows = new RowStore(rowCount, environment);
      const run = await Run.open({ stages: [] }, input, environment);
      for await (const { result } of run.transform(projection, { sink: PACK_SINK })) {
        if (result.output && rows.count + result.rowsOut <= rowCount) rows.add(result.output, isRandomAccess);
      }
      if (run.rowsIn === rowCount) return rows;
      throw new DataError('the input changed while it was being read', 'run the command again').at(input.locationOf(0));
    };
    return input.retryingInference(attempt);
  }

  private get count(): number {
    return this.firstRows[this.firstRows.length - 1];
  }

  /** A row's approximate size, which does not depend on the memory budget or the thread count. */
  bytesOf(row: number): number {
    return this.rowBytes[row];
  }

  *inOrder(): Generator<{ batch: Batch; firstRow: number }> {
    for (let block = 0; block < this.store.count; block++) {
      yield { batch: unpackBatch(this.store.get(block)), firstRow: this.firstRows[block] };
    }
  }

  /** The given rows, of which there must be at least one. Each block is read once. */
  fetch(rows: Int32Array): Batch {
    const askedByBlock = new Map<number, number[]>();
    for (let at = 0; at < rows.length; at++) {
      const block = this.blockOf(rows[at]);
      const asked = askedByBlock.get(block);
      if (asked) asked.push(at);
      else askedByBlock.set(block, [at]);
    }
    const positions = new Int32Array(rows.length);
    let taken = 0;
    const pieces = [...askedByBlock].map(([block, asked]) => {
      for (const at of asked) positions[at] = taken++;
      const within = gather(rows, Int32Array.from(asked)).map((row) => row - this.firstRows[block]);
      return detached(takeRows(unpackBatch(this.store.get(block)), within));
    });
    const columns = [...pieces[0].columns.keys()].map((name): [string, Column] => {
      return [name, concatColumns(pieces.map((piece) => columnOf(piece, name)))];
    });
    return takeRows(makeBatch(rows.length, columns), positions);
  }

  close(): void {
    this.store.close();
  }

  private blockOf(row: number): number {
    let low = 0;
    let high = this.firstRows.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.firstRows[middle] <= row) low = middle;
      else high = middle;
    }
    return low;
  }

  private add(block: Uint8Array, isRandomAccess: boolean): void {
    const batch = unpackBatch(block);
    if (isRandomAccess) this.rowBytes.set(rowByteSizes(batch), this.count);
    this.bytes += block.length;
    const isCut = isRandomAccess && this.bytes > this.environment.memoryBytes * MEMORY_SHARES.rows;
    const step = isCut ? Math.ceil((batch.length * SMALL_BLOCK_BYTES) / block.length) : batch.length;
    for (let start = 0; start < batch.length; start += step) {
      const end = Math.min(batch.length, start + step);
      this.store.add(isCut ? packBatch(detached(takeRows(batch, rowRange(start, end)))) : block);
      this.firstRows.push(this.count + end - start);
    }
  }
}
