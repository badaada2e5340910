// Calls of user-defined functions (UDFs) in JavaScript, for what no function of DuckDB does in the way Spark does.
import { DataError } from '../../errors.ts';
import type { Field } from '../../table/schema.ts';
import type { Value } from '../../table/values.ts';
import { type ColumnFunction, columnFunction, type TextScan } from '../udfs/text-scans.ts';
import { literal, namesIn, type TypedExpr } from './typed-expr.ts';
import { duckDbType, isArray, isNested, type SqlType, transportType, withLeaves } from './types.ts';

export interface Udf {
  readonly parameters: readonly SqlType[];
  readonly result: SqlType;
  compute(values: readonly Value[]): Value;
  /** For a function from one string to another, the same on a whole column. */
  readonly computeColumn?: ColumnFunction;
}

/** Takes one row's argument values. It throws a DataError for a bad one. */
export type UdfBody = (...values: never[]) => Value;

/** A call on an input column that can be computed without DuckDB. */
export interface ColumnCall {
  readonly input: Field;
  readonly compute: ColumnFunction;
}

/** Set only during `UdfRegistry.collect`, which is synchronous, so two statements never see each other's. */
let activeRegistry: UdfRegistry | undefined;

/** The UDFs of one statement, under the names that its SQL calls them by. */
export class UdfRegistry {
  private readonly namesByKey = new Map<string, string>();
  private readonly udfsByName = new Map<string, Udf>();
  /** By the SQL of the call. */
  readonly columnCalls = new Map<string, ColumnCall>();

  /** Receives the UDFs that `translate` calls for, which spares every cast and operator a parameter for it. */
  collect<T>(translate: () => T): T {
    const outer = activeRegistry;
    activeRegistry = this;
    try {
      return translate();
    } finally {
      activeRegistry = outer;
    }
  }

  /** Returns the UDF's quoted name, which is the same for equal keys. */
  register(key: string, udf: Udf): string {
    const name = this.namesByKey.get(key) ?? `"f${this.namesByKey.size}"`;
    this.namesByKey.set(key, name);
    this.udfsByName.set(name, udf);
    return name;
  }

  /** The UDFs that this SQL calls, by their names without quotes. */
  calledBy(sql: string): Map<string, Udf> {
    return new Map(namesIn(sql, 'f').map((name) => [name.slice(1, -1), this.udfsByName.get(name) as Udf]));
  }
}

/** Casts between a SQL type and the column type in which its values pass to and from a UDF. */
function castForTransport(sql: string, from: SqlType, to: SqlType): string {
  return duckDbType(from) === duckDbType(to) ? sql : `CAST(${sql} AS ${duckDbType(to)})`;
}

const transported = (type: SqlType): SqlType => withLeaves(type, transportType);

function foldConstant(type: SqlType, compute: () => Value): TypedExpr | undefined {
  if (isArray(type) || isNested(type) || type === 'vector' || type === 'binary') return undefined;
  try {
    return literal(compute(), type);
  } catch (error) {
    // The call may sit in a branch that no row takes.
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

/**
 * Like `udfCall`, but `compute` is also called with nulls. `label`, the types and the constant arguments must
 * identify the function: equal calls get equal SQL, which is how GROUP BY finds its keys in the select list.
 */
export function udfCallWithNulls(
  label: string,
  type: SqlType,
  args: readonly TypedExpr[],
  compute: UdfBody,
  computeColumn?: ColumnFunction,
): TypedExpr {
  const apply = compute as (...values: Value[]) => Value;
  const constants = args.map((arg) => arg.constant as Value);
  const varying = [...args.keys()].filter((index) => args[index].constant === undefined);
  if (varying.length === 0) {
    const result = foldConstant(type, () => apply(...constants));
    if (result) return result;
    if (args.length > 0) varying.push(0);
  }
  const signature = args.map((arg) => [arg.type, arg.constant === undefined ? '' : arg.sql]);
  const key = JSON.stringify([label, type, signature]);
  if (!activeRegistry) throw new TypeError('a UDF call was translated outside UdfRegistry.collect');
  const name = activeRegistry.register(key, {
    parameters: varying.map((index) => transported(args[index].type)),
    result: transported(type),
    computeColumn,
    compute(values) {
      for (let at = 0; at < varying.length; at++) constants[varying[at]] = values[at];
      return apply(...constants);
    },
  });
  const sent = varying.map((index) =>
    castForTransport(args[index].sql, args[index].type, transported(args[index].type)),
  );
  return { type, sql: castForTransport(`${name}(${sent.join(', ')})`, transported(type), type) };
}

/** An expression that JavaScript evaluates row by row. It is null where any argument is null. */
export function udfCall(label: string, type: SqlType, args: readonly TypedExpr[], compute: UdfBody): TypedExpr {
  return udfCallWithNulls(label, type, args, (...values) =>
    values.includes(null as never) ? null : compute(...values),
  );
}

/** A call from a string to a string, whose other arguments are constants. `scan` answers for the usual rows. */
export function scanningUdfCall(
  label: string,
  args: readonly TypedExpr[],
  general: (text: string) => string | null,
  scan: TextScan,
): TypedExpr {
  const compute = columnFunction(scan, general);
  const computeOne = (text: string | null): Value => (text === null ? null : general(text));
  const call = udfCallWithNulls(label, 'string', args, computeOne, compute);
  if (args[0].field) activeRegistry?.columnCalls.set(call.sql, { input: args[0].field, compute });
  return call;
}

/** Gives null where `compute` finds a value bad. */
export function nullOnError(compute: UdfBody): UdfBody {
  return (...values) => {
    const { stackTraceLimit } = Error;
    // A column may be mostly bad values, and a stack trace for each would take most of the time.
    Error.stackTraceLimit = 0;
    try {
      return compute(...values);
    } catch (error) {
      if (error instanceof DataError) return null;
      throw error;
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
  };
}
