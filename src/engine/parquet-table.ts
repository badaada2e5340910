// Writes the input of a whole-table step to a temporary Parquet file. Workers encode it, and DuckDB then reads it on all
// threads, where appending batches to DuckDB would take longer than both, on the main thread alone.
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { EncodedBatch } from '../formats/format.ts';
import { uniqueSuffix, writeAll } from '../formats/io/scratch.ts';
import { tryIo } from '../formats/io/system-errors.ts';
import { WRITERS } from '../formats/registry.ts';
import { releaseBuffer } from '../runtime/release.ts';
import type { Resources } from '../runtime/resources.ts';
import { columnOf, makeBatch } from '../table/batch.ts';
import type { Column } from '../table/columns.ts';
import type { Field, Schema } from '../table/schema.ts';
import type { ParquetTable } from '../table/table-plan.ts';
import { withValidUtf8 } from '../table/utf8.ts';
import type { BatchResult } from './pass.ts';
import { defineSink, type Sink } from './sinks.ts';

interface Options {
  readonly fields: readonly Pick<Field, 'name' | 'type'>[];
  /** The reader of the input does not check its text. */
  readonly mayHaveBadText: boolean;
}

function storedFields(fields: Options['fields']): Schema {
  return fields.map(({ type }, position) => ({ name: `c${position}`, type: type === 'timestamp' ? 'long' : type }));
}

const parquetTableSink = defineSink<Options, EncodedBatch>('parquet-table', async ({ fields, mayHaveBadText }) => {
  const stored = storedFields(fields);
  const encode = await (await WRITERS.parquet()).encoder(stored, {});
  return (batch) => {
    const columns = fields.map(({ name, type }, position): [string, Column] => {
      const column = columnOf(batch, name);
      return [stored[position].name, mayHaveBadText && type === 'string' ? withValidUtf8(column) : column];
    });
    return encode(makeBatch(batch.length, columns));
  };
});

/** `pass` gives the results of a pass that ends in the sink. */
export async function writeParquetTable(
  options: Options,
  pass: (sink: Sink<EncodedBatch>) => AsyncIterable<BatchResult<EncodedBatch>>,
  resources: Resources,
): Promise<ParquetTable> {
  const folder = resolve(resources.tempFolder(), `sql-${uniqueSuffix()}`);
  const path = join(folder, 'input.parquet');
  const frame = (await WRITERS.parquet()).frame(storedFields(options.fields), {});
  const descriptor = tryIo('make a temporary file', tmpdir(), () => {
    mkdirSync(folder);
    return openSync(path, 'wx');
  });
  const write = (bytes: Uint8Array): void =>
    tryIo('write a temporary file', tmpdir(), () => writeAll(descriptor, bytes));
  try {
    let rows = 0;
    write(frame.head());
    for await (const { result } of pass(parquetTableSink(options))) {
      if (!result.output) continue;
      rows += result.rowsOut;
      frame.add?.(result.output);
      write(result.output.bytes);
      releaseBuffer(result.output.bytes);
    }
    if (frame.tail) write(frame.tail());
    return { path, rows };
  } finally {
    closeSync(descriptor);
  }
}
