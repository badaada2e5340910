// A plan that turns one table into another, as a SQL statement does.
import type { Resources } from '../runtime/resources.ts';
import type { Batch } from './batch.ts';
import type { Schema } from './schema.ts';

/** `wanted` names the output columns that something needs; only those must be made. */
export interface TablePlan {
  readonly fields: Schema;
  reads(wanted: ReadonlySet<string>): string[];
  readonly run:
    | { eachBatch(wanted: ReadonlySet<string>): Promise<(batch: Batch) => Promise<Batch>> }
    | {
        wholeTable(
          batches: AsyncIterable<Batch>,
          wanted: ReadonlySet<string>,
          resources: Resources,
        ): AsyncIterable<Batch>;
      };
}
