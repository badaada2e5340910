// Translates a call of an aggregate or a window function, with its DISTINCT, FILTER and OVER.

import { AnalysisError } from '../errors.ts';
import type { CallAggregate, SqlFunction } from '../functions/define.ts';
import type { Call } from '../syntax/ast.ts';
import { translate } from './expressions.ts';
import { asCondition } from './operators.ts';
import { NO_ORDER, type Ordering, sortKeyArguments } from './relations.ts';
import type { ExpressionCollector, Scope } from './scope.ts';
import { dependsOnThreads } from './thread-safety.ts';
import { mayFail, namesIn, sqlList, type TypedExpr } from './typed-expr.ts';
import { suitsJoin } from './window-columns.ts';
import { type TranslatedWindow, translateWindow } from './window-frames.ts';

export interface AggregateInput {
  readonly rows: CallAggregate;
  readonly displayName: string;
  /** Arguments for DuckDB's `create_sort_key` that put the rows in their order. */
  readonly rowOrder: string;
}

const inputOrder = ({ rowOrder }: ExpressionCollector): Ordering => ({ sql: rowOrder, direction: 'ASC NULLS LAST' });

interface Filter {
  sql(also?: string): string;
  /** The SQL of each condition. */
  conditions(also?: string): string[];
  /** Keeps an argument from being evaluated, and so from failing, for a row that the filter leaves out. */
  guarded<T extends { readonly sql: string }>(arg: T): T;
  readonly displayName: string;
}

function filterOf({ filter }: Call, scope: Scope): Filter {
  const condition = filter && translate(filter, scope);
  const conditions = condition ? [asCondition(condition).sql] : [];
  const guard = (sql: string): string =>
    condition && mayFail(sql) ? `(CASE WHEN ${conditions[0]} THEN ${sql} END)` : sql;
  const withAlso = (also?: string): string[] => (also ? [...conditions, guard(also)] : conditions);
  return {
    conditions: withAlso,
    guarded: (arg) => ({ ...arg, sql: guard(arg.sql) }),
    sql(also) {
      const all = withAlso(also);
      return all.length > 0 ? ` FILTER (WHERE ${all.join(' AND ')})` : '';
    },
    displayName: condition ? ` FILTER (WHERE ${condition.displayName})` : '',
  };
}

function readsOnlyOuterColumns(sql: string, scope: Scope): boolean {
  const ids = new Set(namesIn(sql, 'c'));
  const isRead = (column: TypedExpr): boolean => ids.has(column.sql);
  return (scope.outer?.columns ?? []).some(isRead) && !scope.columns.some(isRead);
}

export function overGroup(call: Call, scope: Scope): AggregateInput {
  const { aggregates, windows } = scope;
  if (!aggregates) throw new AnalysisError(`the aggregate ${call.name} cannot stand here`, 'use HAVING, or a subquery');
  const filter = filterOf(call, scope);
  const rows: CallAggregate = (type, name, args, { inOrder, distinct, where, ignoreNulls } = {}) => {
    const sorts = inOrder && !call.distinct && aggregates.rowOrder !== NO_ORDER;
    if (dependsOnThreads(name, args, Boolean(sorts))) {
      scope.translation.needsOneThread = true;
      if (call.distinct || distinct) scope.translation.tableOperators.push('distinct values');
    }
    const order = sorts ? ` ORDER BY ${aggregates.rowOrder}` : '';
    const quantifier = call.distinct || distinct ? 'DISTINCT ' : '';
    const kept = ignoreNulls ? `${args[0].sql} IS NOT NULL` : where;
    const sql = `${name}(${quantifier}${sqlList(args.map(filter.guarded))}${order})${filter.sql(kept)}`;
    if (aggregates.isUsedIn(sql) || windows?.isUsedIn(sql)) {
      throw new AnalysisError(`${call.name} cannot hold an aggregate or a window`, 'work that out in a subquery');
    }
    if (readsOnlyOuterColumns(sqlList(args), scope)) {
      throw new AnalysisError(`${call.name} of only the outer query's columns is not supported`);
    }
    const isDistinct = quantifier !== '';
    const described = { name, args, conditions: filter.conditions(kept), isDistinct, ignoresNulls: false };
    return { type, sql: aggregates.add(sql, described, call.at) };
  };
  return { rows, displayName: filter.displayName, rowOrder: sortKeyArguments([inputOrder(aggregates)]) };
}

