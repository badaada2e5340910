// Tables in DuckDB's SQL. Each column has a name like "c12" that no other has, so the user's names never reach DuckDB.
import type { Schema } from '../../table/schema.ts';
import { problemAt, SPLIT_HINT } from '../problems.ts';
import type { Token } from '../syntax/tokens.ts';
import type { Call, Query } from '../syntax/tree.ts';
import type { Scope } from './scope.ts';
import { namesIn, type Term } from './terms.ts';

export const INPUT_TABLE = 'input';
export const INPUT_ROW = 'input_row';
export const inputName = (position: number): string => `"i${position}"`;

export interface NamedColumn extends Term {
  readonly name: string;
  /** What put it in the table. */
  readonly at: Token;
  readonly table?: string;
  /** A key of a join with USING, which is found only under its table's name. */
  readonly hidden?: boolean;
}

export interface Rows {
  /** All columns that can be asked for. */
  readonly ids: readonly string[];
  /** The columns that give the rows their order. In a statement that streams, the first is the input's row. */
  readonly order: readonly string[];
  /** A query that makes only the needed columns, so that no other is read or worked out. */
  sql(needed: ReadonlySet<string>): string;
}

export interface Relation extends Rows {
  readonly columns: readonly NamedColumn[];
}

/** What a query can see around it. */
export interface Context {
  readonly translation: Translation;
  /** The tables of WITH, by name in lower case. Each use translates one anew. */
  readonly tables: ReadonlyMap<string, () => Relation>;
  readonly outer?: Scope;
}

const MOST_STEPS = 2_000_000;
const MOST_TABLES = 250;
/** Far from the seeds that people choose. */
const FIRST_OWN_SEED = 2n ** 48n;

/** What is found out while one statement is translated. */
export class Translation {
  needsWholeTable = false;
  /** No row is dropped or repeated. */
  keepsRows = true;
  private ids = 0;
  private steps = 0;
  private tables = 0;
  private readonly drawingCalls: Call[] = [];

  constructor(
    readonly schema: Schema,
    readonly translateQuery: (query: Query, context: Context) => Relation,
  ) {}

  newId(): string {
    return `"c${this.ids++}"`;
  }

  seedOf(call: Call): bigint {
    if (!this.drawingCalls.includes(call)) this.drawingCalls.push(call);
    return FIRST_OWN_SEED + BigInt(this.drawingCalls.indexOf(call));
  }

  /** A short statement can stand for a huge one, where each part uses the one before it twice. */
  spend(at: Token, steps: number, tables = 0): void {
    this.steps += steps;
    this.tables += tables;
    if (this.steps > MOST_STEPS || this.tables > MOST_TABLES) {
      throw problemAt(at, 'the statement is too large', SPLIT_HINT);
    }
  }
}

/** SQL by the id of the column that it makes. */
export type Definitions = ReadonlyMap<string, string>;

export function selectList(ids: readonly string[], made: Definitions, needed: ReadonlySet<string>): string[] {
  return ids.filter((id) => needed.has(id)).map((id) => (made.has(id) ? `${made.get(id)} AS ${id}` : id));
}

export function listSql(list: readonly string[]): string {
  return list.join(', ') || '1';
}

export function selectFrom(input: Rows, list: readonly string[], tail = ''): string {
  const needed = new Set(namesIn(list.join() + tail, 'c'));
  return `SELECT ${listSql(list)} FROM (${input.sql(needed)}) ${tail}`;
}

/** The same rows with more columns. `tail` is a clause such as WHERE, which sees the input's columns. */
export function extended(input: Rows, made: Definitions, tail = ''): Rows {
  if (made.size === 0 && tail === '') return input;
  const ids = [...input.ids, ...made.keys()];
  return { ids, order: input.order, sql: (needed) => selectFrom(input, selectList(ids, made, needed), tail) };
}

export function filtered(input: Rows, condition: string): Rows {
  return extended(input, new Map(), `WHERE ${condition}`);
}

/** Gives each term a column of its own, which keeps what is known of a plain column. */
export function projected(input: Rows, terms: readonly NamedColumn[], translation: Translation): Relation {
  const made = new Map<string, string>();
  const columns = terms.map(({ sql, type, field, name, at, table, hidden }): NamedColumn => {
    const column = { sql, type, field, name, at, table, hidden };
    if (/^"c\d+"$/.test(column.sql)) return column;
    const id = translation.newId();
    made.set(id, column.sql);
    return { ...column, sql: id };
  });
  return { ...extended(input, made), columns };
}

/** The key of rows that have no order. */
export const NO_ORDER = '0';

/** One value that sorts as the rows do. */
export function orderKey(order: readonly string[]): string {
  if (order.length <= 1) return order[0] ?? NO_ORDER;
  return `struct_pack(${order.map((id, position) => `k${position} := ${id}`).join(', ')})`;
}

export function orderClause({ order }: Rows): string {
  return order.length > 0 ? `ORDER BY ${order.join(', ')}` : '';
}

/** With a column that counts the rows from 0. It costs nothing unless it is needed. */
export function numbered(input: Rows, id: string): Rows {
  const counted = extended(input, new Map([[id, `row_number() OVER (${orderClause(input)}) - 1`]]));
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

/** Only notes the order, so that rows are sorted once, at the end. Ties keep theirs. `limits` holds LIMIT and OFFSET. */
export function sorted(input: Rows, keys: readonly Ordering[], limits: string, translation: Translation): Rows {
  if (keys.length === 0 && limits === '') return input;
  translation.needsWholeTable = true;
  const key = new Map<string, string>();
  if (keys.length > 0) key.set(translation.newId(), `create_sort_key(${sortKeyArguments(keys)})`);
  const keyed = { ...extended(input, key), order: [...key.keys(), ...input.order] };
  return limits === '' ? keyed : extended(keyed, new Map(), orderClause(keyed) + limits);
}
