// A plan that turns one table into another, as a SQL statement does.
import type { Resources } from '../runtime/resources.ts';
import type { Batch } from './batch.ts';
import type { DataType, Schema } from './schema.ts';

/** The types that a `ParquetTable` can hold. */
export const TABLE_FILE_TYPES: readonly DataType[] = [
  'boolean',
  'int',
  'long',
  'float',
  'double',
  'string',
  'date',
  'timestamp',
];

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

/** Works on a table while it is read. If it gives up, as when memory runs out, the table must go to `wholeTable`. */
export interface TableOperator {
  /** The input columns whose distinct values it numbers, which is quicker if text comes dictionary-encoded. */
  readonly keyColumns: readonly string[];
  /** The batch's text must be valid UTF-8. Returns false if it gives up. */
  add(batch: Batch): Promise<boolean>;
  /** The batches that `wholeTable` would give. `table` has those that were added. */
  finish(table: Iterable<Batch>): AsyncIterable<Batch>;
  close(): Promise<void>;
}

export interface WholeTableRun {
  wholeTable(
    input: AsyncIterable<Batch> | ParquetTable,
    wanted: ReadonlySet<string>,
    resources: Resources,
    passed?: Iterable<Batch>,
  ): AsyncIterable<Batch>;
  /** Opens a quicker way than `wholeTable` for a table of many rows, if the plan has one. */
  operatorFor(wanted: ReadonlySet<string>): ((resources: Resources) => Promise<TableOperator>) | undefined;
  /**
   * For each output that repeats an input column of single values row for row: that column. If `wholeTable` is given
   * those as `passed`, with valid UTF-8, its `input` need only have what the other outputs read.
   */
  passThrough(wanted: ReadonlySet<string>): ReadonlyMap<string, string>;
  /** Whether the input may be a `ParquetTable`, which is quicker than batches for many rows. */
  readonly takesParquet: boolean;
}

/** In each method, `wanted` names the output columns that are used. The others need not be computed. */
export interface TablePlan {
  readonly fields: Schema;
  /** The input columns that the wanted outputs depend on. */
  reads(wanted: ReadonlySet<string>): string[];
  readonly run: { eachBatch(wanted: ReadonlySet<string>): Promise<BatchTransformer> } | WholeTableRun;
}
