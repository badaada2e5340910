// Parses PIVOT and UNPIVOT, each as a subquery that gives the same rows.
import { errorAt } from '../errors.ts';
import { findFunction } from '../functions/registry.ts';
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

/** The expression with each of its aggregates replaced. */
function withAggregates(expression: Expression, replace: (call: Call) => Expression): Expression {
  if (expression.kind === 'cast') return { ...expression, operand: withAggregates(expression.operand, replace) };
  if (expression.kind === 'call' && findFunction(expression.name)?.kind === 'aggregate') {
    if (!expression.filter && !expression.over) return replace(expression);
    throw errorAt(expression.at, 'FILTER or OVER is not supported in PIVOT');
  }
  if (!('args' in expression)) return expression;
  return { ...expression, args: expression.args.map((arg) => withAggregates(arg, replace)) };
}

/** The aggregate as if the rows that fail the filter were there, and held nulls. Few aggregates see those. */
function masked(call: Call, filter: Expression): Call {
  if (/^(first|last)(_value)?$/.test(call.name))
    return { ...call, args: call.args.slice(0, 1), filter, ignoreNulls: true };
  if (call.name !== 'any_value' || call.args.length === 0) return { ...call, filter };
  return { ...call, args: call.args.with(0, operator(call.at, 'CASE', filter, call.args[0])) };
}

/** The items of `(a, b)`, or the one expression. */
function tupleItems(expression: Expression): readonly Expression[] {
  return expression.kind === 'call' && expression.name === 'struct' ? expression.args : [expression];
}

function pivotFilter(keys: readonly Expression[], choice: Expression): Expression {
  const values = keys.length === 1 ? [choice] : tupleItems(choice);
  if (values.length !== keys.length) throw errorAt(choice.at, `this needs ${keys.length} values`);
  const tests = keys.map((key, position) => operator(choice.at, '<=>', key, values[position]));
  return tests.length === 1 ? tests[0] : operator(choice.at, 'AND', ...tests);
}

function parsePivot(cursor: TokenCursor, at: Token, input: TableRef): Query {
  const aggregates = cursor.commaSeparated(() => parseAliased(cursor));
  cursor.expect('FOR');
  const keys = tupleItems(parsePrimary(cursor));
  if (keys.some(({ kind }) => kind !== 'name')) throw errorAt(keys[0].at, 'PIVOT is FOR the names of columns');
  const cells = parseChoices(cursor).flatMap((choice) => {
    const filter = pivotFilter(keys, choice.expression);
    const rowCount = callOf(at, 'count_if', filter);
    const filtered = aggregates.map(({ expression }) => withAggregates(expression, (call) => ({ ...call, filter })));
    return aggregates.map((aggregate, position): SelectItem => {
      const ofMasked = withAggregates(aggregate.expression, (call) => masked(call, filter));
      const name = pivotName(choice) + (aggregates.length > 1 ? `_${pivotName(aggregate)}` : '');
      return {
        expression: operator(at, 'PIVOT', rowCount, filtered[position], ofMasked, ...filtered),
        aliases: [name],
      };
    });
  });
  const except = [...keys, ...aggregates.flatMap(({ expression }) => columnsIn(expression))];
  const others: SelectItem = { expression: { kind: 'star', at, except }, aliases: [] };
  return queryOf(at, input, [others, ...cells], { groupBy: { mode: 'all', keys: [] } });
}

function unpivotedRow({ expression, alias }: Aliased, width: number): Call {
  const { at } = expression;
  const columns = tupleItems(expression);
  const names = columns.flatMap((column) => (column.kind === 'name' ? column.parts.slice(-1) : []));
  if (names.length !== width || columns.length !== width) {
    throw errorAt(at, `UNPIVOT takes the names of columns, ${width} at a time`);
  }
  const values = columns.flatMap((column, position) => [textAt(at, `value${position}`), column]);
  return callOf(at, 'named_struct', textAt(at, 'name'), textAt(at, alias ?? names.join('_')), ...values);
}

function parseUnpivot(cursor: TokenCursor, at: Token, input: TableRef, keepsNulls: boolean): Query {
  const parseNames = (): Token[] => cursor.commaSeparated(() => cursor.name());
  const valueColumns = cursor.lookingAt('(') ? cursor.parenthesized(parseNames) : [cursor.name()];
  cursor.expect('FOR');
  const columns = [cursor.name(), ...valueColumns].map(({ text }) => text);
  const choices = parseChoices(cursor);
  const rows = choices.map((choice) => unpivotedRow(choice, valueColumns.length));
  const generator = callOf(at, 'inline', callOf(at, 'array', ...rows));
  const from: TableRef = { kind: 'lateralView', at, input, generator, outer: false, alias: { name: '', columns } };
  const star: Expression = { kind: 'star', at, except: choices.flatMap(({ expression }) => tupleItems(expression)) };
  const tests = valueColumns.map((column) => operator(at, 'IS NOT NULL', columnNamed(column)));
  const hasValue = tests.length === 1 ? tests[0] : operator(at, 'OR', ...tests);
  return queryOf(at, from, [{ expression: star, aliases: [] }], { where: keepsNulls ? undefined : hasValue });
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
