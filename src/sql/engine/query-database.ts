// The DuckDB instance of one compiled query: its input table, its UDFs, and its errors in the terms of featmill.

import duckdb, {
  type Connection,
  type DataChunk,
  type PreparedStatement,
  type Result,
  type Vector,
} from '@duckdb/node-bindings';
import { DataError, printable, UsageError } from '../../errors.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import { int32Halves, longColumn } from '../../table/columns.ts';
import type { DataType } from '../../table/schema.ts';
import { rowRange } from '../../table/take.ts';
import { asText } from '../../table/text.ts';
import type { Value } from '../../table/values.ts';
import type { CompiledQuery } from '../compile.ts';
import { SPLIT_HINT } from '../errors.ts';
import { INPUT_ROW, INPUT_TABLE } from '../translate/relations.ts';
import { HINT_SEPARATOR } from '../translate/typed-expr.ts';
import { duckDbType } from '../translate/types.ts';
import type { Udf } from '../translate/udf-calls.ts';
import type { ColumnFunction } from '../udfs/text-scans.ts';
import { logicalType } from './memory-layout.ts';
import { nestedLogicalType, readValues, writeValues } from './nested-values.ts';
import { readColumns } from './read-column.ts';
import { openSandbox, type Sandbox, type SpillOptions } from './sandbox.ts';
import { canCache, UdfCache } from './udf-cache.ts';
import { columnWriter, writeOnlyNulls } from './write-column.ts';

/** The statement failed on a value in the data, rather than for lack of memory or because the statement is wrong. */
export class BadValueError extends DataError {}

const MAX_MESSAGE_LENGTH = 300;

function translateError(error: Error): Error {
  const [, kind, text] = /^(?:([\w ]+) Error: )?(.*)/.exec(error.message) as RegExpExecArray;
  const [message, hint] = text.split(HINT_SEPARATOR).map((part) => printable(part.slice(0, MAX_MESSAGE_LENGTH)));
  if (kind === 'Out of Memory') {
    return new DataError('the statement needs more memory than it may use', 'raise --memory, or select fewer columns');
  }
  if (kind === 'IO') return new DataError(`the statement could not use its temporary folder: ${message}`);
  if (kind === 'Invalid Input') return new BadValueError(message, hint);
  if (kind === 'Conversion' || kind === 'Out of Range') {
    const detail = message.replace(/^Overflow /, '').replace(/ when casting from source column.*/, '');
    return new BadValueError(`overflow: ${detail}`, 'cast to a wider type first, or use try_cast or try_add');
  }
  return new UsageError(`DuckDB cannot run this statement: ${message}`, SPLIT_HINT, ['statement']);
}

function computeRows(udf: Udf, input: DataChunk, rows: Int32Array): Value[] {
  const size = duckdb.data_chunk_get_size(input);
  const columns = udf.parameters.map((type, position) => {
    return readValues({ vector: duckdb.data_chunk_get_vector(input, position), size, rows }, type);
  });
  const values: Value[] = [];
  const results: Value[] = [];
  for (let row = 0; row < rows.length; row++) {
    for (let at = 0; at < columns.length; at++) values[at] = columns[at][row];
    results.push(udf.compute(values));
  }
  return results;
}

/** A service that scores single rows would hold a cache and gain nothing. */
const MIN_ROWS_TO_CACHE = 64;

type UdfCaller = (input: DataChunk, output: Vector) => void;

function columnCaller(compute: ColumnFunction): UdfCaller {
  return (input, output) => {
    const results = compute(asText(readColumns([input], ['string'])[0]));
    columnWriter(results, 'string')(output, 0, results.length);
  };
}

function udfCaller(udf: Udf): UdfCaller {
  if (udf.computeColumn) return columnCaller(udf.computeColumn);
  const isCacheable = canCache(udf.parameters, udf.result);
  let cache: UdfCache | undefined;
  return (input, output) => {
    const length = duckdb.data_chunk_get_size(input);
    if (isCacheable && length >= MIN_ROWS_TO_CACHE) {
      cache ??= new UdfCache(udf.parameters as DataType[], udf.result, (chunk, rows) => computeRows(udf, chunk, rows));
    }
    if (cache?.call(input, output)) return;
    const results = computeRows(udf, input, rowRange(0, length));
    writeValues(output, results, udf.result);
  };
}

function rowNumbers(first: number, length: number): BigInt64Array {
  const numbers = new BigInt64Array(length);
  const halves = int32Halves(numbers);
  for (let row = 0; row < length; row++) {
    halves[2 * row] = first + row;
    halves[2 * row + 1] = (first + row) / 2 ** 32;
  }
  return numbers;
}

