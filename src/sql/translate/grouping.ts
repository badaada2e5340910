// GROUP BY and DISTINCT. Expressions are translated as if there were no groups, and then rewritten to use the keys.
import { quote } from '../../errors.ts';
import { problemAt, Refusal } from '../problems.ts';
import type { Token } from '../syntax/tokens.ts';
import type { GroupBy } from '../syntax/tree.ts';
import {
  type Definitions,
  extended,
  orderKey,
  type Relation,
  type Rows,
  selectFrom,
  selectList,
  type Translation,
} from './relations.ts';
import { namesIn, type Term } from './terms.ts';
import { engineType, isFloating } from './types.ts';

export interface Grouping {
  readonly keys: readonly Term[];
  readonly mode: GroupBy['mode'];
  readonly sets?: GroupBy['sets'];
  readonly aggregates: Definitions;
  /** Completes "the column x …", for one that is neither a key nor in an aggregate. */
  readonly complaint: readonly [message: string, hint: string];
}

export interface Groups {
  readonly rows: Rows;
  /** The same expression over the groups. */
  rewrite(sql: string, at: Token): string;
}

/** A CUBE of these has 32,768 sets. */
const MOST_KEYS_WITH_TOTALS = 15;

/** A column for each different key. */
class Keys {
  readonly made = new Map<string, string>();
  private readonly idsBySql = new Map<string, string>();
  private readonly longestFirst: string[];

  constructor(keys: readonly Term[], translation: Translation) {
    for (const { sql, type } of keys) {
      if (this.idsBySql.has(sql)) continue;
      const id = translation.newId();
      this.idsBySql.set(sql, id);
      // Adding zero makes -0.0 into 0.0.
      this.made.set(id, isFloating(type) ? `(${sql} + CAST(0 AS ${engineType(type)}))` : sql);
    }
    const varying = keys.filter(({ constant }) => constant === undefined).map(({ sql }) => sql);
    this.longestFirst = varying.sort((a, b) => b.length - a.length);
  }

  get list(): string {
    return [...this.made.keys()].join(', ');
  }

  idOf(key: Term): string {
    return this.idsBySql.get(key.sql) as string;
  }

  /** Equal expressions have equal SQL, so a key is found by its text. */
  substitutedIn(sql: string): string {
    return this.longestFirst.reduce((text, key) => text.replaceAll(key, this.idsBySql.get(key) as string), sql);
  }
}

const hasTotals = ({ mode }: Grouping): boolean => mode !== 'plain' && mode !== 'all';

function groupClause(grouping: Grouping, keys: Keys): string {
  if (!hasTotals(grouping)) return keys.made.size === 0 ? '' : `GROUP BY ${keys.list}`;
  if (keys.made.size > MOST_KEYS_WITH_TOTALS) {
    throw new Refusal(`${grouping.mode} takes at most ${MOST_KEYS_WITH_TOTALS} keys`);
  }
  const idsOf = (set: readonly number[]): string =>
    set.map((position) => keys.idOf(grouping.keys[position])).join(', ');
  const items = grouping.sets?.map((set) => `(${idsOf(set)})`) ?? grouping.keys.map((key) => keys.idOf(key));
  // Spark has no grand total of no rows.
  return `GROUP BY ${grouping.mode} (${items.join(', ')}) HAVING count(*) > 0`;
}

/** GROUPING stands among the aggregates, but it speaks of keys: with no arguments, of all of them. */
function withGroupingKeys(sql: string, grouping: Grouping, keys: Keys): string {
  if (!sql.startsWith('GROUPING(')) return sql;
  const call = sql === 'GROUPING()' ? `GROUPING(${keys.list})` : keys.substitutedIn(sql);
  const args = call.slice('GROUPING('.length, -1).split(', ');
  if (hasTotals(grouping) && args.every((id) => keys.made.has(id))) return call;
  throw new Refusal('grouping and grouping_id take the keys of ROLLUP, CUBE or GROUPING SETS');
}

/** Groups come in the order of their first rows, and totals after them. */
export function grouped(input: Relation, grouping: Grouping, translation: Translation): Groups {
  translation.needsWholeTable = true;
  const keys = new Keys(grouping.keys, translation);
  const orderings = new Map<string, string>();
  if (hasTotals(grouping)) orderings.set(translation.newId(), `GROUPING(${keys.list})`);
  if (keys.made.size > 0) orderings.set(translation.newId(), `min(${orderKey(input.order)})`);
  const made = new Map(orderings);
  for (const [id, sql] of grouping.aggregates) made.set(id, withGroupingKeys(sql, grouping, keys));

  const ids = [...keys.made.keys(), ...made.keys()];
  const keyed = extended(input, keys.made);
  const tail = groupClause(grouping, keys);
  const sql = (needed: ReadonlySet<string>): string => {
    // The count keeps this an aggregate when none of its columns is needed.
    return selectFrom(keyed, [...selectList(ids, made, needed), 'count(*)'], tail);
  };

  const ungrouped = new Set(input.ids);
  const rewrite = (original: string, at: Token): string => {
    const rewritten = keys.substitutedIn(original);
    const stray = namesIn(rewritten, 'c').find((id) => ungrouped.has(id));
    if (!stray) return rewritten;
    const column = input.columns.find((candidate) => candidate.sql === stray);
    const [message, hint] = grouping.complaint;
    throw problemAt(at, `${column ? `the column ${quote(column.name)}` : 'this'} ${message}`, hint);
  };
  return { rows: { ids, order: [...orderings.keys()], sql }, rewrite };
}

/** Each different row of these terms once. */
export function distinct(input: Relation, keys: readonly Term[], translation: Translation): Groups {
  const complaint = ['is not among the columns of SELECT DISTINCT', 'sort by a selected column'] as const;
  return grouped(input, { keys, mode: 'plain', aggregates: new Map(), complaint }, translation);
}
