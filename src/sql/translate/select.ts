// Translates one SELECT, in the order of evaluation: WHERE, GROUP BY, HAVING, explode, windows, DISTINCT, ORDER BY.

import { errorAt, withPosition } from '../errors.ts';
import type { Expression, ExpressionOf, GroupBy, Select, SortKey } from '../syntax/ast.ts';
import type { Token } from '../syntax/lexer.ts';
import { requireFunction } from './calls.ts';
import { comparable, sortable } from './casts.ts';
import { timeWindowArray, translate, translateCondition } from './expressions.ts';
import { translateFrom } from './from.ts';
import { type Generator, generatorOf, isGenerator, unnested } from './generators.ts';
import { distinct, type Groups, groupRows } from './grouping.ts';
import {
  type NamedColumn,
  type Ordering,
  orderKey,
  project,
  type QueryContext,
  type Relation,
  type RowSource,
  withFilter,
  withOrder,
  withRowNumbers,
} from './relations.ts';
import {
  ExpressionCollector,
  expandStar,
  findColumn,
  missingColumn,
  resolveName,
  type Scope,
  sameName,
} from './scope.ts';
import { findTimeWindow } from './time-windows.ts';
import type { NamedExpr, TypedExpr } from './typed-expr.ts';
import { withWindows } from './window-columns.ts';
import { directionOf } from './window-frames.ts';

type SelectScope = Scope & { readonly aggregates: ExpressionCollector; readonly windows: ExpressionCollector };

interface SelectList {
  readonly columns: readonly NamedColumn[];
  readonly generators: readonly Generator[];
}

/** A cast of a column is named after the column. */
function defaultName(expression: Expression, displayName: string, scope: Scope): string {
  let operand = expression;
  while (operand.kind === 'cast') operand = operand.operand;
  return operand.kind === 'name' ? translate(operand, scope).displayName : displayName;
}

function assignedColumns(star: ExpressionOf<'star'>, scope: Scope): NamedColumn[] {
  let columns = expandStar(star, scope);
  for (const { column: at, value } of star.assignments ?? []) {
    const old = findColumn(columns, at, at.text);
    if (!old) throw missingColumn(at, at.text, columns);
    const { displayName, ...expr } = translate(value, { ...scope, columns, aggregates: undefined });
    columns = columns.map((column) => (column === old ? { ...expr, at, name: old.name } : column));
  }
  return columns;
}

/** A column of structs or maps that is only selected stays the JSON text that it is. */
function translateItem(expression: Expression, { groupBy, distinct }: Select, scope: Scope): NamedExpr {
  const expr = translate(expression, scope);
  const column = expression.kind === 'name' && !groupBy && !distinct ? resolveName(expression, scope) : undefined;
  return column?.type === 'json' ? { ...expr, sql: column.sql, type: column.type, field: column.field } : expr;
}

/** `rowNumber` counts the rows that go into the generators. */
function translateItems(select: Select, outerScope: Scope, rowNumber: string): SelectList {
  const columns: NamedColumn[] = [];
  const generators: Generator[] = [];
  const aliases: NamedColumn[] = [];
  const scope: Scope = { ...outerScope, aliases };
  for (const { expression, aliases: names } of select.items) {
    const { at } = expression;
    if (isGenerator(expression)) {
      generators.push(generatorOf(expression, names, { ...scope, rowNumber }));
      columns.push(...generators[generators.length - 1].columns);
    } else if (names.length > (expression.kind === 'star' ? 0 : 1)) {
      throw errorAt(at, 'this has too many names');
    } else if (expression.kind === 'star') {
      for (const { sql, type, field, name } of assignedColumns(expression, scope)) {
        columns.push({ sql, type, field, name, at });
      }
    } else {
      const { displayName, ...expr } = translateItem(expression, select, scope);
      const column = { ...expr, at, name: names[0] ?? defaultName(expression, displayName, scope) };
      columns.push(column);
      if (names.length > 0) aliases.push(column);
    }
  }
  return { columns, generators };
}

