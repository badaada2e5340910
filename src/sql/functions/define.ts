// The types and helpers with which a Spark SQL function is defined.

import { fromTemplate, type TypedExpr } from '../translate/typed-expr.ts';
import { duckDbType, type SqlType } from '../translate/types.ts';
import { type UdfBody, udfCall } from '../translate/udf-calls.ts';

export interface Lambda {
  readonly arity: number;
  /** Names for DuckDB's variables that no lambda around this one has. */
  readonly names: readonly [string, string];
  /** Translates the body, with these expressions for its variables. */
  apply(...values: TypedExpr[]): TypedExpr;
}

export interface AggregateOptions {
  /** The result depends on the order of the rows. */
  readonly inOrder?: boolean;
  readonly distinct?: boolean;
  /** Only the rows for which this SQL is true. */
  readonly where?: string;
  readonly ignoreNulls?: boolean;
}

/** Calls one of DuckDB's aggregates or window functions, with the call's own DISTINCT, FILTER and OVER. */
export type CallAggregate = (
  type: SqlType,
  name: string,
  args: readonly TypedExpr[],
  options?: AggregateOptions,
) => TypedExpr;

export interface CallContext {
  readonly name: string;
  readonly lambdas: readonly Lambda[];
  /** For each argument that is a column or a field, its name. */
  readonly argumentNames: readonly (string | undefined)[];
  readonly ignoreNulls?: boolean;
  readonly rows?: CallAggregate;
  readonly isWindow?: boolean;
  /** The row's position among the rows at hand, from 0. */
  rowNumber(): TypedExpr;
  /** A seed that no other call in the statement has, and that is the same on every run. */
  defaultSeed(): bigint;
  /** Arguments for DuckDB's `create_sort_key` that put the rows in their order. */
  readonly rowOrder?: string;
}

export type Translate = (args: readonly TypedExpr[], context: CallContext) => TypedExpr;

export interface FunctionTraits {
  /** The name of a column without alias, where it is not the call as written. */
  displayName?(displayNames: readonly string[], name: string): string;
  frameDisplayName?(args: readonly TypedExpr[], name: string): string;
  /** It takes IGNORE NULLS. */
  readonly skipsNulls?: boolean;
  /** A window function that no frame applies to. */
  readonly fixedFrame?: boolean;
  /** It is built from aggregates of single columns, so DISTINCT could not apply to its pairs. */
  readonly refusesDistinct?: boolean;
  /** A generator whose items are structs, with a column for each field. */
  readonly spreadsStructs?: boolean;
  /** A user's own function may have this name, as models from before it was added may have one. */
  readonly canBeRedefined?: boolean;
  /** An aggregate that takes no OVER. */
  readonly refusesWindow?: boolean;
}

export interface SqlFunction extends FunctionTraits {
  readonly kind: 'scalar' | 'aggregate' | 'window' | 'generator';
  readonly names: readonly string[];
  /** See signatures.ts. The arguments are cast to it, and defaults are filled in, before `translate` sees them. */
  readonly signature: string;
  readonly translate: Translate;
}

/** `names` has spaces between them. */
export function scalar(
  names: string,
  signature: string,
  translate: Translate,
  traits: FunctionTraits = {},
): SqlFunction {
  return { kind: 'scalar', names: names.split(' '), signature, translate, ...traits };
}

/** `translate` gives the array or the map whose items become rows. */
export function generator(
  names: string,
  signature: string,
  translate: Translate,
  traits: FunctionTraits = {},
): SqlFunction {
  return { ...scalar(names, signature, translate, traits), kind: 'generator' };
}

/** Marks functions that the first release lacked. */
export function redefinable(functions: readonly SqlFunction[]): SqlFunction[] {
  return functions.map((definition) => ({ ...definition, canBeRedefined: true }));
}

export type TranslateAggregate = (args: readonly TypedExpr[], rows: CallAggregate, context: CallContext) => TypedExpr;

function overRows(kind: SqlFunction['kind']) {
  return (
    names: string,
    signature: string,
    translate: TranslateAggregate,
    traits: FunctionTraits = {},
  ): SqlFunction => {
    const withRows: Translate = (args, context) => translate(args, context.rows as CallAggregate, context);
    return { ...scalar(names, signature, withRows, traits), kind };
  };
}

export const aggregate = overRows('aggregate');
export const windowFunction = overRows('window');

/** `same` is the type of the first argument. */
type ResultType = SqlType | 'same';

export function typed(type: SqlType, template: string, ...args: TypedExpr[]): TypedExpr {
  return fromTemplate(type, `CAST(${template} AS ${duckDbType(type)})`, ...args);
}

/** A function that DuckDB evaluates. In the template, `$1` is the first argument. */
export function inDuckDb(type: ResultType, template: string): Translate {
  return (args) => typed(type === 'same' ? args[0].type : type, template, ...args);
}

/** A function that JavaScript evaluates, for each row where no argument is null. */
export function asUdf(type: ResultType, compute: UdfBody): Translate {
  return (args, { name }) => udfCall(name, type === 'same' ? args[0].type : type, args, compute);
}

/** For a function that Spark calls by another name in the name of a column without an alias. */
export function displayedAs(name: string): FunctionTraits {
  return { displayName: (displayNames) => `${name}(${displayNames.join(', ')})` };
}

export const UPPER_CASE_NAME: FunctionTraits = {
  displayName: (displayNames, name) => `${name.toUpperCase()}(${displayNames.join(', ')})`,
};

/** The name of a column without an alias leaves out the schema and the options. */
export const NAMED_BY_FIRST: FunctionTraits = { displayName: ([first], name) => `${name}(${first})` };
