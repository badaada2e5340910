// Collects the input of a step that needs the whole table.
import type { BlockStore } from '../runtime/resources.ts';
import type { Batch } from '../table/batch.ts';
import { unpackBatch } from '../table/pack.ts';
import type { DataType, Schema } from '../table/schema.ts';
import type { ParquetTable } from '../table/table-plan.ts';
import type { Environment } from './environment.ts';
import type { RunInput } from './input.ts';
import type { BatchResult } from './pass.ts';
import { PACK_SINK, type Sink } from './sinks.ts';

/** Less input than this is appended to DuckDB before the Parquet writer has loaded. */
const MIN_BYTES_FOR_PARQUET = 2 ** 22;
const PARQUET_TYPES: readonly DataType[] = ['boolean', 'int', 'long', 'float', 'double', 'string', 'date', 'timestamp'];

/** DuckDB would take a path with one of these for a pattern. */
const GLOB_CHARACTER = /[*?[]/;

interface TableRequest {
  /** The columns that the step reads. */
  readonly fields: Schema;
  readonly takesParquet: boolean;
  readonly input: RunInput;
}

async function* batchesIn(store: BlockStore): AsyncGenerator<Batch> {
  for (let at = 0; at < store.count; at++) yield unpackBatch(store.get(at));
  store.close();
}

/** `pass` takes the input through the steps before this one, and into a sink. */
export async function gatherTable(
  { fields, takesParquet, input }: TableRequest,
  pass: <Output>(sink: Sink<Output>) => AsyncIterable<BatchResult<Output>>,
  environment: Environment,
): Promise<AsyncIterable<Batch> | ParquetTable> {
  const isLarge = (input.source.totalBytes ?? Number.POSITIVE_INFINITY) >= MIN_BYTES_FOR_PARQUET;
  const hasPlainColumns = fields.length > 0 && fields.every(({ type }) => PARQUET_TYPES.includes(type));
  if (takesParquet && isLarge && hasPlainColumns && !GLOB_CHARACTER.test(environment.tempFolder())) {
    const { writeParquetTable } = await import('./parquet-table.ts');
    const plainFields = fields.map(({ name, type }) => ({ name, type }));
    return writeParquetTable({ fields: plainFields, mayHaveBadText: input.format === 'parquet' }, pass, environment);
  }
  // The step has the whole budget, so its input waits on disk unless it is small.
  const store = environment.createSmallStore();
  for await (const { result } of pass(PACK_SINK)) {
    if (result.output) store.add(result.output);
  }
  return batchesIn(store);
}
