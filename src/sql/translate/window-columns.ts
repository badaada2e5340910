// Adds the columns of a SELECT's windows to its rows. An aggregate of a whole partition is a GROUP BY and a join where
// that gives the same result, as DuckDB would sort all rows for it, which takes twice as long.
import type { Token } from '../syntax/lexer.ts';
import type { Groups } from './grouping.ts';
import {
  listSql,
  type NamedColumn,
  orderKey,
  type RowSource,
  selectFrom,
  type TranslationState,
  withColumns,
} from './relations.ts';
import type { ExpressionCollector } from './scope.ts';
import { holdsFloats } from './thread-safety.ts';
import type { TypedExpr } from './typed-expr.ts';
import { isArray, isNested } from './types.ts';

/** The aggregates, by id, that share the keys of their partitions. */
interface Partitioning {
  readonly keys: readonly string[];
  readonly aggregates: Map<string, string>;
}

/** Whether a join on these keys is sure to match the rows that a partition by them holds. */
export function suitsJoin(keys: readonly TypedExpr[]): boolean {
  return !holdsFloats(keys) && !keys.some(({ type }) => isArray(type) || isNested(type));
}

/** `rows` with the aggregates of each row's group in `input`, which has the same rows. */
function joinedWithGroups(
  rows: RowSource,
  input: RowSource,
  { keys, aggregates }: Partitioning,
  translation: TranslationState,
): RowSource {
  const rowKeys = new Map(keys.map((key) => [translation.newId(), key]));
  const groupKeys = new Map(keys.map((key) => [translation.newId(), key]));
  const [rowKeyIds, groupKeyIds] = [[...rowKeys.keys()], [...groupKeys.keys()]];
  const ids = [...rows.ids, ...aggregates.keys()];
  function sql(needed: ReadonlySet<string>): string {
    const wanted = [...aggregates].filter(([id]) => needed.has(id)).map(([id, aggregate]) => `${aggregate} AS ${id}`);
    if (wanted.length === 0) return rows.sql(needed);
    const groupBy = keys.length > 0 ? `GROUP BY ${groupKeyIds.join(', ')}` : '';
    const groups = selectFrom(withColumns(input, groupKeys), [...groupKeyIds, ...wanted], groupBy);
    const keyed = withColumns(rows, rowKeys).sql(new Set([...needed, ...rowKeyIds]));
    const condition = rowKeyIds.map((id, at) => `${id} IS NOT DISTINCT FROM ${groupKeyIds[at]}`).join(' AND ');
    return `SELECT ${listSql(ids.filter((id) => needed.has(id)))} FROM (${keyed}) JOIN (${groups}) ON ${condition || 'true'}`;
  }
  return { ids, order: rows.order, sql };
}

export function withWindows(
  { rows, rewrite }: Groups,
  columns: readonly NamedColumn[],
  windows: ExpressionCollector,
  translation: TranslationState,
): RowSource {
  if (windows.defined.size === 0) return rows;
  // A join computes its rows twice, which is cheap only if they come straight from the input.
  const mayJoin = translation.tableOperators.length === 0;
  const rewritten = (id: string, sql: string): string => rewrite(sql, windows.positions.get(id) as Token);
  const defined = new Map([...windows.defined].map(([id, sql]) => [id, rewritten(id, sql)]));
  const ordered = withColumns(rows, new Map([[windows.rowOrder, orderKey(rows.order)]]));
  const bySorting = withColumns(ordered, defined);
  if (!mayJoin) {
    translation.tableOperators.push('window');
    return bySorting;
  }

  const partitionings = new Map<string, Partitioning>();
  for (const [id, { aggregate, partition }] of windows.partitionAggregates) {
    const partitioning = partitionings.get(partition.join()) ?? { keys: partition, aggregates: new Map() };
    partitioning.aggregates.set(id, aggregate);
    partitionings.set(partition.join(), partitioning);
  }
  let joined = ordered;
  for (const partitioning of partitionings.values())
    joined = joinedWithGroups(joined, ordered, partitioning, translation);
  const byJoining = withColumns(joined, new Map([...defined].filter(([id]) => !windows.partitionAggregates.has(id))));
  // A join changes the order in which floats are added. Whether any are is known once all is translated.
  const sql: RowSource['sql'] = (needed) => (translation.needsOneThread ? bySorting : byJoining).sql(needed);
  const operator = { input: rows, columns, calls: windows.calls, order: rows.order[0] };
  const replaceable = translation.withOperator({ ...bySorting, sql }, operator);
  translation.tableOperators.push('window');
  return replaceable;
}