/** A key of GROUP BY or ORDER BY. A whole number stands for that column of the select list. */
function translateKey(key: Expression, selected: readonly NamedColumn[], scope: Scope): TypedExpr {
  const isPosition = key.kind === 'number' && /^-?\d+$/.test(key.text);
  const expr = isPosition ? selected[Number(key.text) - 1] : translate(key, scope);
  if (!expr) throw errorAt(key.at, `the select list has the positions 1 to ${selected.length}`);
  return withPosition(key.at, () => comparable(expr));
}

export function translateSortKeys(
  keys: readonly SortKey[],
  selected: readonly NamedColumn[],
  scope: Scope,
): (Ordering & { readonly at: Token })[] {
  return keys.flatMap((key) => {
    const { expression } = key;
    const isAll =
      expression.kind === 'name' && sameName('all', expression.parts.join()) && !resolveName(expression, scope);
    const exprs = isAll ? selected : [translateKey(expression, selected, scope)];
    const sortables = withPosition(expression.at, () => exprs.map(sortable));
    return sortables.map(({ sql }) => ({ sql, direction: directionOf(key), at: expression.at }));
  });
}

function groupKeys(groupBy: GroupBy | undefined, selected: readonly NamedColumn[], scope: SelectScope): TypedExpr[] {
  const isOverRows = ({ sql }: TypedExpr): boolean => scope.aggregates.isUsedIn(sql) || scope.windows.isUsedIn(sql);
  if (groupBy?.mode === 'all') return selected.filter((expr) => !isOverRows(expr));
  return (groupBy?.keys ?? []).map((key) => {
    const expr = translateKey(key, selected, { ...scope, aliases: selected });
    if (isOverRows(expr)) throw errorAt(key.at, 'GROUP BY cannot hold an aggregate or a window');
    return expr;
  });
}

function translateHaving(
  having: Expression,
  selected: readonly NamedColumn[],
  keys: readonly TypedExpr[],
  scope: Scope,
): string {
  const keyColumns = scope.columns.filter((column) => keys.some(({ sql }) => sql === column.sql));
  const preferred = selected.filter(({ name }) => !keyColumns.some((column) => sameName(name, column.name)));
  const condition = translateCondition(having, { ...scope, preferred });
  if (scope.windows?.isUsedIn(condition)) throw errorAt(having.at, 'HAVING cannot hold a window', 'use QUALIFY');
  return condition;
}

const NOT_GROUPED = ['is neither in GROUP BY nor in an aggregate', 'add it to GROUP BY, or write first(…)'] as const;

/** The groups that HAVING keeps, or the rows as they are if the query has no groups. */
function groupsOf(select: Select, input: Relation, selected: readonly NamedColumn[], scope: SelectScope): Groups {
  const { groupBy, having } = select;
  if (!groupBy && !having && scope.aggregates.defined.size === 0) return { rows: input, rewrite: (sql) => sql };
  const keys = groupKeys(groupBy, selected, scope);
  const condition = having && translateHaving(having, selected, keys, scope);
  const grouping = {
    keys,
    mode: groupBy?.mode ?? 'plain',
    sets: groupBy?.sets,
    aggregates: scope.aggregates.defined,
    calls: scope.aggregates.calls,
    ungroupedError: NOT_GROUPED,
  };
  const { rows, rewrite } = withPosition(select.at, () => groupRows(input, grouping, scope.translation));
  if (condition) scope.translation.rowChanges++;
  return { rows: condition ? withFilter(rows, rewrite(condition, having.at)) : rows, rewrite };
}

function filteredInput({ from, where }: Select, context: QueryContext): Relation {
  const input = translateFrom(from, context);
  if (!where) return input;
  context.translation.rowChanges++;
  const rowNumber = context.translation.newId();
  const condition = translateCondition(where, { ...context, columns: input.columns, rowNumber });
  return { ...input, ...withFilter(withRowNumbers(input, rowNumber), condition) };
}

