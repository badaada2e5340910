// Parses PIVOT and UNPIVOT, each as a subquery that gives the same rows.
import { errorAt } from '../errors.ts';
import type { Call, Expression, Query, Select, SelectItem, TableRef } from './ast.ts';
import type { TokenCursor } from './cursor.ts';
import type { Token } from './lexer.ts';
import { operator, parseExpression } from './parse-expression.ts';
import { parsePrimary } from './parse-primary.ts';

interface Aliased {
  readonly expression: Expression;
  readonly alias?: string;
}

const columnNamed = (at: Token): Expression => ({ kind: 'name', at, parts: [at.text] });
const textAt = (at: Token, value: string): Expression => ({ kind: 'constant', at, value });
const callOf = (at: Token, name: string, ...args: Expression[]): Call => ({ kind: 'call', at, name, args });

function parseAliased(cursor: TokenCursor): Aliased {
  const expression = parseExpression(cursor);
  const hasAlias = cursor.accept('AS') || (cursor.lookingAtAlias() && !cursor.lookingAt('FOR'));
  return { expression, alias: hasAlias ? cursor.name().text : undefined };
}

function parseChoices(cursor: TokenCursor): Aliased[] {
  cursor.expect('IN');
  return cursor.parenthesized(() => cursor.commaSeparated(() => parseAliased(cursor)));
}

function queryOf(at: Token, from: TableRef, items: SelectItem[], clauses: Partial<Select>): Query {
  const body: Select = { kind: 'select', at, distinct: false, items, from, windows: new Map(), ...clauses };
  return { kind: 'query', at, ctes: [], body, orderBy: [] };
}

function columnsIn(expression: Expression): Expression[] {
  if (expression.kind === 'name') return [expression];
  if (expression.kind === 'cast') return columnsIn(expression.operand);
  if (expression.kind === 'lambda' || 'query' in expression) {
    throw errorAt(expression.at, 'a lambda or a subquery in PIVOT is not supported');
  }
  return 'args' in expression ? expression.args.flatMap(columnsIn) : [];
}

function pivotName({ expression, alias }: Aliased): string {
  if (alias !== undefined) return alias;
  if (expression.kind === 'constant') return String(expression.value);
  if (expression.kind === 'number' && /^-?(0|[1-9]\d*)$/.test(expression.text)) return expression.text;
  throw errorAt(expression.at, 'in PIVOT, this needs a name', 'add AS and a name');
}

function parsePivot(cursor: TokenCursor, at: Token, input: TableRef): Query {
  const aggregates = cursor.commaSeparated(() => parseAliased(cursor));
  cursor.expect('FOR');
  const key = parsePrimary(cursor);
  if (key.kind !== 'name') throw errorAt(key.at, 'PIVOT for more than one column is not supported');
  const cells = parseChoices(cursor).flatMap((choice) => {
    const filter = operator(at, '<=>', key, choice.expression);
    return aggregates.map((aggregate): SelectItem => {
      const { expression: call } = aggregate;
      if (call.kind !== 'call' || call.filter || call.over) {
        throw errorAt(call.at, 'anything but a plain aggregate is not supported in PIVOT');
      }
      const name = pivotName(choice) + (aggregates.length > 1 ? `_${pivotName(aggregate)}` : '');
      return {
        expression: operator(at, 'PIVOT', callOf(at, 'count_if', filter), { ...call, filter }),
        aliases: [name],
      };
    });
  });
  const except = [key, ...aggregates.flatMap(({ expression }) => columnsIn(expression))];
  const others: SelectItem = { expression: { kind: 'star', at, except }, aliases: [] };
  return queryOf(at, input, [others, ...cells], { groupBy: { mode: 'all', keys: [] } });
}

function parseUnpivot(cursor: TokenCursor, at: Token, input: TableRef, keepsNulls: boolean): Query {
  if (cursor.lookingAt('(')) throw cursor.unsupported('UNPIVOT into more than one column of values');
  const valueColumn = cursor.name();
  cursor.expect('FOR');
  const columns = [cursor.name().text, valueColumn.text];
  const choices = parseChoices(cursor);
  const rows = choices.map(({ expression, alias }) => {
    if (expression.kind !== 'name') throw errorAt(expression.at, 'UNPIVOT takes the names of columns');
    const name = textAt(at, alias ?? expression.parts[expression.parts.length - 1]);
    return callOf(at, 'named_struct', textAt(at, 'name'), name, textAt(at, 'value'), expression);
  });
  const generator = callOf(at, 'inline', callOf(at, 'array', ...rows));
  const from: TableRef = { kind: 'lateralView', at, input, generator, outer: false, alias: { name: '', columns } };
  const star: Expression = { kind: 'star', at, except: choices.map(({ expression }) => expression) };
  const where = keepsNulls ? undefined : operator(at, 'IS NOT NULL', columnNamed(valueColumn));
  return queryOf(at, from, [{ expression: star, aliases: [] }], { where });
}

/** Undefined if neither comes next. */
export function parseReshaping(cursor: TokenCursor, input: TableRef): Query | undefined {
  const at = cursor.peek();
  if (cursor.accept('PIVOT')) return cursor.parenthesized(() => parsePivot(cursor, at, input));
  if (!cursor.accept('UNPIVOT')) return undefined;
  const keepsNulls = cursor.accept('INCLUDE', 'NULLS');
  if (!keepsNulls) cursor.accept('EXCLUDE', 'NULLS');
  return cursor.parenthesized(() => parseUnpivot(cursor, at, input, keepsNulls));
}
