// Runs a statement that needs all rows at once. DuckDB stores them or reads them from a file, and spills past its memory limit.

import { mkdtempSync } from 'node:fs';
import { dirname, join } from 'node:path';
import duckdb, { type Result } from '@duckdb/node-bindings';
import { DataError } from '../../errors.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { Resources } from '../../runtime/resources.ts';
import { type Batch, columnOf, makeBatch } from '../../table/batch.ts';
import { asNumbers, type Column } from '../../table/columns.ts';
import { RowQueue } from '../../table/row-queue.ts';
import type { Field } from '../../table/schema.ts';
import type { ParquetTable } from '../../table/table-plan.ts';
import { rowRange } from '../../table/take.ts';
import type { CompiledQuery } from '../compile.ts';
import { withTime } from '../translate/clock.ts';
import { INPUT_ROW, INPUT_TABLE } from '../translate/relations.ts';
import { literal } from '../translate/typed-expr.ts';
import { chunksOf, QueryDatabase } from './query-database.ts';
import { type ChunkSlice, readColumns, readSlices, sliceByteSize } from './read-column.ts';
import { batchLimitFor, ROWS_PER_STEP } from './result-batches.ts';

const MEMORY_PER_THREAD = 64 * 2 ** 20;
/** DuckDB shares out a table in row groups of about this size. */
const ROWS_PER_THREAD = 120_000;

/** Reads by counts of rows, since DuckDB's chunks depend on the threads that filled the table, and batches must not. */
class RowReader {
  private unread: ChunkSlice | undefined;

  constructor(private readonly stream: Result) {}

  async read(count: number): Promise<ChunkSlice[]> {
    const slices: ChunkSlice[] = [];
    for (let missing = count; missing > 0; ) {
      const { chunk, rows } = this.unread ?? (await this.fetch());
      slices.push({ chunk, rows: rows.subarray(0, missing) });
      this.unread = rows.length > missing ? { chunk, rows: rows.subarray(missing) } : undefined;
      missing -= rows.length;
    }
    return slices;
  }

  private async fetch(): Promise<ChunkSlice> {
    const chunk = await duckdb.fetch_chunk(this.stream);
    const size = chunk ? duckdb.data_chunk_get_size(chunk) : 0;
    if (chunk && size > 0) return { chunk, rows: rowRange(0, size) };
    // A stream that fails just ends, which is why the rows were counted first.
    throw new DataError("the statement's result could not be read back", 'check the space for temporary files');
  }
}

/** The columns that only pass through a statement of windows. They skip DuckDB's sorts, and rejoin its result by position. */
export interface PassedColumns {
  readonly batches: Iterable<Batch>;
  /** By the name of an output: the column of the batches that it repeats. */
  readonly sources: ReadonlyMap<string, string>;
  /** All of the statement's outputs, the computed ones too. */
  readonly outputs: readonly Field[];
}

function* renamed({ batches, sources }: PassedColumns): Generator<Batch> {
  for (const batch of batches) {
    const columns = Array.from(sources, ([name, source]): [string, Column] => [name, columnOf(batch, source)]);
    yield makeBatch(batch.length, columns);
  }
}

export interface WholeTableJob {
  readonly query: CompiledQuery;
  readonly input: AsyncIterable<Batch> | ParquetTable;
  /** The outputs that the query leaves out. */
  readonly passed?: PassedColumns;
  readonly maxThreads: number;
}

