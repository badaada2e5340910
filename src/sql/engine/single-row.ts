// Runs a query on one row by binding its values to a prepared statement, which is planned only once.
// Appending the row to the input table and planning the query again takes several times as long.
import duckdb, { type PreparedStatement, type Result } from '@duckdb/node-bindings';
import { type Batch, columnOf } from '../../table/batch.ts';
import { asNumbers, type Column, isNull, type LongColumn } from '../../table/columns.ts';
import type { DataType } from '../../table/schema.ts';
import { asText, stringAt } from '../../table/text.ts';
import type { CompiledQuery } from '../compile.ts';
import { microsNow, readsClock, withTime } from '../translate/clock.ts';
import { INPUT_ROW, INPUT_TABLE } from '../translate/relations.ts';
import { duckDbType } from '../translate/types.ts';
import type { QueryDatabase } from './query-database.ts';

/** Binds the column's first value, or any value of its type if that is null. */
type Bind = (statement: PreparedStatement, index: number, column: Column) => void;

const numberIn = (column: Column): number => asNumbers(column).values[0];
const longIn = (column: Column): bigint => (column as LongColumn).values[0];

const BINDERS: Partial<Record<DataType, Bind>> = {
  boolean: (statement, index, column) => duckdb.bind_boolean(statement, index, numberIn(column) !== 0),
  int: (statement, index, column) => duckdb.bind_int32(statement, index, numberIn(column)),
  long: (statement, index, column) => duckdb.bind_int64(statement, index, longIn(column)),
  float: (statement, index, column) => duckdb.bind_float(statement, index, numberIn(column)),
  double: (statement, index, column) => duckdb.bind_double(statement, index, numberIn(column)),
  date: (statement, index, column) => duckdb.bind_date(statement, index, { days: numberIn(column) }),
  timestamp: (statement, index, column) => duckdb.bind_timestamp(statement, index, { micros: longIn(column) }),
  string(statement, index, column) {
    const text = isNull(column, 0) ? '' : stringAt(asText(column), 0);
    // `bind_varchar` would end the text at a NUL.
    duckdb.bind_value(statement, index, duckdb.create_varchar(text));
  },
};

/** Each input takes two parameters, a validity flag and a value: binding a null would make DuckDB plan again. */
function withParameters({ sql, inputs }: CompiledQuery): string {
  const columns = [...inputs].map(([name, { type }], at) => {
    const isValid = `CAST($${2 * at + 1} AS BOOLEAN)`;
    const value = `CAST($${2 * at + 2} AS ${duckDbType(type)})`;
    return `CASE WHEN ${isValid} THEN ${value} END AS ${name}`;
  });
  const row = `SELECT ${[`CAST(0 AS BIGINT) AS ${INPUT_ROW}`, ...columns].join(', ')}`;
  return `WITH ${INPUT_TABLE} AS NOT MATERIALIZED (${row}) FROM (${withTime(sql, `$${2 * inputs.size + 1}`)})`;
}

/** Undefined if the query reads a list, a vector or another type that has no binder. */
export function singleRowRunner(
  query: CompiledQuery,
  database: QueryDatabase,
): ((batch: Batch) => Promise<Result>) | undefined {
  const inputs = [...query.inputs.values()];
  if (!inputs.every(({ type }) => type in BINDERS)) return undefined;
  let statement: PreparedStatement | undefined;
  return async (batch) => {
    statement ??= await database.prepare(withParameters(query));
    for (const [at, { name, type }] of inputs.entries()) {
      const column = columnOf(batch, name);
      duckdb.bind_boolean(statement, 2 * at + 1, !isNull(column, 0));
      BINDERS[type]?.(statement, 2 * at + 2, column);
    }
    if (readsClock(query.sql)) duckdb.bind_int64(statement, 2 * inputs.length + 1, microsNow());
    return database.execute(statement);
  };
}
