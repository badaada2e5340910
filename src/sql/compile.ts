// Makes the query for DuckDB that gives some columns of a translated statement.
import type { Field, Schema } from '../table/schema.ts';
import { withPosition } from './errors.ts';
import { cast } from './translate/casts.ts';
import { asJsonColumn } from './translate/nested.ts';
import { inputName, type NamedColumn, type Relation, selectFrom } from './translate/relations.ts';
import { namesIn } from './translate/typed-expr.ts';
import { duckDbType, isDecimal, isNested, outputType, type SqlType, withLeaves } from './translate/types.ts';
import type { ColumnCall, Udf, UdfRegistry } from './translate/udf-calls.ts';

/** A query for DuckDB, with what goes in and what comes out. */
export interface CompiledQuery {
  readonly sql: string;
  /** By their names in `sql`. */
  readonly inputs: ReadonlyMap<string, Field>;
  readonly outputs: readonly Field[];
  /** The JavaScript functions that `sql` calls, by name. */
  readonly udfs: ReadonlyMap<string, Udf>;
}

/** A query that runs on each batch alone. Unless it `keepsRows`, an extra last column gives each result's input row. */
export interface BatchQuery extends CompiledQuery {
  /** For each column that DuckDB never sees, the input column that it repeats. */
  readonly passThrough: ReadonlyMap<string, string>;
  /** The columns that are computed straight from an input column, which DuckDB never sees either. */
  readonly columnCalls: ReadonlyMap<string, ColumnCall>;
  /** Each input row gives exactly one result. */
  readonly keepsRows: boolean;
  /** The result may be many times as large as the input. */
  readonly mayGrow: boolean;
  /** The query for only these of its outputs. */
  narrowedTo(names: readonly string[]): BatchQuery;
}

/** What a later statement, or a writer, must know of a type that a column holds only as text or as doubles. */
function sourceOf(type: SqlType): Pick<Field, 'source'> {
  if (isNested(type)) return { source: { sqlType: withLeaves(type, outputType) } };
  return isDecimal(type) ? { source: { sqlType: type } } : {};
}

export function fieldOf({ name, type, field }: NamedColumn): Field {
  if (!field) return { name, type: outputType(type), ...sourceOf(type) };
  return field.name === name ? field : { ...field, name };
}

/** A statement that has been parsed, type-checked and translated. */
export interface AnalyzedStatement {
  readonly result: Relation;
  readonly schema: Schema;
  readonly udfs: UdfRegistry;
}

export function compileQuery(
  { result, schema, udfs }: AnalyzedStatement,
  columns: readonly NamedColumn[],
  extra: string[],
  tail = '',
): CompiledQuery {
  const sql = udfs.collect(() => {
    const values = columns.map((column) => {
      const output = isNested(column.type)
        ? withPosition(column.at, () => asJsonColumn(column))
        : cast(column, outputType(column.type));
      // Results are read as raw memory, and DuckDB drops the type of a call that it sees to be null.
      return `CAST(${output.sql} AS ${duckDbType(output.type)})`;
    });
    const list = [...values, ...extra].map((value, position) => `${value} AS result${position}`);
    return selectFrom(result, list, tail);
  });
  const used = new Set(namesIn(sql, 'i'));
  const inputs = schema.map((field, position): [string, Field] => [inputName(position), field]);
  return {
    sql,
    inputs: new Map(inputs.filter(([name]) => used.has(name))),
    outputs: columns.map(fieldOf),
    udfs: udfs.calledBy(sql),
  };
}

export function namesOfInputs({ inputs }: CompiledQuery): string[] {
  return [...inputs.values()].map((field) => field.name);
}

export function compileBatchQuery(
  statement: AnalyzedStatement,
  columns: readonly NamedColumn[],
  traits: Pick<BatchQuery, 'keepsRows' | 'mayGrow'>,
): BatchQuery {
  const columnCalls = new Map<string, ColumnCall>();
  for (const { name, definition = '' } of traits.keepsRows ? columns : []) {
    const call = statement.udfs.columnCalls.get(definition);
    if (call) columnCalls.set(name, call);
  }
  const computed = columns.filter(({ name, field }) => !field && !columnCalls.has(name));
  const narrowedTo = (names: readonly string[]): BatchQuery => {
    const kept = columns.filter(({ name }) => names.includes(name));
    return compileBatchQuery(statement, kept, traits);
  };
  return {
    ...compileQuery(statement, computed, traits.keepsRows ? [] : [statement.result.order[0]]),
    ...traits,
    passThrough: new Map(columns.flatMap(({ name, field }) => (field ? [[name, field.name]] : []))),
    columnCalls,
    narrowedTo,
  };
}

/** The input columns that the query needs, also those that DuckDB never sees. */
export function namesReadBy(query: BatchQuery): string[] {
  const scanned = [...query.columnCalls.values()].map(({ input }) => input.name);
  return [...new Set([...query.passThrough.values(), ...scanned, ...namesOfInputs(query)])];
}
