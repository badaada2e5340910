// The rows that an aggregate or a window function works on: a group, or a window.
import type { OverRows, SqlFunction } from '../functions/define.ts';
import { Refusal } from '../problems.ts';
import type { Call } from '../syntax/tree.ts';
import { translate } from './expressions.ts';
import { asCondition } from './operators.ts';
import { NO_ORDER, type Ordering, sortKeyArguments } from './relations.ts';
import type { Collector, Scope } from './scope.ts';
import { namesIn, sqlList, type Term } from './terms.ts';
import { type TranslatedWindow, translateWindow } from './window-frames.ts';

export interface Over {
  readonly rows: OverRows;
  readonly title: string;
  /** Arguments for DuckDB's `create_sort_key` that put the rows in their order. */
  readonly rowOrder: string;
}

const inputOrder = ({ rowOrder }: Collector): Ordering => ({ sql: rowOrder, direction: 'ASC NULLS LAST' });

function filterOf({ filter }: Call, scope: Scope): { sql(also?: string): string; title: string } {
  const condition = filter && translate(filter, scope);
  const conditions = condition ? [asCondition(condition).sql] : [];
  return {
    sql(also) {
      const all = also ? [...conditions, also] : conditions;
      return all.length > 0 ? ` FILTER (WHERE ${all.join(' AND ')})` : '';
    },
    title: condition ? ` FILTER (WHERE ${condition.title})` : '',
  };
}

function readsOnlyOuterColumns(sql: string, scope: Scope): boolean {
  const ids = new Set(namesIn(sql, 'c'));
  const isRead = (column: Term): boolean => ids.has(column.sql);
  return (scope.outer?.columns ?? []).some(isRead) && !scope.columns.some(isRead);
}

export function overGroup(call: Call, scope: Scope): Over {
  const { aggregates, windows } = scope;
  if (!aggregates) throw new Refusal(`the aggregate ${call.name} cannot stand here`, 'use HAVING, or a subquery');
  const filter = filterOf(call, scope);
  const rows: OverRows = (type, name, args, { inOrder, distinct, where, ignoreNulls } = {}) => {
    const sorts = inOrder && !call.distinct && aggregates.rowOrder !== NO_ORDER;
    const order = sorts ? ` ORDER BY ${aggregates.rowOrder}` : '';
    const quantifier = call.distinct || distinct ? 'DISTINCT ' : '';
    const kept = ignoreNulls ? `${args[0].sql} IS NOT NULL` : where;
    const sql = `${name}(${quantifier}${sqlList(args)}${order})${filter.sql(kept)}`;
    if (aggregates.isUsedIn(sql) || windows?.isUsedIn(sql)) {
      throw new Refusal(`${call.name} cannot hold an aggregate or a window`, 'work that out in a subquery');
    }
    if (readsOnlyOuterColumns(sqlList(args), scope)) {
      throw new Refusal(`${call.name} of only the outer query's columns is not supported`);
    }
    return { type, sql: aggregates.add(sql, call.at) };
  };
  return { rows, title: filter.title, rowOrder: sortKeyArguments([inputOrder(aggregates)]) };
}

function specification(partition: readonly string[], keys: readonly Ordering[], frame: string): string {
  const sortKeys = keys.map(({ sql, direction }) => `${sql} ${direction}`);
  const partitionBy = partition.length > 0 ? `PARTITION BY ${partition.join(', ')} ` : '';
  const orderBy = sortKeys.length > 0 ? `ORDER BY ${sortKeys.join(', ')} ` : '';
  return partitionBy + orderBy + frame;
}

function windowTitle({ partition, keys, frame }: TranslatedWindow, frameTitle = frame.title): string {
  const partitionTitles = partition.map(({ title }) => title);
  const keyTitles = keys.map(({ title, direction }) => ({ sql: title, direction }));
  return ` OVER (${specification(partitionTitles, keyTitles, frameTitle)})`;
}

export function overWindow(call: Call, definition: SqlFunction, terms: readonly Term[], scope: Scope): Over {
  const { windows } = scope;
  if (!windows) throw new Refusal('a window cannot stand here', 'select it in a subquery, and use its alias');
  if (definition.groupsOnly) {
    throw new Refusal(`${call.name} over a window is not supported`, 'use GROUP BY and a join');
  }
  const window = translateWindow(call, definition, scope);
  const { keys, frame } = window;
  const partition = window.partition.map(({ sql }) => sql);
  const untied = [...keys, inputOrder(windows)];
  const filter = filterOf(call, scope);

  const rows: OverRows = (type, name, args, { inOrder, distinct, where, ignoreNulls } = {}) => {
    const picksOneRow = name === 'first' || name === 'last';
    if ((picksOneRow || ignoreNulls) && (call.filter || call.distinct)) {
      throw new Refusal(`${call.name} with OVER takes no FILTER or DISTINCT`);
    }
    // Rows that tie are taken in the order of the input. RANGE must keep its ties, so there the function sorts.
    const breaksTies =
      frame.unit === 'ROWS' && (inOrder || (definition.kind === 'aggregate' && !frame.isWholePartition));
    const inside = [
      call.distinct || distinct ? 'DISTINCT' : '',
      sqlList(args),
      inOrder && !breaksTies ? specification([], untied, '') : '',
      ignoreNulls ? 'IGNORE NULLS' : '',
    ];
    const over = specification(partition, breaksTies ? untied : keys, frame.sql);
    const sql = `${picksOneRow ? `${name}_value` : name}(${inside.join(' ')})${filter.sql(where)} OVER (${over})`;
    if (windows.isUsedIn(sql)) throw new Refusal('a window cannot hold another', 'work that out in a subquery');
    return { type, sql: windows.add(sql, call.at) };
  };
  const title = filter.title + windowTitle(window, definition.frameTitle?.(terms, call.name));
  return { rows, title, rowOrder: sortKeyArguments(untied) };
}
