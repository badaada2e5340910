// Collects the input of a step that needs the whole table.
import type { BlockStore } from '../runtime/resources.ts';
import type { Batch } from '../table/batch.ts';
import { unpackBatch } from '../table/pack.ts';
import { requireField, type Schema } from '../table/schema.ts';
import { type ParquetTable, TABLE_FILE_TYPES, type TablePlan, type WholeTableRun } from '../table/table-plan.ts';
import type { Environment } from './environment.ts';
import type { RunInput } from './input.ts';
import type { PassInto } from './passed-columns.ts';
import { PACK_SINK } from './sinks.ts';
import { validPackOptions } from './valid-pack.ts';

/** Less input than this is appended to DuckDB before the Parquet writer has loaded. */
const MIN_LARGE_BYTES = 2 ** 22;

/** DuckDB would take a path with one of these for a pattern. */
const GLOB_CHARACTER = /[*?[]/;

interface TableRequest {
  readonly plan: TablePlan;
  readonly run: WholeTableRun;
  /** The columns before the step. */
  readonly schema: Schema;
  /** The step's outputs that are used. */
  readonly wanted: ReadonlySet<string>;
  readonly input: RunInput;
}

interface GatheredTable {
  readonly table: AsyncIterable<Batch> | ParquetTable;
  /** The columns that only pass through the step, if they were set aside. */
  readonly passed?: Iterable<Batch>;
}

export function* batchesIn(store: BlockStore): Generator<Batch> {
  for (let at = 0; at < store.count; at++) yield unpackBatch(store.take(at));
  store.close();
}

async function* asAsync<T>(items: Iterable<T>): AsyncGenerator<T> {
  yield* items;
}

async function gatherBatches(pass: PassInto, environment: Environment): Promise<AsyncIterable<Batch>> {
  // The step has the whole budget, so its input waits on disk unless it is small.
  const store = environment.createSmallStore();
  for await (const { result } of pass(PACK_SINK)) {
    if (result.output) store.add(result.output);
  }
  return asAsync(batchesIn(store));
}

export async function gatherTable(
  { plan, run, schema, wanted, input }: TableRequest,
  pass: PassInto,
  environment: Environment,
): Promise<GatheredTable> {
  const isLarge = (input.source.totalBytes ?? Number.POSITIVE_INFINITY) >= MIN_LARGE_BYTES;
  if (!isLarge) return { table: await gatherBatches(pass, environment) };
  const mayHaveBadText = input.format === 'parquet';
  const fieldsOf = (names: Iterable<string>): Schema => [...new Set(names)].map((name) => requireField(schema, name));

  async function gather(outputs: ReadonlySet<string>, into: PassInto): Promise<GatheredTable['table']> {
    const fields = fieldsOf(plan.reads(outputs)).map(({ name, type }) => ({ name, type }));
    const hasPlainColumns = fields.length > 0 && fields.every(({ type }) => TABLE_FILE_TYPES.includes(type));
    const takesParquet = run.takesParquet && hasPlainColumns;
    if (!takesParquet || GLOB_CHARACTER.test(environment.tempFolder())) return gatherBatches(into, environment);
    const { writeParquetTable } = await import('./parquet-table.ts');
    return writeParquetTable({ fields, mayHaveBadText }, into, environment);
  }

  const sources = run.passThrough(wanted);
  const computed = new Set([...wanted].filter((name) => !sources.has(name)));
  if (sources.size === 0 || computed.size === 0) return { table: await gather(wanted, pass) };
  const { withPassedColumns } = await import('./passed-columns.ts');
  const store = environment.createSmallStore();
  const options = { ...validPackOptions(fieldsOf(sources.values()), mayHaveBadText), read: plan.reads(computed) };
  const table = await gather(computed, withPassedColumns(pass, options, store));
  return { table, passed: batchesIn(store) };
}
