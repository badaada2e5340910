// From an expression of the tree to a term.
import { findFunction } from '../functions/table.ts';
import { located, problemAt, Refusal, SPLIT_HINT } from '../problems.ts';
import type { Expression, ExpressionOf, Query } from '../syntax/tree.ts';
import { translateCall } from './calls.ts';
import { cast, comparable, unified } from './casts.ts';
import { intervalLiteral, literalTitle, numberLiteral, plainLiteral, timeLiteral } from './literals.ts';
import { asCondition, junction, OPERATORS, type Operator } from './operators.ts';
import { type Relation, selectFrom } from './relations.ts';
import { resolveName, type Scope, unknownName } from './scope.ts';
import type { Term, TitledTerm } from './terms.ts';
import { isArray, typeName } from './types.ts';

const DEEPEST_EXPRESSION = 800;
const LONGEST_SQL = 2 ** 22;
/** An alias stands for all of its SQL, so using one costs by its length. */
const CHARACTERS_PER_STEP = 16;

function titledLiteral(term: Term): TitledTerm {
  return { ...term, title: literalTitle(term) };
}

function translateName(name: ExpressionOf<'name'>, scope: Scope): TitledTerm {
  const spelling = name.parts.join('.');
  const variable = scope.variables?.get(spelling.toLowerCase());
  if (variable) return { ...variable, title: 'namedlambdavariable()' };
  const column = resolveName(name, scope);
  if (column) {
    const { sql, type, constant, field } = column;
    scope.translation.spend(name.at, sql.length / CHARACTERS_PER_STEP);
    return { sql, type, constant, field, title: spelling.slice(-column.name.length) };
  }
  const needsNoParentheses = /^current_/i.test(spelling) && findFunction(spelling.toLowerCase());
  if (!needsNoParentheses) throw unknownName(name, scope);
  return translateCall({ kind: 'call', at: name.at, name: spelling.toLowerCase(), args: [] }, scope);
}

function subquery(query: Query, scope: Scope): Relation {
  if (scope.variables) throw new Refusal('a lambda cannot hold a subquery');
  const { translation, tables, columns, outer } = scope;
  translation.needsWholeTable = true;
  return translation.translateQuery(query, { translation, tables, outer: { translation, tables, columns, outer } });
}

function onlyColumn({ columns }: Relation): Term {
  if (columns.length !== 1) throw new Refusal(`this subquery must give one column, not ${columns.length}`);
  return columns[0];
}

function translateSubquery({ kind, query }: ExpressionOf<'scalar' | 'exists'>, scope: Scope): TitledTerm {
  const rows = subquery(query, scope);
  if (kind === 'exists') return { type: 'boolean', sql: `(EXISTS (${selectFrom(rows, [])}))`, title: 'exists()' };
  const column = onlyColumn(rows);
  return { type: column.type, sql: `(${selectFrom(rows, [column.sql])})`, title: 'scalarsubquery()' };
}

/** Where the standard has null, Spark has false, for IN and for NOT IN alike. */
function translateMembership(test: ExpressionOf<'inQuery'>, scope: Scope, negated: boolean): TitledTerm {
  const rows = subquery(test.query, scope);
  const operand = translate(test.operand, scope);
  const [value, candidate] = unified([operand, onlyColumn(rows)]).map(comparable);
  const sql = `(coalesce(${value.sql} ${negated ? 'NOT IN' : 'IN'} (${selectFrom(rows, [candidate.sql])}), FALSE))`;
  const title = `(${operand.title} IN (listquery()))`;
  return { type: 'boolean', sql, title: negated ? `(NOT ${title})` : title };
}

function translateKind(expression: Expression, scope: Scope): TitledTerm {
  switch (expression.kind) {
    case 'number':
      return titledLiteral(numberLiteral(expression.text));
    case 'constant':
      return titledLiteral(plainLiteral(expression.value));
    case 'typed':
      return titledLiteral(timeLiteral(expression));
    case 'interval':
      return titledLiteral(intervalLiteral(expression));
    case 'name':
      return translateName(expression, scope);
    case 'call':
      return translateCall(expression, scope);
    case 'operator': {
      const [first] = expression.args;
      if (expression.name === 'NOT' && first.kind === 'inQuery') return translateMembership(first, scope, true);
      const operator = OPERATORS.get(expression.name) as Operator;
      const args = expression.args.map((arg) => translate(arg, scope));
      const titles = args.map(({ title }) => title);
      return { ...operator.translate(args), title: operator.title(titles, args) };
    }
    case 'cast': {
      const { type, lenient } = expression;
      const operand = translate(expression.operand, scope);
      const title = `${lenient ? 'TRY_CAST' : 'CAST'}(${operand.title} AS ${typeName(type).toUpperCase()})`;
      return { ...cast(operand, type, lenient), title: isArray(type) ? operand.title : title };
    }
    case 'star':
      throw new Refusal('* cannot stand here');
    case 'lambda':
      throw new Refusal('a lambda cannot stand here', 'functions such as transform and filter take one');
    case 'inQuery':
      return translateMembership(expression, scope, false);
    default:
      return translateSubquery(expression, scope);
  }
}

let depth = 0;

export function translate(expression: Expression, scope: Scope): TitledTerm {
  const { at } = expression;
  if (depth === DEEPEST_EXPRESSION) throw problemAt(at, 'the expression is nested too deeply', SPLIT_HINT);
  scope.translation.spend(at, 1);
  depth++;
  try {
    const term = located(at, () => translateKind(expression, scope));
    if (term.sql.length > LONGEST_SQL) throw problemAt(at, 'the expression is too large', SPLIT_HINT);
    return { ...term, isNumeral: expression.kind === 'number' };
  } finally {
    depth--;
  }
}

function isJoinKey(expression: Expression, { sql }: Term, { columns, outer }: Scope): boolean {
  if (expression.kind !== 'operator' || expression.name !== '=') return false;
  const read = [...columns, ...(outer?.columns ?? [])].filter((column) => sql.includes(column.sql));
  return read.some(({ table }) => table !== read[0].table);
}

/** For WHERE, ON and their like, where a null rules a row out as false does. */
export function translateCondition(expression: Expression, scope: Scope): string {
  const parts = expression.kind === 'operator' && expression.name === 'AND' ? expression.args : [expression];
  const conditions = parts.map((part) => located(part.at, () => asCondition(translate(part, scope))));
  const keys = conditions.filter((condition, position) => isJoinKey(parts[position], condition, scope));
  return junction('AND', conditions, 'IS NOT TRUE', keys).sql;
}
