// Relational operators in DuckDB's SQL. Columns have unique ids like "c12", so no user's name reaches DuckDB.
import type { Field, Schema } from '../../table/schema.ts';
import { errorAt, SPLIT_HINT } from '../errors.ts';
import type { Call, Query } from '../syntax/ast.ts';
import type { Token } from '../syntax/lexer.ts';
import type { FirstOperator } from './operator-calls.ts';
import type { Scope } from './scope.ts';
import { namesIn, type TypedExpr } from './typed-expr.ts';
import type { SqlType } from './types.ts';

export const INPUT_TABLE = 'input';
export const INPUT_ROW = 'input_row';
export const inputName = (position: number): string => `"i${position}"`;

export interface NamedColumn extends TypedExpr {
  readonly name: string;
  /** Where the statement defines the column, for the position in an error. */
  readonly at: Token;
  readonly table?: string;
  /** A key of a join with USING, which is found only under its table's name. */
  readonly hidden?: boolean;
  /** The SQL that the column's id stands for, if this relation computes it. */
  readonly definition?: string;
}

export interface RowSource {
  /** All columns that can be asked for. */
  readonly ids: readonly string[];
  /** The columns that give the rows their order. In a statement that streams, the first is the input's row. */
  readonly order: readonly string[];
  /** A query that makes only the needed columns, so that no other is read or computed. */
  sql(needed: ReadonlySet<string>): string;
}

export interface Relation extends RowSource {
  readonly columns: readonly NamedColumn[];
}

/** What a query can refer to outside itself. */
export interface QueryContext {
  readonly translation: TranslationState;
  /** The tables of WITH, by name in lower case. Each use translates one anew. */
  readonly tables: ReadonlyMap<string, () => Relation>;
  readonly outer?: Scope;
}

export type TableOperator =
  'group' | 'distinct values' | 'window' | 'sort' | 'join' | 'set' | 'subquery' | 'values' | 'row numbers';

const MAX_STEPS = 2_000_000;
const MAX_TABLES = 250;
/** Far from the seeds that people choose. */
const FIRST_DEFAULT_SEED = 2n ** 48n;

/** The state of one statement's translation: its column ids, its size budget, and how it must be run. */
export class TranslationState {
  /** The parts so far that need the whole table. */
  readonly tableOperators: TableOperator[] = [];
  /** The result could differ with the number of threads. */
  needsOneThread = false;
  /** How many clauses so far may drop or repeat rows. */
  rowChanges = 0;
  firstOperator: FirstOperator | undefined;
  /** How deeply the expression being translated is nested. */
  depth = 0;
  /** A column of JSON with no known type, while the expression that it is an operand of is being translated. */
  untypedOperand: { readonly field: Field; readonly depth: number } | undefined;
  /** The types of the columns of which more than single values are used, so that a key that is new would be lost. */
  readonly wholeStructs = new Set<SqlType>();
  private ids = 0;
  private steps = 0;
  private tables = 0;
  private readonly randomCalls: Call[] = [];

  constructor(
    readonly schema: Schema,
    readonly translateQuery: (query: Query, context: QueryContext) => Relation,
  ) {}

  get keepsRows(): boolean {
    return this.rowChanges === 0;
  }

  /** To be called before the operator joins `tableOperators`. Returns `rows`, with SQL that can be replaced. */
  withOperator(rows: RowSource, operator: Omit<FirstOperator, 'keepsRows' | 'rowChanges'>): RowSource {
    if (this.tableOperators.length > 0) return rows;
    const first: FirstOperator = { ...operator, keepsRows: this.keepsRows, rowChanges: this.rowChanges };
    this.firstOperator = first;
    return { ...rows, sql: (needed) => (first.replacement ?? rows.sql)(needed) };
  }

  newId(): string {
    return `"c${this.ids++}"`;
  }

  seedOf(call: Call): bigint {
    if (!this.randomCalls.includes(call)) this.randomCalls.push(call);
    return FIRST_DEFAULT_SEED + BigInt(this.randomCalls.indexOf(call));
  }

