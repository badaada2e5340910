// Terms that JavaScript works out: DuckDB calls back for what none of its own functions does in Spark's way.
import { DataError } from '../../errors.ts';
import type { DataType } from '../../table/schema.ts';
import type { Value } from '../../table/values.ts';
import { literal, namesIn, type TypedExpr } from './typed-expr.ts';
import { duckDbType, isArray, type SqlType, transportType } from './types.ts';

export interface Udf {
  readonly parameters: readonly DataType[];
  readonly result: DataType;
  compute(values: readonly Value[]): Value;
}

/** Its parameters are the values of its arguments' types. It throws a DataError for a bad one. */
export type UdfBody = (...values: never[]) => Value;

const hostNames = new Map<string, string>();
const hostsByName = new Map<string, Udf>();

/** The host functions that this SQL calls, by their names without quotes. */
export function udfsIn(sql: string): Map<string, Udf> {
  return new Map(namesIn(sql, 'f').map((name) => [name.slice(1, -1), hostsByName.get(name) as Udf]));
}

/** The same values in the type that carries them, or back again. */
function castForTransport(sql: string, from: SqlType, to: SqlType): string {
  return duckDbType(from) === duckDbType(to) ? sql : `CAST(${sql} AS ${duckDbType(to)})`;
}

function foldConstant(type: SqlType, compute: () => Value): TypedExpr | undefined {
  if (isArray(type) || type === 'vector' || type === 'binary') return undefined;
  try {
    return literal(compute(), type);
  } catch (error) {
    // The call may sit in a branch that no row takes.
    if (error instanceof DataError) return undefined;
    throw error;
  }
}

/**
 * Like `host`, but `compute` is also called with nulls. `label`, the types and the constants must tell it from
 * all others: equal calls get equal SQL, which is how GROUP BY knows its keys again.
 */
export function udfCallWithNulls(
  label: string,
  type: SqlType,
  args: readonly TypedExpr[],
  compute: UdfBody,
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
  const name = hostNames.get(key) ?? `"f${hostNames.size}"`;
  hostNames.set(key, name);
  hostsByName.set(name, {
    parameters: varying.map((index) => transportType(args[index].type)),
    result: transportType(type),
    compute(values) {
      for (let at = 0; at < varying.length; at++) constants[varying[at]] = values[at];
      return apply(...constants);
    },
  });
  const sent = varying.map((index) =>
    castForTransport(args[index].sql, args[index].type, transportType(args[index].type)),
  );
  return { type, sql: castForTransport(`${name}(${sent.join(', ')})`, transportType(type), type) };
}

/** A term that JavaScript works out, row by row. It is null where an argument is. */
export function udfCall(label: string, type: SqlType, args: readonly TypedExpr[], compute: UdfBody): TypedExpr {
  return udfCallWithNulls(label, type, args, (...values) =>
    values.includes(null as never) ? null : compute(...values),
  );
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
