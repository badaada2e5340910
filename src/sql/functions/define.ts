// How a function of Spark's is entered in the table.

import { type Compute, host } from '../translate/hosts.ts';
import { native, type Term } from '../translate/terms.ts';
import { engineType, type SqlType } from '../translate/types.ts';

export interface Lambda {
  readonly arity: number;
  /** Names for DuckDB's variables that no lambda around this one has. */
  readonly names: readonly [string, string];
  /** The body, with these terms for its variables. */
  apply(...values: Term[]): Term;
}

export interface RowOptions {
  /** The result depends on the order of the rows. */
  readonly inOrder?: boolean;
  readonly distinct?: boolean;
  /** Only the rows for which this SQL is true. */
  readonly where?: string;
  readonly ignoreNulls?: boolean;
}

/** Calls one of DuckDB's aggregates or window functions, with the call's own DISTINCT, FILTER and OVER. */
export type OverRows = (type: SqlType, name: string, args: readonly Term[], options?: RowOptions) => Term;

export interface Invocation {
  readonly name: string;
  readonly lambdas: readonly Lambda[];
  readonly ignoreNulls?: boolean;
  readonly rows?: OverRows;
  readonly isWindow?: boolean;
  /** The row's position among the rows at hand, from 0. */
  rowNumber(): Term;
  /** A seed that no other call in the statement has, and that is the same on every run. */
  ownSeed(): bigint;
  /** Arguments for DuckDB's `create_sort_key` that put the rows in their order. */
  readonly rowOrder?: string;
}

export type Translate = (args: readonly Term[], invocation: Invocation) => Term;

export interface Traits {
  /** The name of a column without alias, where it is not the call as written. */
  title?(titles: readonly string[], name: string): string;
  frameTitle?(args: readonly Term[], name: string): string;
  /** It takes IGNORE NULLS. */
  readonly skipsNulls?: boolean;
  /** A window function that no frame applies to. */
  readonly fixedFrame?: boolean;
  /** An aggregate of pairs that is put together from aggregates of single values. */
  readonly refusesDistinct?: boolean;
  /** An aggregate that takes no OVER. */
  readonly groupsOnly?: boolean;
}

export interface SqlFunction extends Traits {
  readonly kind: 'scalar' | 'aggregate' | 'window' | 'generator';
  readonly names: readonly string[];
  /** See signatures.ts. The arguments are cast to it, and defaults are filled in, before `translate` sees them. */
  readonly signature: string;
  readonly translate: Translate;
}

/** `names` has spaces between them. */
export function scalar(names: string, signature: string, translate: Translate, traits: Traits = {}): SqlFunction {
  return { kind: 'scalar', names: names.split(' '), signature, translate, ...traits };
}

export type TranslateOverRows = (args: readonly Term[], rows: OverRows, invocation: Invocation) => Term;

function overRows(kind: SqlFunction['kind']) {
  return (names: string, signature: string, translate: TranslateOverRows, traits: Traits = {}): SqlFunction => {
    const withRows: Translate = (args, invocation) => translate(args, invocation.rows as OverRows, invocation);
    return { ...scalar(names, signature, withRows, traits), kind };
  };
}

export const aggregate = overRows('aggregate');
export const windowFunction = overRows('window');

/** `same` is the type of the first argument. */
type ResultType = SqlType | 'same';

export function typed(type: SqlType, template: string, ...args: Term[]): Term {
  return native(type, `CAST(${template} AS ${engineType(type)})`, ...args);
}

/** DuckDB works it out. In the template, `$1` is the first argument. */
export function inEngine(type: ResultType, template: string): Translate {
  return (args) => typed(type === 'same' ? args[0].type : type, template, ...args);
}

/** JavaScript works it out, for each row where no argument is null. */
export function inHost(type: ResultType, compute: Compute): Translate {
  return (args, { name }) => host(name, type === 'same' ? args[0].type : type, args, compute);
}

/** For a function that Spark names otherwise in a column's title. */
export function titledAs(name: string): Traits {
  return { title: (titles) => `${name}(${titles.join(', ')})` };
}

export const IN_CAPITALS: Traits = { title: (titles, name) => `${name.toUpperCase()}(${titles.join(', ')})` };
