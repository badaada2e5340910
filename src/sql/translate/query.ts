// Translates a whole query: WITH, set operations, VALUES, ORDER BY and LIMIT.

import type { Field } from '../../table/schema.ts';
import { errorAt, withPosition } from '../errors.ts';
import type { Query, QueryBody, SetOperation, Values } from '../syntax/ast.ts';
import type { Token } from '../syntax/lexer.ts';
import { cast, commonType, toCommonType } from './casts.ts';
import { translate } from './expressions.ts';
import { aliased } from './from.ts';
import { distinct } from './grouping.ts';
import {
  type NamedColumn,
  type QueryContext,
  type Relation,
  selectFrom,
  withOrder,
  withRowNumbers,
} from './relations.ts';
import { translateSelect, translateSortKeys } from './select.ts';
import { holdsFloats } from './thread-safety.ts';
import type { SqlType } from './types.ts';

function requireSameWidth(at: Token, widths: readonly number[]): void {
  const other = widths.find((width) => width !== widths[0]);
  if (other !== undefined) throw errorAt(at, `one part has ${widths[0]} columns, and another has ${other}`);
}

function translateValues({ at, rows }: Values, context: QueryContext): Relation {
  const { translation } = context;
  translation.tableOperators.push('values');
  const widths = rows.map((row) => row.length);
  requireSameWidth(at, widths);
  const cells = rows[0].map((_, position) => {
    const exprs = rows.map((row) => translate(row[position], { ...context, columns: [] }));
    return withPosition(at, () => toCommonType(exprs));
  });
  const columns = cells.map(([{ type }], position) => ({
    sql: translation.newId(),
    type,
    name: `col${position + 1}`,
    at,
  }));
  const order = translation.newId();
  const ids = [order, ...columns.map(({ sql }) => sql)];
  const tuples = rows.map((_, row) => `(${row}, ${cells.map((exprs) => exprs[row].sql).join(', ')})`);
  return { ids, order: [order], columns, sql: () => `FROM (VALUES ${tuples.join(', ')}) AS listed(${ids.join(', ')})` };
}

function distinctRows(relation: Relation, context: QueryContext): Relation {
  const { rows, rewrite } = distinct(relation, relation.columns, context.translation);
  return { ...rows, columns: relation.columns.map((column) => ({ ...column, sql: rewrite(column.sql, column.at) })) };
}

/** A set operation keeps the categories of its left side. */
function categoriesOf({ name, type, field }: NamedColumn, resultType: SqlType): Field | undefined {
  if (type !== resultType || !field || (!field.categories && !field.awaitsFit)) return undefined;
  return { name, type: field.type, categories: field.categories, awaitsFit: field.awaitsFit };
}

function translateSet(set: SetOperation, context: QueryContext): Relation {
  const { translation } = context;
  translation.tableOperators.push('set');
  translation.chargeBudget(set.at, 1, 1);
  const [left, right] = [translateBody(set.left, context), translateBody(set.right, context)];
  requireSameWidth(set.at, [left.columns.length, right.columns.length]);
  const columns = left.columns.map((column, position): NamedColumn => {
    const other = right.columns[position];
    const type = withPosition(set.at, () => commonType([column, other]));
    const field = column.field === other.field ? column.field : categoriesOf(column, type);
    return { sql: translation.newId(), type, field, name: column.name, at: column.at };
  });
  const ids = columns.map(({ sql }) => sql);
  const listOf = (side: Relation, needed: ReadonlySet<string>): string[] => {
    return columns.flatMap(({ sql, type }, at) =>
      needed.has(sql) ? `${cast(side.columns[at], type).sql} AS ${sql}` : [],
    );
  };
  if (set.operator !== 'UNION') {
    if (holdsFloats(columns)) translation.needsOneThread = true;
    const [a, b] = [left, right].map((side) => selectFrom(side, listOf(side, new Set(ids))));
    return { ids, order: ids, columns, sql: () => `(${a}) ${set.operator}${set.all ? ' ALL' : ''} (${b})` };
  }
  const order = [translation.newId(), translation.newId()];
  const sideSql = (side: Relation, position: number, needed: ReadonlySet<string>): string => {
    const ordering = needed.has(order[1]) ? [`${position} AS ${order[0]}`, order[1]] : [];
    return selectFrom(withRowNumbers(side, order[1]), [...listOf(side, needed), ...ordering]);
  };
  const sql = (needed: ReadonlySet<string>): string =>
    `(${sideSql(left, 0, needed)}) UNION ALL (${sideSql(right, 1, needed)})`;
  const all: Relation = { ids: [...ids, ...order], order, columns, sql };
  return set.all ? all : distinctRows(all, context);
}

function translateBody(body: QueryBody, context: QueryContext): Relation {
  if (body.kind === 'select') return translateSelect(body, [], '', context);
  if (body.kind === 'query') return translateQuery(body, context);
  return body.kind === 'set' ? translateSet(body, context) : translateValues(body, context);
}

function withCtes({ ctes, at }: Query, outerContext: QueryContext): QueryContext {
  let context = outerContext;
  for (const { alias, query } of ctes) {
    const visible = context;
    const define = (): Relation => aliased(translateQuery(query, visible), alias, at);
    context = { ...context, tables: new Map(context.tables).set(alias.name.toLowerCase(), define) };
  }
  return context;
}

export function translateQuery(query: Query, outerContext: QueryContext): Relation {
  const { body, orderBy, limit, offset } = query;
  const context = withCtes(query, outerContext);
  const limits = (limit === undefined ? '' : ` LIMIT ${limit}`) + (offset === undefined ? '' : ` OFFSET ${offset}`);
  if (body.kind === 'select') return translateSelect(body, orderBy, limits, context);
  const result = translateBody(body, context);
  const orderings = translateSortKeys(orderBy, result.columns, { ...context, columns: result.columns });

  return { ...withOrder(result, orderings, limits, context.translation), columns: result.columns };
}
