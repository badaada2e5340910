// The rows that an aggregate or a window function works on: a group, or a window.
import { quote } from '../../../errors.ts';
import type { OverRows, SqlFunction } from '../functions/define.ts';
import { located, problemAt, Refusal } from '../syntax/tokens.ts';
import type { Call, Frame, FrameBound, SortKey, Window } from '../syntax/tree.ts';
import { cast, comparable, sortable } from './casts.ts';
import { translate } from './expressions.ts';
import { asCondition } from './operators.ts';
import type { Scope } from './scope.ts';
import { constantOf, namesIn, sqlList, type Term, type TitledTerm } from './terms.ts';
import { isInterval, isMonths, isNumber, isTime, isWhole, typeName } from './types.ts';

interface Over {
  readonly rows: OverRows;
  readonly title: string;
  /** Arguments for DuckDB's `create_sort_key` that put the rows in their order. */
  readonly rowOrder: string;
}

export function directionOf({ descending, nullsFirst }: SortKey): string {
  return `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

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
    const order = inOrder && !call.distinct && aggregates.rowOrder !== '0' ? ` ORDER BY ${aggregates.rowOrder}` : '';
    const kept = ignoreNulls ? `${args[0].sql} IS NOT NULL` : where;
    const sql = `${name}(${call.distinct || distinct ? 'DISTINCT ' : ''}${sqlList(args)}${order})${filter.sql(kept)}`;
    if (aggregates.isUsedIn(sql) || windows?.isUsedIn(sql)) {
      throw new Refusal(`${call.name} cannot hold an aggregate or a window`, 'work that out in a subquery');
    }
    if (readsOnlyOuterColumns(sqlList(args), scope)) {
      throw new Refusal(`${call.name} of only the outer query's columns is not supported`);
    }
    return { type, sql: aggregates.add(sql, call.at) };
  };
  return { rows, title: filter.title, rowOrder: `${aggregates.rowOrder}, 'ASC NULLS LAST'` };
}

function windowOf({ over }: Call, scope: Scope): Window {
  if (!over || 'partitionBy' in over) return over as Window;
  const window = scope.namedWindows?.get(over.text.toLowerCase());
  if (!window) throw problemAt(over, `there is no window ${quote(over.text)}`, 'define it with WINDOW w AS (…)');
  return window;
}

/** How far a bound of RANGE lies from the value of the window's one sort key. */
function rangeOffset(offset: Term, keys: readonly Term[]): string {
  if (keys.length !== 1) throw new Refusal('RANGE with an offset needs one key in ORDER BY');
  const { type } = keys[0];
  if (isTime(type) && isInterval(offset.type)) {
    return `${isMonths(offset.type) ? 'to_months' : 'to_microseconds'}(${offset.sql})`;
  }
  if (type === 'date' && isWhole(offset.type)) return `to_days(${cast(offset, 'int').sql})`;
  if (isNumber(type) && isNumber(offset.type)) return cast(offset, type).sql;
  throw new Refusal(`RANGE over ${typeName(type)} cannot have an offset of ${typeName(offset.type)}`);
}

function boundOf(bound: FrameBound, { unit }: Frame, keys: readonly Term[], scope: Scope): [string, string] {
  if (typeof bound === 'string') return [bound, bound];
  return located(bound.offset.at, () => {
    const offset = translate(bound.offset, scope);
    const isNegative = Number(constantOf(offset, 'the offset of a frame')) < 0;
    if (unit === 'ROWS' && !isWhole(offset.type)) throw new Refusal('ROWS takes a whole number');
    const size = isNegative ? { type: offset.type, sql: `(-${offset.sql})` } : offset;
    const side = isNegative === (bound.side === 'PRECEDING') ? 'FOLLOWING' : 'PRECEDING';
    return [`${unit === 'ROWS' ? size.sql : rangeOffset(size, keys)} ${side}`, `${offset.title} ${bound.side}`];
  });
}

const WHOLE_PARTITION: Frame = { unit: 'ROWS', start: 'UNBOUNDED PRECEDING', end: 'UNBOUNDED FOLLOWING' };
const UP_TO_PEERS: Frame = { unit: 'RANGE', start: 'UNBOUNDED PRECEDING', end: 'CURRENT ROW' };

