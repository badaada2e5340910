// Translates an expression of the syntax tree into typed SQL for DuckDB.

import { AnalysisError, errorAt, SPLIT_HINT, withPosition } from '../errors.ts';
import { findFunction } from '../functions/registry.ts';
import type { Call, Expression, ExpressionOf, Query } from '../syntax/ast.ts';
import { translateCall } from './calls.ts';
import { cast, comparable, toCommonType } from './casts.ts';
import { intervalLiteral, literalDisplayName, numberLiteral, plainLiteral, timeLiteral } from './literals.ts';
import { parsedColumn, wholeParsedColumn } from './nested.ts';
import { asCondition, fieldOf, OPERATORS, type Operator, shortCircuit } from './operators.ts';
import { type Relation, selectFrom } from './relations.ts';
import { resolveName, type Scope, unknownName } from './scope.ts';
import { windowsOf } from './time-windows.ts';
import type { NamedExpr, TypedExpr } from './typed-expr.ts';
import { holdsType, isArray, isNested, isStruct, typeName } from './types.ts';

const MAX_EXPRESSION_DEPTH = 800;
const MAX_SQL_LENGTH = 2 ** 22;
/** A use of an alias repeats its SQL, so it is charged to the statement's size budget by length. */
const CHARACTERS_PER_STEP = 16;

function namedLiteral(expr: TypedExpr): NamedExpr {
  return { ...expr, displayName: literalDisplayName(expr) };
}

/** For `a.b.c`, the name `a.b`, if that or its own start is a column or a variable. */
function holderOf(name: ExpressionOf<'name'>, scope: Scope): ExpressionOf<'name'> | undefined {
  for (let length = name.parts.length - 1; length > 0; length--) {
    const start = { ...name, parts: name.parts.slice(0, length) };
    const isKnown = scope.variables?.has(start.parts.join('.').toLowerCase()) || resolveName(start, scope);
    if (isKnown) return { ...name, parts: name.parts.slice(0, -1) };
  }
  return undefined;
}

/** With `isForLeaf`, only a single value within the name's value is used. */
function translateName(name: ExpressionOf<'name'>, scope: Scope, isForLeaf = false): NamedExpr {
  const spelling = name.parts.join('.');
  const variable = scope.variables?.get(spelling.toLowerCase());
  if (variable) return { ...variable, displayName: 'namedlambdavariable()' };
  const column = resolveName(name, scope);
  if (column) {
    const { sql, type, constant, field } = (isForLeaf ? parsedColumn : wholeParsedColumn)(column, scope.translation);
    scope.translation.chargeBudget(name.at, sql.length / CHARACTERS_PER_STEP);
    return { sql, type, constant, field, displayName: spelling.slice(-column.name.length) };
  }
  const holder = holderOf(name, scope);
  if (holder) {
    const last = name.parts[name.parts.length - 1];
    const member = fieldOf(translateName(holder, scope, true), last);
    // Translating the holder again marks its column as used whole.
    if (!isForLeaf && holdsType(member.type, isStruct)) translateName(holder, scope);
    return { ...member, displayName: last };
  }
  const needsNoParentheses = /^current_/i.test(spelling) && findFunction(spelling.toLowerCase());
  if (!needsNoParentheses) throw unknownName(name, scope);
  return translateCall({ kind: 'call', at: name.at, name: spelling.toLowerCase(), args: [] }, scope);
}

/** The array of the windows that a row falls in. */
export function timeWindowArray({ at, args, over, filter, distinct }: Call, scope: Scope): TypedExpr {
  if (over || filter || distinct) throw errorAt(at, 'window takes no OVER, FILTER or DISTINCT');
  return withPosition(at, () => windowsOf(args.map((arg) => translate(arg, scope))));
}

function translateTimeWindow(call: Call, scope: Scope): NamedExpr {
  const { timeWindow } = scope;
  if (!timeWindow) {
    throw new AnalysisError('window is not supported here', 'select it in a subquery, and use its alias');
  }
  if (timeWindowArray(call, scope).sql !== timeWindow.arraySql) {
    throw new AnalysisError('a SELECT cannot have two different calls of window');
  }
  return { ...timeWindow.column, displayName: 'window' };
}

function subquery(query: Query, scope: Scope): Relation {
  if (scope.variables) throw new AnalysisError('a lambda cannot hold a subquery');
  const { translation, tables, columns, outer } = scope;
  translation.tableOperators.push('subquery');
  return translation.translateQuery(query, { translation, tables, outer: { translation, tables, columns, outer } });
}

function onlyColumn({ columns }: Relation): TypedExpr {
  if (columns.length !== 1) throw new AnalysisError(`this subquery must give one column, not ${columns.length}`);
  return columns[0];
}

