// GROUP BY and DISTINCT. Expressions are translated as if there were no groups, and then rewritten to use the keys.
import { quote } from '../../../errors.ts';
import { problemAt, type Token } from '../syntax/tokens.ts';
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
  readonly aggregates: Definitions;
  /** Completes "the column x …", for one that is neither a key nor in an aggregate. */
  readonly complaint: readonly [message: string, hint: string];
}

export interface Groups {
  readonly rows: Rows;
  /** The same expression over the groups. */
  rewrite(sql: string, at: Token): string;
}

/** Groups come in the order of their first rows. */
export function grouped(input: Relation, grouping: Grouping, translation: Translation): Groups {
  translation.needsWholeTable = true;
  const { keys, mode, aggregates, complaint } = grouping;
  const hasTotals = mode === 'ROLLUP' || mode === 'CUBE';
  const keyIds = new Map<string, string>();
  const keyColumns = new Map<string, string>();
  for (const { sql, type } of keys) {
    if (keyIds.has(sql)) continue;
    const id = translation.newId();
    keyIds.set(sql, id);
    // Adding zero makes -0.0 into 0.0.
    keyColumns.set(id, isFloating(type) ? `(${sql} + CAST(0 AS ${engineType(type)}))` : sql);
  }
  const varying = keys.filter(({ constant }) => constant === undefined).map(({ sql }) => sql);
  const longestFirst = varying.toSorted((a, b) => b.length - a.length);
  const withKeys = (sql: string): string => {
    return longestFirst.reduce((rewritten, key) => rewritten.replaceAll(key, keyIds.get(key) as string), sql);
  };

  const keyList = keys.map(({ sql }) => keyIds.get(sql)).join(', ');
  const made = new Map([...aggregates].map(([id, sql]) => [id, sql.startsWith('GROUPING(') ? withKeys(sql) : sql]));
  const orderings = keys.length > 0 ? [`min(${orderKey(input.order)})`] : [];
  if (hasTotals) orderings.unshift(`GROUPING(${keyList})`);
  const order = orderings.map((sql) => {
    const id = translation.newId();
    made.set(id, sql);
    return id;
  });
  const ids = [...keyColumns.keys(), ...made.keys()];
  const keyed = extended(input, keyColumns);
  const tail = keys.length === 0 ? '' : `GROUP BY ${hasTotals ? `${mode} (${keyList}) HAVING count(*) > 0` : keyList}`;
  // The count keeps this an aggregate when none of its columns is needed.
  const sql = (needed: ReadonlySet<string>): string =>
    selectFrom(keyed, [...selectList(ids, made, needed), 'count(*)'], tail);

  const ungrouped = new Set(input.ids);
  const rewrite = (original: string, at: Token): string => {
    const rewritten = withKeys(original);
    const stray = namesIn(rewritten, 'c').find((id) => ungrouped.has(id));
    if (!stray) return rewritten;
    const column = input.columns.find((candidate) => candidate.sql === stray);
    throw problemAt(at, `${column ? `the column ${quote(column.name)}` : 'this'} ${complaint[0]}`, complaint[1]);
  };
  return { rows: { ids, order, sql }, rewrite };
}

/** Each different row of these terms once. */
export function distinct(input: Relation, keys: readonly Term[], translation: Translation): Groups {
  const complaint = ['is not among the columns of SELECT DISTINCT', 'sort by a selected column'] as const;
  return grouped(input, { keys, mode: 'plain', aggregates: new Map(), complaint }, translation);
}