  /** Limits the translated size, which grows exponentially if each CTE or alias uses the one before it twice. */
  chargeBudget(at: Token, steps: number, tables = 0): void {
    this.steps += steps;
    this.tables += tables;
    if (this.steps > MAX_STEPS || this.tables > MAX_TABLES) {
      throw errorAt(at, 'the statement is too large', SPLIT_HINT);
    }
  }
}

/** SQL by the id of the column that it makes. */
export type ColumnDefinitions = ReadonlyMap<string, string>;

export function selectList(ids: readonly string[], defined: ColumnDefinitions, needed: ReadonlySet<string>): string[] {
  return ids.filter((id) => needed.has(id)).map((id) => (defined.has(id) ? `${defined.get(id)} AS ${id}` : id));
}

export function listSql(list: readonly string[]): string {
  return list.join(', ') || '1';
}

export function selectFrom(input: RowSource, list: readonly string[], tail = ''): string {
  const needed = new Set(namesIn(list.join() + tail, 'c'));
  return `SELECT ${listSql(list)} FROM (${input.sql(needed)}) ${tail}`;
}

/** The same rows with more columns. `tail` is a clause such as WHERE, which sees the input's columns. */
export function withColumns(input: RowSource, defined: ColumnDefinitions, tail = ''): RowSource {
  if (defined.size === 0 && tail === '') return input;
  const ids = [...input.ids, ...defined.keys()];
  return { ids, order: input.order, sql: (needed) => selectFrom(input, selectList(ids, defined, needed), tail) };
}

export function withFilter(input: RowSource, condition: string): RowSource {
  return withColumns(input, new Map(), `WHERE ${condition}`);
}

/** Gives each expression a column id. One that is already a column keeps its id and its metadata. */
export function project(input: RowSource, exprs: readonly NamedColumn[], translation: TranslationState): Relation {
  const defined = new Map<string, string>();
  const columns = exprs.map(({ sql, type, field, name, at, table, hidden }): NamedColumn => {
    const column = { sql, type, field, name, at, table, hidden };
    if (/^"c\d+"$/.test(column.sql)) return column;
    const id = translation.newId();
    defined.set(id, column.sql);
    return { ...column, sql: id, definition: column.sql };
  });
  return { ...withColumns(input, defined), columns };
}

/** The key of rows that have no order. */
export const NO_ORDER = '0';

/** One value that sorts as the rows do. */
export function orderKey(order: readonly string[]): string {
  if (order.length <= 1) return order[0] ?? NO_ORDER;
  return `struct_pack(${order.map((id, position) => `k${position} := ${id}`).join(', ')})`;
}

export function orderClause({ order }: RowSource): string {
  return order.length > 0 ? `ORDER BY ${order.join(', ')}` : '';
}

/** With a column that counts the rows from 0. It costs nothing unless it is needed. */
export function withRowNumbers(input: RowSource, id: string): RowSource {
  const counted = withColumns(input, new Map([[id, `row_number() OVER (${orderClause(input)}) - 1`]]));
  return { ...counted, sql: (needed) => (needed.has(id) ? counted : input).sql(needed) };
}

export interface Ordering {
  readonly sql: string;
  /** Such as `DESC NULLS LAST`. */
  readonly direction: string;
}

/** The arguments of DuckDB's `create_sort_key`, which makes bytes that sort as these keys do. */
export function sortKeyArguments(keys: readonly Ordering[]): string {
  return keys.map(({ sql, direction }) => `${sql}, '${direction}'`).join(', ');
}

/** Records a stable sort order, so that rows are sorted only once, at the end. `limits` holds LIMIT and OFFSET. */
export function withOrder(
  input: RowSource,
  keys: readonly Ordering[],
  limits: string,
  translation: TranslationState,
): RowSource {
  if (keys.length === 0 && limits === '') return input;
  translation.tableOperators.push('sort');
  const key = new Map<string, string>();
  if (keys.length > 0) key.set(translation.newId(), `create_sort_key(${sortKeyArguments(keys)})`);
  const keyed = { ...withColumns(input, key), order: [...key.keys(), ...input.order] };
  return limits === '' ? keyed : withColumns(keyed, new Map(), orderClause(keyed) + limits);
}