function translateSubquery({ kind, query }: ExpressionOf<'scalar' | 'exists'>, scope: Scope): NamedExpr {
  const rows = subquery(query, scope);
  if (kind === 'exists') return { type: 'boolean', sql: `(EXISTS (${selectFrom(rows, [])}))`, displayName: 'exists()' };
  const column = onlyColumn(rows);
  return { type: column.type, sql: `(${selectFrom(rows, [column.sql])})`, displayName: 'scalarsubquery()' };
}

/** Where standard SQL gives null for IN or NOT IN with a subquery, Spark gives false. */
function translateInSubquery(test: ExpressionOf<'inQuery'>, scope: Scope, negated: boolean): NamedExpr {
  const rows = subquery(test.query, scope);
  const operand = translate(test.operand, scope);
  const [value, candidate] = toCommonType([operand, onlyColumn(rows)]).map(comparable);
  const sql = `(coalesce(${value.sql} ${negated ? 'NOT IN' : 'IN'} (${selectFrom(rows, [candidate.sql])}), FALSE))`;
  const displayName = `(${operand.displayName} IN (listquery()))`;
  return { type: 'boolean', sql, displayName: negated ? `(NOT ${displayName})` : displayName };
}

function translateKind(expression: Expression, scope: Scope): NamedExpr {
  switch (expression.kind) {
    case 'number':
      return namedLiteral(numberLiteral(expression.text));
    case 'constant':
      return namedLiteral(plainLiteral(expression.value));
    case 'typed':
      return namedLiteral(timeLiteral(expression));
    case 'bytes':
      return { type: 'binary', sql: `(unhex('${expression.hex}'))`, displayName: `X'${expression.hex}'` };
    case 'interval':
      return namedLiteral(intervalLiteral(expression));
    case 'name':
      return translateName(expression, scope);
    case 'call':
      return expression.name === 'window' ? translateTimeWindow(expression, scope) : translateCall(expression, scope);
    case 'operator': {
      const [first] = expression.args;
      if (expression.name === 'NOT' && first.kind === 'inQuery') return translateInSubquery(first, scope, true);
      const operator = OPERATORS.get(expression.name) as Operator;
      const args = expression.args.map((arg) => translate(arg, scope));
      const displayNames = args.map(({ displayName }) => displayName);
      return { ...operator.translate(args), displayName: operator.displayName(displayNames, args) };
    }
    case 'cast': {
      const { type, isTry } = expression;
      const operand = translate(expression.operand, scope);
      const displayName = `${isTry ? 'TRY_CAST' : 'CAST'}(${operand.displayName} AS ${typeName(type).toUpperCase()})`;
      // A cast leaves the column's metadata behind, even one to its own type.
      const result = { ...cast(operand, type, isTry), field: undefined };
      return { ...result, displayName: isArray(type) || isNested(type) ? operand.displayName : displayName };
    }
    case 'star':
      throw new AnalysisError('* cannot stand here');
    case 'lambda':
      throw new AnalysisError('a lambda cannot stand here', 'functions such as transform and filter take one');
    case 'inQuery':
      return translateInSubquery(expression, scope, false);
    default:
      return translateSubquery(expression, scope);
  }
}

export function translate(expression: Expression, scope: Scope): NamedExpr {
  const { at } = expression;
  const { translation } = scope;
  if (translation.depth === MAX_EXPRESSION_DEPTH) throw errorAt(at, 'the expression is nested too deeply', SPLIT_HINT);
  translation.chargeBudget(at, 1);
  if (translation.depth === 0) translation.untypedOperand = undefined;
  translation.depth++;
  try {
    const expr = withPosition(at, () => translateKind(expression, scope));
    if (expr.sql.length > MAX_SQL_LENGTH) throw errorAt(at, 'the expression is too large', SPLIT_HINT);
    if (translation.depth < (translation.untypedOperand?.depth ?? 0)) translation.untypedOperand = undefined;
    return { ...expr, isNumberLiteral: expression.kind === 'number' };
  } finally {
    translation.depth--;
  }
}

function isJoinKey(expression: Expression, { sql }: TypedExpr, { columns, outer }: Scope): boolean {
  if (expression.kind !== 'operator' || expression.name !== '=') return false;
  const read = [...columns, ...(outer?.columns ?? [])].filter((column) => sql.includes(column.sql));
  return read.some(({ table }) => table !== read[0].table);
}

/** For WHERE, ON and their like, where a null rules a row out as false does. */
export function translateCondition(expression: Expression, scope: Scope): string {
  const parts = expression.kind === 'operator' && expression.name === 'AND' ? expression.args : [expression];
  const conditions = parts.map((part) => withPosition(part.at, () => asCondition(translate(part, scope))));
  const keys = conditions.filter((condition, position) => isJoinKey(parts[position], condition, scope));
  return shortCircuit('AND', conditions, 'IS NOT TRUE', keys).sql;
}
