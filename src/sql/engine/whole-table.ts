// Runs a statement that needs all rows at once. They are stored in DuckDB, which spills to disk past its memory limit.

import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import duckdb, { type DataChunk } from '@duckdb/node-bindings';
import { DataError } from '../../errors.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { Resources } from '../../runtime/resources.ts';
import { type Batch, makeBatch } from '../../table/batch.ts';
import { asNumbers } from '../../table/columns.ts';
import { isScalar } from '../../table/schema.ts';
import type { CompiledQuery } from '../plan.ts';
import { withTime } from '../translate/clock.ts';
import { INPUT_TABLE } from '../translate/relations.ts';
import { chunksOf, QueryDatabase } from './query-database.ts';
import { chunkByteSize, readColumns } from './read-column.ts';

const CELLS_PER_BATCH = 2 ** 19;
/** A second limit on a result batch, since a count of values says little about long strings and lists. */
const BYTES_PER_BATCH = 2 ** 24;
/** A guess at how many values a list or a vector holds. */
const CELLS_PER_LIST = 32;
/** Keeps a batch of few columns, or of none, from growing long. */
const CELLS_PER_EMPTY_ROW = 4;

async function* streamResult(database: QueryDatabase, { outputs }: CompiledQuery, rows: number): AsyncIterable<Batch> {
  const types = outputs.map(({ type }) => type);
  const cellsPerRow = types.reduce((cells, type) => cells + (isScalar(type) ? 1 : CELLS_PER_LIST), CELLS_PER_EMPTY_ROW);
  const stream = await duckdb.execute_prepared_streaming(await database.prepare('FROM result'));
  for (let remaining = rows; remaining > 0; ) {
    const chunks: DataChunk[] = [];
    let length = 0;
    let bytes = 0;
    while (length < remaining && length * cellsPerRow < CELLS_PER_BATCH && bytes < BYTES_PER_BATCH) {
      const chunk = await duckdb.fetch_chunk(stream);
      // A stream that fails just ends, which is why the rows were counted first.
      if (!chunk || duckdb.data_chunk_get_size(chunk) === 0) {
        throw new DataError("the statement's result could not be read back", 'check the space for temporary files');
      }
      chunks.push(chunk);
      bytes += chunkByteSize(chunk, types);
      length += duckdb.data_chunk_get_size(chunk);
    }
    remaining -= length;
    const columns = readColumns(chunks, types);
    yield makeBatch(length, new Map(outputs.map(({ name }, at) => [name, columns[at]])));
  }
  // Reading past the end makes the stream let go of the instance.
  await duckdb.fetch_chunk(stream);
}

export async function* runWholeTable(
  query: CompiledQuery,
  batches: AsyncIterable<Batch>,
  resources: Resources,
): AsyncIterable<Batch> {
  const folder = join(resources.tempFolder(), `sql-${randomUUID()}`);
  const database = await QueryDatabase.open(query, { folder, memoryBytes: resources.memoryBytes });
  let isStreaming = false;
  try {
    let inputRows = 0;
    for await (const batch of batches) {
      database.append(batch, inputRows);
      inputRows += batch.length;
      await yieldToEventLoop();
    }
    const [count] = readColumns(chunksOf(await database.run(`CREATE TABLE result AS ${withTime(query.sql)}`)), [
      'long',
    ]);
    await database.run(`DROP TABLE ${INPUT_TABLE}`);
    isStreaming = true;
    yield* streamResult(database, query, asNumbers(count).values[0]);
    isStreaming = false;
  } finally {
    // An abandoned stream keeps the instance until it is garbage collected, so the rows are freed first.
    if (isStreaming) await Promise.allSettled([database.run('DROP TABLE result')]);
    database.close();
  }
}