function frameOf(window: Window, call: Call, { kind, fixedFrame }: SqlFunction): Frame {
  const isOrdered = window.orderBy.length > 0;
  if (kind === 'window' && !isOrdered) throw new Refusal(`${call.name} needs ORDER BY in its window`);
  if (!window.frame) return fixedFrame ? { ...UP_TO_PEERS, unit: 'ROWS' } : isOrdered ? UP_TO_PEERS : WHOLE_PARTITION;
  const { unit, start, end } = window.frame;
  if (fixedFrame && (unit !== 'ROWS' || start !== UP_TO_PEERS.start || end !== UP_TO_PEERS.end)) {
    throw new Refusal(`${call.name} takes no frame`);
  }
  if (start === 'UNBOUNDED FOLLOWING' || end === 'UNBOUNDED PRECEDING') {
    throw new Refusal('this frame ends before it starts');
  }
  if (unit === 'RANGE' && !isOrdered) throw new Refusal('RANGE needs ORDER BY in its window');
  return window.frame;
}

function clause(keywords: string, items: readonly string[]): string {
  return items.length > 0 ? `${keywords} ${items.join(', ')} ` : '';
}

export function overWindow(call: Call, definition: SqlFunction, args: readonly Term[], scope: Scope): Over {
  const { windows } = scope;
  if (!windows) throw new Refusal('a window cannot stand here', 'select it in a subquery, and use its alias');
  if (definition.groupsOnly)
    throw new Refusal(`${call.name} over a window is not supported`, 'use GROUP BY and a join');
  const window = windowOf(call, scope);
  const frame = frameOf(window, call, definition);
  const partition = window.partitionBy.map((key) => comparable(translate(key, scope)));
  const keys = window.orderBy.map(({ expression }): TitledTerm => {
    const key = translate(expression, scope);
    return { ...sortable(key), title: key.title };
  });
  const [start, end] = [frame.start, frame.end].map((bound) => boundOf(bound, frame, keys, scope));
  const filter = filterOf(call, scope);
  const spell = (part: 'sql' | 'title', terms: readonly TitledTerm[]): string[] => terms.map((term) => term[part]);
  const sortKeys = (part: 'sql' | 'title'): string[] => {
    return spell(part, keys).map((key, position) => `${key} ${directionOf(window.orderBy[position])}`);
  };

  const rows: OverRows = (type, name, args, { inOrder, distinct, where, ignoreNulls } = {}) => {
    // Rows that tie are taken in the order of the input. RANGE must keep its ties, so there the function sorts.
    const untied = [...sortKeys('sql'), windows.rowOrder];
    const isWhole = frame.start === WHOLE_PARTITION.start && frame.end === WHOLE_PARTITION.end;
    const breaksTies = frame.unit === 'ROWS' && (inOrder || (definition.kind === 'aggregate' && !isWhole));
    const ownOrder = inOrder && !breaksTies ? ` ORDER BY ${untied.join(', ')}` : '';
    const isValue = name === 'first' || name === 'last';
    const invocation = [
      `${isValue ? `${name}_value` : name}(${call.distinct || distinct ? 'DISTINCT ' : ''}${sqlList(args)}${ownOrder}`,
      `${ignoreNulls ? ' IGNORE NULLS' : ''})${filter.sql(where)}`,
    ];
    if (isValue && (call.filter || call.distinct))
      throw new Refusal(`${call.name} with OVER takes no FILTER or DISTINCT`);
    const specification = [
      clause('PARTITION BY', spell('sql', partition)),
      clause('ORDER BY', breaksTies ? untied : sortKeys('sql')),
      definition.fixedFrame ? '' : `${frame.unit} BETWEEN ${start[0]} AND ${end[0]}`,
    ];
    const sql = `${invocation.join('')} OVER (${specification.join('')})`;
    if (windows.isUsedIn(sql)) throw new Refusal('a window cannot hold another', 'work that out in a subquery');
    return { type, sql: windows.add(sql, call.at) };
  };
  const titles = clause('PARTITION BY', spell('title', partition)) + clause('ORDER BY', sortKeys('title'));
  const frameTitle = definition.frameTitle?.(args, call.name) ?? `${frame.unit} BETWEEN ${start[1]} AND ${end[1]}`;
  const order = keys.map(({ sql }, position) => `${sql}, '${directionOf(window.orderBy[position])}', `);
  return {
    rows,
    title: `${filter.title} OVER (${titles}${frameTitle})`,
    rowOrder: `${order.join('')}${windows.rowOrder}, 'ASC NULLS LAST'`,
  };
}
