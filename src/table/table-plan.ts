// A plan that turns one table into another, as a SQL statement does.
import type { Resources } from '../runtime/resources.ts';
import type { Batch } from './batch.ts';
import type { Schema } from './schema.ts';

/** A plan that is open for batches. An idle one never keeps the process alive. */
export interface BatchTransformer {
  /** Calls may overlap, and are answered in order. A failed one leaves the transformer usable. */
  transform(batch: Batch): Promise<Batch>;
  /** Waits for the calls made so far, then frees the native memory. Without it, the garbage collector does so. */
  close(): Promise<void>;
}

/**
 * The columns that a plan reads, in that order, as a Parquet file. They are named `c0`, `c1` and so on, hold single
 * values, with valid UTF-8, and a timestamp is a plain long. The file is alone in a temporary folder that the plan may use.
 */
export interface ParquetTable {
  readonly path: string;
  readonly rows: number;
}

/** In each method, `wanted` names the output columns that are used. The others need not be computed. */
export interface TablePlan {
  readonly fields: Schema;
  /** The input columns that the wanted outputs depend on. */
  reads(wanted: ReadonlySet<string>): string[];
  readonly run:
    | { eachBatch(wanted: ReadonlySet<string>): Promise<BatchTransformer> }
    | {
        wholeTable(
          input: AsyncIterable<Batch> | ParquetTable,
          wanted: ReadonlySet<string>,
          resources: Resources,
        ): AsyncIterable<Batch>;
        /** Whether the input may be a `ParquetTable`, which is quicker than batches for many rows. */
        readonly takesParquet: boolean;
      };
}
