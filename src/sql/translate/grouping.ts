// GROUP BY and DISTINCT. Expressions are translated as if there were no groups, and then rewritten to use the keys.
import { quote } from '../../errors.ts';
import { AnalysisError, errorAt } from '../errors.ts';
import type { GroupBy } from '../syntax/ast.ts';
import type { Token } from '../syntax/lexer.ts';
import type { OperatorCall } from './operator-calls.ts';
import {
  type ColumnDefinitions,
  orderKey,
  type Relation,
  type RowSource,
  selectFrom,
  selectList,
  type TranslationState,
  withColumns,
} from './relations.ts';
import { holdsFloats } from './thread-safety.ts';
import { namesIn, type TypedExpr } from './typed-expr.ts';
import { duckDbType, isFloating } from './types.ts';

export interface Grouping {
  readonly keys: readonly TypedExpr[];
  readonly mode: GroupBy['mode'];
  readonly sets?: GroupBy['sets'];
  readonly aggregates: ColumnDefinitions;
  /** The same aggregates. */
  readonly calls: ReadonlyMap<string, OperatorCall>;
  /** Completes "the column x …", for one that is neither a key nor in an aggregate. */
  readonly ungroupedError: readonly [message: string, hint: string];
}

export interface Groups {
  readonly rows: RowSource;
  /** Rewrites an expression to read the grouping keys. Throws if it reads any other input column. */
  rewrite(sql: string, at: Token): string;
}

/** A CUBE of these has 32,768 sets. */
const MAX_GROUPING_SET_KEYS = 15;

/** Gives each distinct grouping key a column. */
class Keys {
  readonly defined = new Map<string, string>();
  private readonly idsBySql = new Map<string, string>();
  private readonly longestFirst: string[];

  constructor(keys: readonly TypedExpr[], translation: TranslationState) {
    for (const { sql, type } of keys) {
      if (this.idsBySql.has(sql)) continue;
      const id = translation.newId();
      this.idsBySql.set(sql, id);
      // Adding zero makes -0.0 into 0.0.
      this.defined.set(id, isFloating(type) ? `(${sql} + CAST(0 AS ${duckDbType(type)}))` : sql);
    }
    const varying = keys.filter(({ constant }) => constant === undefined).map(({ sql }) => sql);
    this.longestFirst = varying.sort((a, b) => b.length - a.length);
  }

  get list(): string {
    return [...this.defined.keys()].join(', ');
  }

  idOf(key: TypedExpr): string {
    return this.idsBySql.get(key.sql) as string;
  }

  /** Equal expressions have equal SQL, so a key is found by its text. */
  substitutedIn(sql: string): string {
    return this.longestFirst.reduce((text, key) => text.replaceAll(key, this.idsBySql.get(key) as string), sql);
  }
}

const hasTotals = ({ mode }: Grouping): boolean => mode !== 'plain' && mode !== 'all';

function groupClause(grouping: Grouping, keys: Keys): string {
  if (!hasTotals(grouping)) return keys.defined.size === 0 ? '' : `GROUP BY ${keys.list}`;
  if (keys.defined.size > MAX_GROUPING_SET_KEYS) {
    throw new AnalysisError(`${grouping.mode} takes at most ${MAX_GROUPING_SET_KEYS} keys`);
  }
  const idsOf = (set: readonly number[]): string =>
    set.map((position) => keys.idOf(grouping.keys[position])).join(', ');
  const items = grouping.sets?.map((set) => `(${idsOf(set)})`) ?? grouping.keys.map((key) => keys.idOf(key));
  // Spark has no grand total of no rows.
  return `GROUP BY ${grouping.mode} (${items.join(', ')}) HAVING count(*) > 0`;
}

/** GROUPING is collected with the aggregates, but its arguments must be grouping keys. None means all of them. */
function withGroupingKeys(sql: string, grouping: Grouping, keys: Keys): string {
  if (!sql.startsWith('GROUPING(')) return sql;
  const call = sql === 'GROUPING()' ? `GROUPING(${keys.list})` : keys.substitutedIn(sql);
  const args = call.slice('GROUPING('.length, -1).split(', ');
  if (hasTotals(grouping) && args.every((id) => keys.defined.has(id))) return call;
  throw new AnalysisError('grouping and grouping_id take the keys of ROLLUP, CUBE or GROUPING SETS');
}

/** Groups come in the order of their first rows, and totals after them. */
export function groupRows(input: Relation, grouping: Grouping, translation: TranslationState): Groups {
  if (holdsFloats(grouping.keys)) translation.needsOneThread = true;
  const keys = new Keys(grouping.keys, translation);
  const orderings = new Map<string, string>();
  if (hasTotals(grouping)) orderings.set(translation.newId(), `GROUPING(${keys.list})`);
  if (keys.defined.size > 0) orderings.set(translation.newId(), `min(${orderKey(input.order)})`);
  const defined = new Map(orderings);
  for (const [id, sql] of grouping.aggregates) defined.set(id, withGroupingKeys(sql, grouping, keys));

  const ids = [...keys.defined.keys(), ...defined.keys()];
  const keyed = withColumns(input, keys.defined);
  const tail = groupClause(grouping, keys);
  const sql = (needed: ReadonlySet<string>): string => {
    // The count keeps this an aggregate when none of its columns is needed.
    return selectFrom(keyed, [...selectList(ids, defined, needed), 'count(*)'], tail);
  };

  const ungrouped = new Set(input.ids);
  const rewrite = (original: string, at: Token): string => {
    const rewritten = keys.substitutedIn(original);
    const ungroupedId = namesIn(rewritten, 'c').find((id) => ungrouped.has(id));
    if (!ungroupedId) return rewritten;
    const column = input.columns.find((candidate) => candidate.sql === ungroupedId);
    const [message, hint] = grouping.ungroupedError;
    throw errorAt(at, `${column ? `the column ${quote(column.name)}` : 'this'} ${message}`, hint);
  };
  const order = [...orderings.keys()];
  let rows: RowSource = { ids, order, sql };
  if (keys.defined.size > 0 && !hasTotals(grouping)) {
    const keysById = new Map(grouping.keys.map((key) => [keys.idOf(key), key]));
    const { columns } = input;
    rows = translation.withOperator(rows, { input, columns, keys: keysById, calls: grouping.calls, order: order[0] });
  }
  translation.tableOperators.push('group');
  return { rows, rewrite };
}

/** SELECT DISTINCT, as a grouping by these expressions. */
export function distinct(input: Relation, keys: readonly TypedExpr[], translation: TranslationState): Groups {
  const ungroupedError = ['is not among the columns of SELECT DISTINCT', 'sort by a selected column'] as const;
  return groupRows(
    input,
    { keys, mode: 'plain', aggregates: new Map(), calls: new Map(), ungroupedError },
    translation,
  );
}