/** Holds what a UDF threw, of which DuckDB would pass on only the text. */
interface UdfFailure {
  error?: unknown;
}

/** DuckDB roots the callback until the instance is freed. If it could reach the connection, that would be never. */
function udfCallback(udf: Udf, failure: UdfFailure): Parameters<typeof duckdb.scalar_function_set_function>[1] {
  const callUdf = udfCaller(udf);
  return (info, input, output) => {
    try {
      callUdf(input, output);
    } catch (error) {
      failure.error = error instanceof DataError ? new BadValueError(error.message, error.hint) : error;
      duckdb.scalar_function_set_error(info, 'a UDF failed');
    }
  };
}

function registerUdf(connection: Connection, name: string, udf: Udf, failure: UdfFailure): void {
  const scalar = duckdb.create_scalar_function();
  duckdb.scalar_function_set_name(scalar, name);
  for (const type of udf.parameters) duckdb.scalar_function_add_parameter(scalar, nestedLogicalType(type));
  duckdb.scalar_function_set_return_type(scalar, nestedLogicalType(udf.result));
  duckdb.scalar_function_set_special_handling(scalar);
  // So that DuckDB never calls it for a row that a condition has ruled out.
  duckdb.scalar_function_set_volatile(scalar);
  duckdb.scalar_function_set_function(scalar, udfCallback(udf, failure));
  duckdb.register_scalar_function(connection, scalar);
  duckdb.destroy_scalar_function_sync(scalar);
}

export function chunksOf(result: Result): DataChunk[] {
  return Array.from({ length: duckdb.result_chunk_count(result) }, (_, at) => duckdb.result_get_chunk(result, at));
}

/** It runs one query at a time: the caller must await each before it starts the next, or closes. */
export class QueryDatabase {
  private readonly udfFailure: UdfFailure = {};
  private readonly statements: PreparedStatement[] = [];
  private readonly chunk: DataChunk;
  /** Storing the rows' numbers costs as much as any other column, so they are left out where nothing reads them. */
  private readonly numbersRows: boolean;

  private constructor(
    private readonly query: CompiledQuery,
    private readonly sandbox: Sandbox,
  ) {
    const types = [...query.inputs.values()].map(({ type }) => logicalType(type));
    this.numbersRows = types.length === 0 || query.sql.includes(INPUT_ROW);
    this.chunk = duckdb.create_data_chunk(this.numbersRows ? [logicalType('long'), ...types] : types);
    for (const [name, udf] of query.udfs) registerUdf(sandbox.connection, name, udf, this.udfFailure);
  }

  static async open(query: CompiledQuery, spill?: SpillOptions): Promise<QueryDatabase> {
    const database = new QueryDatabase(query, await openSandbox(spill));
    const columns = [...query.inputs].map(([name, { type }]) => `${name} ${duckDbType(type)}`);
    if (database.numbersRows) columns.unshift(`${INPUT_ROW} BIGINT`);
    await database.run(`CREATE TABLE ${INPUT_TABLE} (${columns.join(', ')})`);
    return database;
  }

  /** Adds the batch to the input table, with its rows numbered from `firstRow`. What `reader` does not read is null. */
  append(batch: Batch, firstRow: number, reader: CompiledQuery = this.query): void {
    const writers = [...this.query.inputs].map(([id, { name, type }]) => {
      return reader.inputs.has(id) ? columnWriter(columnOf(batch, name), type) : writeOnlyNulls;
    });
    if (this.numbersRows) writers.unshift(columnWriter(longColumn(rowNumbers(firstRow, batch.length)), 'long'));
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

  private async withOwnErrors<T>(pending: Promise<T>): Promise<T> {
    try {
      return await pending;
    } catch (error) {
      const udfError = this.udfFailure.error;
      throw udfError ?? translateError(error as Error);
    } finally {
      this.udfFailure.error = undefined;
    }
  }

  run(sql: string): Promise<Result> {
    return this.withOwnErrors(duckdb.query(this.sandbox.connection, sql));
  }

  /** The statement lives until `close`. */
  async prepare(sql: string): Promise<PreparedStatement> {
    const statement = await this.withOwnErrors(duckdb.prepare(this.sandbox.connection, sql));
    this.statements.push(statement);
    return statement;
  }

  execute(statement: PreparedStatement): Promise<Result> {
    return this.withOwnErrors(duckdb.execute_prepared(statement));
  }

  close(): void {
    // A prepared statement would keep the whole instance in memory.
    for (const statement of this.statements.splice(0)) duckdb.destroy_prepare_sync(statement);
    this.sandbox.close();
  }
}
