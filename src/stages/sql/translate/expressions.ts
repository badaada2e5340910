import { findFunction } from '../functions/table.ts';
import { located, problemAt, Refusal } from '../syntax/tokens.ts';
import type { Expression, ExpressionOf, Query } from '../syntax/tree.ts';
import { translateCall } from './calls.ts';
import { cast, comparable, unified } from './casts.ts';
import { intervalLiteral, literalTitle, numberLiteral, plainLiteral, timeLiteral } from './literals.ts';
import { asCondition, junction, OPERATORS, type Operator } from './operators.ts';
import { type Relation, selectFrom } from './relations.ts';
import { resolveName, type Scope, unknownName } from './scope.ts';
import type { Term, TitledTerm } from './terms.ts';
import { typeName } from './types.ts';

const DEEPEST_EXPRESSION = 800;
const LONGEST_SQL = 2 ** 22;
const SPLIT_HINT = 'split it over several stages';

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
    scope.translation.spend(name.at, sql.length >> 4);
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

function translateSubquery(expression: Expression & { query: Query }, scope: Scope): TitledTerm {
  const rows = subquery(expression.query, scope);
  if (expression.kind === 'exists') {
    return { type: 'boolean', sql: `(EXISTS (${selectFrom(rows, [])}))`, title: 'exists()' };
  }
  const column = onlyColumn(rows);
  if (expression.kind !== 'inQuery') {
    return { type: column.type, sql: `(${selectFrom(rows, [column.sql])})`, title: 'scalarsubquery()' };
  }
  const operand = translate(expression.operand, scope);
  const [value, candidate] = unified([operand, column]).map(comparable);
  const sql = `(${value.sql} IN (${selectFrom(rows, [candidate.sql])}))`;
  return { type: 'boolean', sql, title: `(${operand.title} IN (listquery()))` };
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
      const operator = OPERATORS.get(expression.name) as Operator;
      const args = expression.args.map((arg) => translate(arg, scope));
      return { ...operator.translate(args), title: operator.title(args.map(({ title }) => title)) };
    }
    case 'cast': {
      const { type, lenient } = expression;
      const operand = translate(expression.operand, scope);
      const title = `${lenient ? 'TRY_CAST' : 'CAST'}(${operand.title} AS ${typeName(type).toUpperCase()})`;
      return { ...cast(operand, type, lenient), title };
    }
    case 'star':
      throw new Refusal('* cannot stand here');
    case 'lambda':
      throw new Refusal('a lambda cannot stand here', 'functions such as transform and filter take one');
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
    return term;
  } finally {
    depth--;
  }
}

/** For WHERE, ON and their like, where a null rules a row out as false does. */
export function translateCondition(expression: Expression, scope: Scope): string {
  const parts = expression.kind === 'operator' && expression.name === 'AND' ? expression.args : [expression];
  const conditions = parts.map((part) => located(part.at, () => asCondition(translate(part, scope))));
  return junction('AND', conditions, 'IS NOT TRUE').sql;
}
