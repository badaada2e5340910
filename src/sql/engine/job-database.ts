// One job in one sandbox: its input table, the functions that it calls back, and its errors.

import duckdb, { type DataChunk, type Result, type Vector } from '@duckdb/node-bindings';
import { DataError, printable, UsageError } from '../../errors.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import { halvesOf, longColumn } from '../../table/columns.ts';
import { columnFromValues, type Value, valueAt } from '../../table/values.ts';
import type { Job } from '../plan.ts';
import { SPLIT_HINT } from '../problems.ts';
import { type HostFunction, hostsIn } from '../translate/hosts.ts';
import { INPUT_ROW, INPUT_TABLE } from '../translate/relations.ts';
import { HINT_MARK } from '../translate/terms.ts';
import { engineType } from '../translate/types.ts';
import { logicalType } from './layouts.ts';
import { readColumns } from './read-column.ts';
import { openSandbox, type Sandbox, type Spill } from './sandbox.ts';
import { columnWriter } from './write-column.ts';

/** A value that the statement cannot work on, as against a lack of memory or a fault of the statement. */
export class BadValue extends DataError {}

const LONGEST_MESSAGE = 300;

function explained(error: Error): Error {
  const [, kind, text] = /^(?:([\w ]+) Error: )?(.*)/.exec(error.message) as RegExpExecArray;
  const [message, hint] = text.split(HINT_MARK).map((part) => printable(part.slice(0, LONGEST_MESSAGE)));
  if (kind === 'Out of Memory') {
    return new DataError('the statement needs more memory than it may use', 'raise --memory, or select fewer columns');
  }
  if (kind === 'IO') return new DataError(`the statement could not use its temporary folder: ${message}`);
  if (kind === 'Invalid Input') return new BadValue(message, hint);
  if (kind === 'Conversion' || kind === 'Out of Range') {
    const detail = message.replace(/^Overflow /, '').replace(/ when casting from source column.*/, '');
    return new BadValue(`overflow: ${detail}`, 'cast to a wider type first, or use try_cast or try_add');
  }
  return new UsageError(`DuckDB cannot run this statement: ${message}`, SPLIT_HINT, ['statement']);
}

function callHost(host: HostFunction, input: DataChunk, output: Vector): void {
  const columns = readColumns([input], host.parameters);
  const length = duckdb.data_chunk_get_size(input);
  const values: Value[] = [];
  const results: Value[] = [];
  for (let row = 0; row < length; row++) {
    for (let at = 0; at < columns.length; at++) values[at] = valueAt(columns[at], host.parameters[at], row);
    results.push(host.compute(values));
  }
  columnWriter(columnFromValues(results, host.result), host.result)(output, 0, length);
}

function rowNumbers(first: number, length: number): BigInt64Array {
  const numbers = new BigInt64Array(length);
  const halves = halvesOf(numbers);
  for (let row = 0; row < length; row++) {
    halves[2 * row] = first + row;
    halves[2 * row + 1] = (first + row) / 2 ** 32;
  }
  return numbers;
}

export class JobDatabase {
  /** What a host function threw. DuckDB would pass on only its text. */
  private hostError: unknown;
  private readonly chunk: DataChunk;

  private constructor(
    private readonly job: Job,
    readonly sandbox: Sandbox,
  ) {
    const types = [...job.inputs.values()].map(({ type }) => logicalType(type));
    this.chunk = duckdb.create_data_chunk([logicalType('long'), ...types]);
    for (const [name, host] of hostsIn(job.sql)) this.register(name, host);
  }

  static async open(job: Job, spill?: Spill): Promise<JobDatabase> {
    const database = new JobDatabase(job, await openSandbox(spill));
    const columns = [...job.inputs].map(([name, { type }]) => `${name} ${engineType(type)}`);
    await database.query(`CREATE TABLE ${INPUT_TABLE} (${[`${INPUT_ROW} BIGINT`, ...columns].join(', ')})`);
    return database;
  }

  private register(name: string, host: HostFunction): void {
    const scalar = duckdb.create_scalar_function();
    duckdb.scalar_function_set_name(scalar, name);
    for (const type of host.parameters) duckdb.scalar_function_add_parameter(scalar, logicalType(type));
    duckdb.scalar_function_set_return_type(scalar, logicalType(host.result));
    duckdb.scalar_function_set_special_handling(scalar);
    // So that DuckDB never calls it for a row that a condition has ruled out.
    duckdb.scalar_function_set_volatile(scalar);
    duckdb.scalar_function_set_function(scalar, (info, input, output) => {
      try {
        callHost(host, input, output);
      } catch (error) {
        this.hostError = error instanceof DataError ? new BadValue(error.message, error.hint) : error;
        duckdb.scalar_function_set_error(info, 'a host function failed');
      }
    });
    duckdb.register_scalar_function(this.sandbox.connection, scalar);
    duckdb.destroy_scalar_function_sync(scalar);
  }

  /** Adds the batch to the input table, with its rows numbered from `firstRow`. */
  append(batch: Batch, firstRow: number): void {
    const writers = [
      columnWriter(longColumn(rowNumbers(firstRow, batch.length)), 'long'),
      ...[...this.job.inputs.values()].map(({ name, type }) => columnWriter(columnOf(batch, name), type)),
    ];
    const { chunk } = this;
    const appender = duckdb.appender_create(this.sandbox.connection, null, INPUT_TABLE);
    try {
      for (let start = 0; start < batch.length; start += duckdb.vector_size()) {
        const end = Math.min(start + duckdb.vector_size(), batch.length);
        duckdb.data_chunk_reset(chunk);
        duckdb.data_chunk_set_size(chunk, end - start);
        for (const [at, write] of writers.entries()) write(duckdb.data_chunk_get_vector(chunk, at), start, end);
        duckdb.append_data_chunk(appender, chunk);
      }
      duckdb.appender_flush_sync(appender);
    } catch (error) {
      throw new DataError(`the statement's input could not be stored: ${(error as Error).message.split('\n')[0]}`);
    }
    duckdb.appender_close_sync(appender);
  }

  async query(sql: string): Promise<Result> {
    this.hostError = undefined;
    try {
      return await duckdb.query(this.sandbox.connection, sql);
    } catch (error) {
      throw this.hostError ?? explained(error as Error);
    }
  }

  async chunksOf(sql: string): Promise<DataChunk[]> {
    const result = await this.query(sql);
    return Array.from({ length: duckdb.result_chunk_count(result) }, (_, at) => duckdb.result_get_chunk(result, at));
  }
}