function specification(partition: readonly string[], keys: readonly Ordering[], frame: string): string {
  const sortKeys = keys.map(({ sql, direction }) => `${sql} ${direction}`);
  const partitionBy = partition.length > 0 ? `PARTITION BY ${partition.join(', ')} ` : '';
  const orderBy = sortKeys.length > 0 ? `ORDER BY ${sortKeys.join(', ')} ` : '';
  return partitionBy + orderBy + frame;
}

function windowDisplayName({ partition, keys, frame }: TranslatedWindow, frameTitle = frame.displayName): string {
  const partitionNames = partition.map(({ displayName }) => displayName);
  const keyNames = keys.map(({ displayName, direction }) => ({ sql: displayName, direction }));
  return ` OVER (${specification(partitionNames, keyNames, frameTitle)})`;
}

export function overWindow(
  call: Call,
  definition: SqlFunction,
  exprs: readonly TypedExpr[],
  scope: Scope,
): AggregateInput {
  const { windows } = scope;
  if (!windows) throw new AnalysisError('a window cannot stand here', 'select it in a subquery, and use its alias');
  if (definition.refusesWindow) {
    throw new AnalysisError(`${call.name} over a window is not supported`, 'use GROUP BY and a join');
  }
  const window = translateWindow(call, definition, scope);
  const { keys, frame } = window;
  const partition = window.partition.map(({ sql }) => sql);
  const tieBrokenKeys = [...keys, inputOrder(windows)];
  const filter = filterOf(call, scope);

  const rows: CallAggregate = (type, name, args, { inOrder, distinct, where, ignoreNulls } = {}) => {
    const picksOneRow = name === 'first' || name === 'last';
    if ((picksOneRow || ignoreNulls) && (call.filter || call.distinct)) {
      throw new AnalysisError(`${call.name} with OVER takes no FILTER or DISTINCT`);
    }
    if (dependsOnThreads(name, args, Boolean(inOrder && !call.distinct))) scope.translation.needsOneThread = true;
    // Rows that tie are taken in the order of the input. RANGE must keep its ties, so there the function sorts.
    const breaksTies =
      frame.unit === 'ROWS' && (inOrder || (definition.kind === 'aggregate' && !frame.isWholePartition));
    const inside = [
      call.distinct || distinct ? 'DISTINCT' : '',
      sqlList(args.map(filter.guarded)),
      inOrder && !breaksTies ? specification([], tieBrokenKeys, '') : '',
      ignoreNulls ? 'IGNORE NULLS' : '',
    ];
    const over = specification(partition, breaksTies ? tieBrokenKeys : keys, frame.sql);
    const aggregate = `${picksOneRow ? `${name}_value` : name}(${inside.join(' ')})${filter.sql(where)}`;
    const sql = `${aggregate} OVER (${over})`;
    if (windows.isUsedIn(sql)) throw new AnalysisError('a window cannot hold another', 'work that out in a subquery');
    const described = {
      name,
      args,
      conditions: filter.conditions(where),
      isDistinct: Boolean(call.distinct || distinct),
      ignoresNulls: Boolean(ignoreNulls),
      window: { partition: window.partition, orderBy: keys, frame: frame.numeric },
    };
    const id = windows.add(sql, described, call.at);
    const isOfGroup = definition.kind === 'aggregate' && frame.isWholePartition && keys.length === 0;
    if (isOfGroup && !inOrder && !ignoreNulls && !picksOneRow && suitsJoin(window.partition)) {
      windows.partitionAggregates.set(id, { aggregate, partition });
    }
    return { type, sql: id };
  };
  const displayName = filter.displayName + windowDisplayName(window, definition.frameDisplayName?.(exprs, call.name));
  return { rows, displayName, rowOrder: sortKeyArguments(tieBrokenKeys) };
}