/** The batches are the same whether or not some columns are `passed`. */
async function* streamResult(
  database: QueryDatabase,
  { query, passed }: WholeTableJob,
  rows: number,
): AsyncIterable<Batch> {
  const types = query.outputs.map(({ type }) => type);
  const isComplete = batchLimitFor(passed?.outputs ?? query.outputs);
  const passedRows = new RowQueue();
  const passedBatches = passed && renamed(passed);
  const stream = await duckdb.execute_prepared_streaming(await database.prepare('FROM result'));
  const reader = new RowReader(stream);
  for (let remaining = rows; remaining > 0; ) {
    const slices: ChunkSlice[] = [];
    let length = 0;
    let bytes = 0;
    while (length < remaining && !isComplete(length, bytes)) {
      const count = Math.min(ROWS_PER_STEP, remaining - length);
      for (const slice of await reader.read(count)) {
        slices.push(slice);
        bytes += sliceByteSize(slice, types);
      }
      if (passedBatches) passedRows.fill(length + count, passedBatches);
      bytes += passedRows.textByteCount(length, length + count);
      length += count;
    }
    remaining -= length;
    const columns = new Map<string, Column>(passed ? passedRows.take(length).columns : []);
    for (const [at, column] of readSlices(slices, types).entries()) columns.set(query.outputs[at].name, column);
    yield makeBatch(length, columns);
  }
  // Reading past the end makes the stream let go of the instance.
  await duckdb.fetch_chunk(stream);
}

/** Gives the count of the result's rows. */
async function storeResult(database: QueryDatabase, query: CompiledQuery, threads: number): Promise<number> {
  const store = async (): Promise<number> => {
    const result = await database.run(`CREATE TABLE result AS ${withTime(query.sql)}`);
    return asNumbers(readColumns(chunksOf(result), ['long'])[0]).values[0];
  };
  if (threads <= 1) return store();
  await database.run(`SET threads = ${threads}`);
  const [outcome] = await Promise.allSettled([store()]);
  await database.run('SET threads = 1');
  // One thread needs less memory, and always reports the same one of several bad values.
  return outcome.status === 'fulfilled' ? outcome.value : store();
}

/** Gives the count of rows. */
async function appendAll(database: QueryDatabase, batches: AsyncIterable<Batch>): Promise<number> {
  let rows = 0;
  for await (const batch of batches) {
    database.append(batch, rows);
    rows += batch.length;
    await yieldToEventLoop();
  }
  return rows;
}

/** Puts a view of the file in place of the input table, so that all threads read it and it takes no memory. */
async function viewAsInput(
  database: QueryDatabase,
  query: CompiledQuery,
  { path, rows }: ParquetTable,
): Promise<number> {
  const columns = [...query.inputs].map(([name, { type }], position) => {
    return `${type === 'timestamp' ? `make_timestamp(c${position})` : `c${position}`} AS ${name}`;
  });
  // DuckDB would take a folder such as `a=1` for a column.
  const file = `read_parquet(${literal(path, 'string').sql}, hive_partitioning = false)`;
  await database.run(`DROP TABLE ${INPUT_TABLE}`);
  await database.run(
    `CREATE VIEW ${INPUT_TABLE} AS SELECT file_row_number AS ${INPUT_ROW}, ${columns.join(', ')} FROM ${file}`,
  );
  return rows;
}

export async function* runWholeTable(job: WholeTableJob, resources: Resources): AsyncIterable<Batch> {
  const { query, input, maxThreads } = job;
  const folder = 'path' in input ? dirname(input.path) : mkdtempSync(join(resources.tempFolder(), 'sql-'));
  const database = await QueryDatabase.open(query, { folder, memoryBytes: resources.memoryBytes });
  let isStreaming = false;
  try {
    const inputRows = 'path' in input ? await viewAsInput(database, query, input) : await appendAll(database, input);
    const threads = Math.min(maxThreads, resources.memoryBytes / MEMORY_PER_THREAD, inputRows / ROWS_PER_THREAD);
    const count = await storeResult(database, query, Math.floor(threads));
    if (!('path' in input)) await database.run(`DROP TABLE ${INPUT_TABLE}`);
    isStreaming = true;
    yield* streamResult(database, job, count);
    isStreaming = false;
  } finally {
    // An abandoned stream keeps the instance until it is garbage collected, so the rows are freed first.
    if (isStreaming) await Promise.allSettled([database.run('DROP TABLE result')]);
    database.close();
  }
}
