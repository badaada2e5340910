// The functions that the operators compute, and how each of DuckDB's calls becomes one.
import type { DataType } from '../../table/schema.ts';
import { TABLE_FILE_TYPES } from '../../table/table-plan.ts';
import type { NumericFrame, OperatorCall } from '../translate/operator-calls.ts';
import type { TypedExpr } from '../translate/typed-expr.ts';
import type { SqlType } from '../translate/types.ts';

export const VARIANCES = ['var_samp', 'var_pop', 'stddev_samp', 'stddev_pop'] as const;
export type VarianceName = (typeof VARIANCES)[number];
export type AggregateName = 'count' | 'sum' | 'avg' | 'min' | 'max' | VarianceName;
export type RankingName = 'row_number' | 'rank' | 'dense_rank' | 'percent_rank' | 'cume_dist' | 'ntile';

/** Arguments are the names of columns that the operator is given. */
export interface AggregateFunction {
  readonly kind: 'aggregate';
  readonly name: AggregateName;
  readonly type: DataType;
  /** None for a count of rows. */
  readonly argument?: string;
  /** NaN and the infinities are left out, as nulls are. */
  readonly isFiniteOnly: boolean;
}

export type OperatorFunction =
  | AggregateFunction
  | {
      readonly kind: 'count distinct';
      readonly type: 'long';
      readonly argument: string;
      readonly argumentType: DataType;
    }
  | { readonly kind: 'ranking'; readonly name: RankingName; readonly type: DataType; readonly tiles: number }
  | {
      readonly kind: 'offset';
      readonly type: DataType;
      readonly argument: string;
      readonly distance: number;
      readonly fallback?: string;
    }
  | {
      readonly kind: 'first' | 'last';
      readonly type: DataType;
      readonly argument: string;
      readonly ignoresNulls: boolean;
    };

/** Gives the name of the column that has an expression's values. With `asDouble` it may be of any number type. */
export type ArgumentNamer = (expr: TypedExpr, asDouble?: boolean) => string;

/** A variance is computed anew for each frame that loses rows, as in Spark, which is slow for a long one. */
const MAX_SLIDING_VARIANCE_ROWS = 256;

const RANKING_TYPES: Record<RankingName, DataType> = {
  row_number: 'int',
  rank: 'int',
  dense_rank: 'int',
  ntile: 'int',
  percent_rank: 'double',
  cume_dist: 'double',
};

export function isPlainType(type: SqlType): type is DataType {
  return TABLE_FILE_TYPES.includes(type as DataType);
}

export function isVariance(name: string): name is VarianceName {
  return VARIANCES.includes(name as VarianceName);
}

/** Undefined if the function is no aggregate, or not one for this type. */
function aggregateType(name: string, type: DataType): DataType | undefined {
  if (name === 'count') return 'long';
  if (name === 'min' || name === 'max') return type === 'string' ? undefined : type;
  if (name === 'sum' && (type === 'int' || type === 'long')) return 'long';
  return type === 'double' && (name === 'sum' || name === 'avg' || isVariance(name)) ? 'double' : undefined;
}

function slidesFar({ unit, start, end }: NumericFrame): boolean {
  return start > Number.NEGATIVE_INFINITY && (unit === 'RANGE' || end - start >= MAX_SLIDING_VARIANCE_ROWS);
}

function aggregateOf(call: OperatorCall, nameOf: ArgumentNamer): OperatorFunction | undefined {
  const { name, args, window } = call;
  const [value] = args;
  const type = args.length === 1 ? aggregateType(name, value.type as DataType) : undefined;
  if (!type || (isVariance(name) && window?.frame && slidesFar(window.frame))) return undefined;
  const isFiniteOnly = value.type === 'double' && call.conditions.includes(`isfinite(${value.sql})`);
  const ownConditions = [`${value.sql} IS NOT NULL`, ...(isFiniteOnly ? [`isfinite(${value.sql})`] : [])];
  const conditions = call.conditions.filter((condition) => !ownConditions.includes(condition));
  // Each of these aggregates leaves out nulls.
  const filtered: TypedExpr = {
    type: value.type,
    sql: `(CASE WHEN ${conditions.join(' AND ')} THEN ${value.sql} END)`,
  };
  const kept = conditions.length > 0 ? filtered : value;
  if (call.isDistinct) {
    const isSupported = name === 'count' && !window && !isFiniteOnly;
    return isSupported
      ? { kind: 'count distinct', type: 'long', argument: nameOf(kept), argumentType: value.type as DataType }
      : undefined;
  }
  const countsRows = name === 'count' && !isFiniteOnly && kept.constant !== undefined && kept.constant !== null;
  const argument = countsRows ? undefined : nameOf(kept, type === 'double' || name === 'count');
  return { kind: 'aggregate', name: name as AggregateName, type, argument, isFiniteOnly };
}

function windowFunctionOf(call: OperatorCall, nameOf: ArgumentNamer): OperatorFunction | undefined {
  const { name, args, ignoresNulls } = call;
  if (Object.hasOwn(RANKING_TYPES, name)) {
    const ranking = name as RankingName;
    return { kind: 'ranking', name: ranking, type: RANKING_TYPES[ranking], tiles: Number(args[0]?.constant ?? 1) };
  }
  const type = args[0].type as DataType;
  if (name === 'first' || name === 'last') return { kind: name, type, argument: nameOf(args[0]), ignoresNulls };
  if (name !== 'lag' && name !== 'lead') return aggregateOf(call, nameOf);
  if (ignoresNulls) return undefined;
  const [value, steps, fallback] = args;
  const distance = Number(steps.constant) * (name === 'lag' ? -1 : 1);
  const hasFallback = fallback.constant !== null;
  return {
    kind: 'offset',
    type,
    argument: nameOf(value),
    distance,
    fallback: hasFallback ? nameOf(fallback) : undefined,
  };
}

/** Undefined for a call that only DuckDB can compute. */
export function functionOf(call: OperatorCall, nameOf: ArgumentNamer): OperatorFunction | undefined {
  if (!call.args.every(({ type }) => isPlainType(type))) return undefined;
  if (!call.window) return aggregateOf(call, nameOf);
  const { partition, orderBy, frame } = call.window;
  const hasPlainKeys = [...partition, ...orderBy].every(({ type }) => isPlainType(type));
  return frame && hasPlainKeys ? windowFunctionOf(call, nameOf) : undefined;
}