/** The rows repeated for their windows, if the SELECT has a `window(…)`. A grouped one goes by the name `window`. */
function withTimeWindow(select: Select, input: Relation, context: QueryContext): Relation & Pick<Scope, 'timeWindow'> {
  const grouped = findTimeWindow(select.groupBy?.keys ?? []);
  const call = grouped ?? findTimeWindow(select.items.map(({ expression }) => expression));
  if (!call) return input;
  const array = timeWindowArray(call, { ...context, columns: input.columns });
  const { element, expand } = unnested(array, false, context.translation);
  const isNamed = grouped && !findColumn(input.columns, call.at, 'window');
  const columns = isNamed ? [...input.columns, { ...element, name: 'window', at: call.at }] : input.columns;
  return { ...expand(input), columns, timeWindow: { column: element, arraySql: array.sql } };
}

export function translateSelect(
  select: Select,
  orderBy: readonly SortKey[],
  limits: string,
  context: QueryContext,
): Relation {
  const { translation } = context;
  // The select list may use a name that such a function would define, as with session_window.
  for (const key of select.groupBy?.keys ?? []) {
    if (key.kind === 'call' && key.name !== 'window') requireFunction(key);
  }
  const { timeWindow, ...kept } = withTimeWindow(select, filteredInput(select, context), context);
  const rowNumber = translation.newId();
  const input = { ...kept, ...withRowNumbers(kept, rowNumber) };
  // Beside a generator, `rand` and the row id belong to the generated rows.
  const countsGenerated = !select.groupBy && select.items.some(({ expression }) => isGenerator(expression));
  const resultNumber = countsGenerated ? translation.newId() : rowNumber;
  const scope: SelectScope = {
    ...context,
    columns: input.columns,
    aggregates: new ExpressionCollector(translation, orderKey(input.order)),
    windows: new ExpressionCollector(translation, translation.newId()),
    namedWindows: select.windows,
    rowNumber: resultNumber,
    timeWindow,
  };
  const { columns: selected, generators } = translateItems(select, scope, rowNumber);
  if (selected.length === 0) throw errorAt(select.at, 'this selects no column');
  const qualify = select.qualify && translateCondition(select.qualify, { ...scope, aliases: selected });
  const orderings = translateSortKeys(orderBy, selected, { ...scope, preferred: selected });

  const groups = groupsOf(select, input, selected, scope);
  let rewrite = groups.rewrite;
  const expand = (source: RowSource, generator: Generator): RowSource =>
    generator.expand(source, (sql) => groups.rewrite(sql, select.at));
  const ofWindows = generators.filter(({ arraySql }) => scope.windows.isUsedIn(arraySql));
  let rows = generators.filter((generator) => !ofWindows.includes(generator)).reduce(expand, groups.rows);
  if (countsGenerated) rows = withRowNumbers(rows, resultNumber);
  rows = withWindows({ rows, rewrite }, input.columns, scope.windows, translation);
  if (qualify) {
    translation.rowChanges++;
    rows = withFilter(rows, rewrite(qualify, select.at));
  }
  rows = ofWindows.reduce(expand, rows);
  if (select.distinct) {
    const keys = selected.map((column) => ({ ...column, sql: groups.rewrite(column.sql, column.at) }));
    const different = distinct({ ...rows, columns: input.columns }, keys, translation);
    rows = different.rows;
    rewrite = (sql, at) => different.rewrite(groups.rewrite(sql, at), at);
  }
  const sortKeys = orderings.map(({ sql, direction, at }) => ({ sql: rewrite(sql, at), direction }));
  const columns = selected.map((column) => ({ ...column, sql: rewrite(column.sql, column.at) }));
  return project(withOrder(rows, sortKeys, limits, translation), columns, translation);
}
