// The abstract syntax tree of a statement. Each node keeps the token where it starts, for the position in an error.
import type { SqlType } from '../translate/types.ts';
import type { Token } from './lexer.ts';

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export type FrameBound =
  | 'UNBOUNDED PRECEDING'
  | 'CURRENT ROW'
  | 'UNBOUNDED FOLLOWING'
  | { readonly offset: Expression; readonly side: 'PRECEDING' | 'FOLLOWING' };

export interface Frame {
  readonly unit: 'ROWS' | 'RANGE';
  readonly start: FrameBound;
  readonly end: FrameBound;
}

export interface Window {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortKey[];
  readonly frame?: Frame;
}

export interface Call {
  readonly kind: 'call';
  readonly at: Token;
  /** In lower case. */
  readonly name: string;
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  readonly filter?: Expression;
  /** A window, or the name of one. */
  readonly over?: Window | Token;
}

export interface IntervalPart {
  readonly amount: string;
  readonly unit: string;
}

export type Expression = { readonly at: Token } & (
  | Call
  | { readonly kind: 'number'; readonly text: string }
  | { readonly kind: 'constant'; readonly value: string | boolean | null }
  | { readonly kind: 'typed'; readonly type: 'date' | 'timestamp'; readonly text: string }
  | { readonly kind: 'bytes'; readonly hex: string }
  | { readonly kind: 'interval'; readonly parts: readonly IntervalPart[] }
  | { readonly kind: 'name'; readonly parts: readonly string[] }
  | {
      readonly kind: 'star';
      readonly table?: string;
      readonly except: readonly Expression[];
      /** From the pipe operator SET. Each sees those before it. */
      readonly assignments?: readonly { readonly column: Token; readonly value: Expression }[];
    }
  | { readonly kind: 'operator'; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: 'cast'; readonly operand: Expression; readonly type: SqlType; readonly isTry: boolean }
  | { readonly kind: 'lambda'; readonly parameters: readonly Token[]; readonly body: Expression }
  | { readonly kind: 'scalar' | 'exists'; readonly query: Query }
  | { readonly kind: 'inQuery'; readonly operand: Expression; readonly query: Query }
);

export type ExpressionOf<Kind> = Expression & { readonly kind: Kind };

export interface SelectItem {
  readonly expression: Expression;
  /** Only a generator takes more than one. */
  readonly aliases: readonly string[];
}

export interface TableAlias {
  readonly name: string;
  readonly columns: readonly string[];
}

export type JoinKind = 'INNER' | 'CROSS' | 'LEFT' | 'RIGHT' | 'FULL' | 'SEMI' | 'ANTI';

export type TableRef = { readonly at: Token } & (
  | { readonly kind: 'named'; readonly alias?: TableAlias }
  | { readonly kind: 'derived'; readonly query: Query; readonly alias?: TableAlias }
  | {
      readonly kind: 'join';
      readonly how: JoinKind;
      readonly left: TableRef;
      readonly right: TableRef;
      readonly on?: Expression;
      readonly using?: readonly string[] | 'natural';
    }
  | {
      readonly kind: 'lateralView';
      readonly input: TableRef;
      readonly generator: Call;
      readonly outer: boolean;
      readonly alias: TableAlias;
    }
);

export interface GroupBy {
  readonly mode: 'plain' | 'all' | 'ROLLUP' | 'CUBE' | 'GROUPING SETS';
  readonly keys: readonly Expression[];
  /** Each grouping set, as positions in `keys`. */
  readonly sets?: readonly (readonly number[])[];
}

export interface Select {
  readonly kind: 'select';
  readonly at: Token;
  readonly distinct: boolean;
  readonly items: readonly SelectItem[];
  readonly from?: TableRef;
  readonly where?: Expression;
  readonly groupBy?: GroupBy;
  readonly having?: Expression;
  /** By name in lower case. */
  readonly windows: ReadonlyMap<string, Window>;
  readonly qualify?: Expression;
}

export interface SetOperation {
  readonly kind: 'set';
  readonly at: Token;
  readonly operator: 'UNION' | 'INTERSECT' | 'EXCEPT';
  readonly all: boolean;
  readonly left: QueryBody;
  readonly right: QueryBody;
}

export interface Values {
  readonly kind: 'values';
  readonly at: Token;
  readonly rows: readonly (readonly Expression[])[];
}

export type QueryBody = Select | SetOperation | Values | Query;

export interface Query {
  readonly kind: 'query';
  readonly at: Token;
  readonly ctes: readonly { readonly alias: TableAlias; readonly query: Query }[];
  readonly body: QueryBody;
  readonly orderBy: readonly SortKey[];
  readonly limit?: bigint;
  readonly offset?: bigint;
}
