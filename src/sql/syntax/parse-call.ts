// Parses function calls, with their lambdas, filters and windows.

import type { Call, Expression, Frame, FrameBound, SortKey, Window } from './ast.ts';
import { isName, keywordOf, type TokenCursor } from './cursor.ts';
import { parseExpression, parseExpressions, parseValue } from './parse-expression.ts';

function lookingAtLambda(cursor: TokenCursor): boolean {
  if (isName(cursor.peek())) return keywordOf(cursor.peek(1)) === '->';
  if (!cursor.lookingAt('(')) return false;
  let ahead = 1;
  while (isName(cursor.peek(ahead)) || keywordOf(cursor.peek(ahead)) === ',') ahead++;
  return keywordOf(cursor.peek(ahead)) === ')' && keywordOf(cursor.peek(ahead + 1)) === '->';
}

export function parseArgument(cursor: TokenCursor): Expression {
  if (keywordOf(cursor.peek(1)) === '=' && keywordOf(cursor.peek(2)) === '>')
    throw cursor.unsupported('a named argument');
  if (!lookingAtLambda(cursor)) return parseExpression(cursor);
  const at = cursor.peek();
  const parseNames = () => (cursor.lookingAt(')') ? [] : cursor.commaSeparated(() => cursor.name()));
  const parameters = cursor.lookingAt('(') ? cursor.parenthesized(parseNames) : [cursor.name()];
  cursor.expect('->');
  return { kind: 'lambda', at, parameters, body: parseExpression(cursor) };
}

export function parseSortKeys(cursor: TokenCursor): SortKey[] {
  return cursor.commaSeparated(() => {
    const expression = parseExpression(cursor);
    const descending = cursor.acceptOneOf('ASC', 'DESC') === 'DESC';
    if (!cursor.accept('NULLS')) return { expression, descending, nullsFirst: !descending };
    const place = cursor.acceptOneOf('FIRST', 'LAST');
    if (!place) throw cursor.unexpected('FIRST or LAST');
    return { expression, descending, nullsFirst: place === 'FIRST' };
  });
}

function parseBound(cursor: TokenCursor): FrameBound {
  if (cursor.accept('CURRENT', 'ROW')) return 'CURRENT ROW';
  const offset = cursor.accept('UNBOUNDED') ? undefined : parseValue(cursor);
  const side = cursor.acceptOneOf('PRECEDING', 'FOLLOWING');
  if (!side) throw cursor.unexpected('PRECEDING or FOLLOWING');
  return offset ? { offset, side } : `UNBOUNDED ${side}`;
}

function parseFrame(cursor: TokenCursor): Frame | undefined {
  const unit = cursor.acceptOneOf('ROWS', 'RANGE');
  if (!unit) return undefined;
  if (!cursor.accept('BETWEEN')) return { unit, start: parseBound(cursor), end: 'CURRENT ROW' };
  const start = parseBound(cursor);
  cursor.expect('AND');
  return { unit, start, end: parseBound(cursor) };
}

export function parseWindow(cursor: TokenCursor): Window {
  return cursor.parenthesized(() => {
    const partitionBy = cursor.accept('PARTITION', 'BY') ? parseExpressions(cursor) : [];
    const orderBy = cursor.accept('ORDER', 'BY') ? parseSortKeys(cursor) : [];
    return { partitionBy, orderBy, frame: parseFrame(cursor) };
  });
}

type CallHead = Pick<Call, 'name' | 'args' | 'distinct' | 'ignoreNulls'>;

/** `trim(LEADING '0' FROM s)` is `ltrim('0', s)`. */
function parseTrim(cursor: TokenCursor): CallHead {
  const isColumn = [')', ','].includes(keywordOf(cursor.peek(1)));
  const side = isColumn ? undefined : cursor.acceptOneOf('BOTH', 'LEADING', 'TRAILING');
  const args = cursor.lookingAt('FROM') ? [] : parseExpressions(cursor);
  if (cursor.accept('FROM')) args.push(parseExpression(cursor));
  return { name: { BOTH: 'trim', LEADING: 'ltrim', TRAILING: 'rtrim' }[side ?? 'BOTH'], args };
}

/** Words that may stand for the commas between a function's arguments. */
const SEPARATORS = new Map([
  ['substring', ['FROM', 'FOR']],
  ['substr', ['FROM', 'FOR']],
  ['position', ['IN']],
  ['extract', ['FROM']],
  ['overlay', ['PLACING', 'FROM', 'FOR']],
]);

/** Functions that start with a bare unit such as DAY. */
const TAKES_UNIT = new Set(['extract', 'timestampadd', 'timestampdiff']);
/** With three arguments, each of these functions is an alias of one that takes a unit. */
const MAY_TAKE_UNIT = new Map([
  ['dateadd', 'timestampadd'],
  ['date_add', 'timestampadd'],
  ['datediff', 'timestampdiff'],
  ['date_diff', 'timestampdiff'],
]);

function withUnitAsText(head: CallHead): CallHead {
  const [unit, ...rest] = head.args;
  const name = (rest.length === 2 && MAY_TAKE_UNIT.get(head.name)) || head.name;
  if (!TAKES_UNIT.has(name) || unit.kind !== 'name') return head;
  return { name, args: [{ kind: 'constant', at: unit.at, value: unit.parts.join('.') }, ...rest] };
}

/** `struct(a + 1 AS b)` is `named_struct('b', a + 1)`. */
function parseStruct(cursor: TokenCursor): CallHead {
  const fields = cursor.commaSeparated(() => {
    const value = parseExpression(cursor);
    return { value, alias: cursor.accept('AS') || cursor.lookingAtAlias() ? cursor.name().text : undefined };
  });
  if (fields.every(({ alias }) => alias === undefined))
    return { name: 'struct', args: fields.map(({ value }) => value) };
  const args = fields.flatMap(({ value, alias }, position): Expression[] => {
    if (value.kind === 'star') throw cursor.unsupported('* beside AS in a struct');
    const name = alias ?? (value.kind === 'name' ? value.parts[value.parts.length - 1] : `col${position + 1}`);
    return [{ kind: 'constant', at: value.at, value: name }, value];
  });
  return { name: 'named_struct', args };
}

function parseCallHead(cursor: TokenCursor, name: string): CallHead {
  if (cursor.lookingAt(')')) return { name, args: [] };
  if (name === 'trim') return parseTrim(cursor);
  if (name === 'struct') return parseStruct(cursor);
  const distinct = cursor.accept('DISTINCT');
  const separators = SEPARATORS.get(name) ?? [];
  const args = [name === 'position' ? parseValue(cursor) : parseArgument(cursor)];
  while (cursor.accept(',') || (args.length <= separators.length && cursor.accept(separators[args.length - 1]))) {
    args.push(parseArgument(cursor));
  }
  return withUnitAsText({ name, args, distinct, ignoreNulls: cursor.accept('IGNORE', 'NULLS') });
}

const SORTS_WITHIN_GROUP = new Set(['percentile_cont', 'percentile_disc']);

/** The value that is sorted, which becomes the first argument. */
function parseWithinGroup(cursor: TokenCursor): Expression {
  cursor.expect('WITHIN', 'GROUP', '(', 'ORDER', 'BY');
  const value = parseExpression(cursor);
  if (cursor.lookingAt('DESC')) throw cursor.unsupported('DESC within a group');
  cursor.accept('ASC');
  cursor.expect(')');
  return value;
}

function parseFilter(cursor: TokenCursor): Expression | undefined {
  if (!cursor.accept('FILTER', '(', 'WHERE')) return undefined;
  const condition = parseExpression(cursor);
  cursor.expect(')');
  return condition;
}

export function parseCall(cursor: TokenCursor): Call {
  const at = cursor.name();
  const name = at.text.toLowerCase();
  const plain = cursor.parenthesized(() => parseCallHead(cursor, name));
  const head = SORTS_WITHIN_GROUP.has(name) ? { ...plain, args: [parseWithinGroup(cursor), ...plain.args] } : plain;
  const filter = parseFilter(cursor);
  const ignoreNulls = cursor.accept('IGNORE', 'NULLS') || head.ignoreNulls;
  if (!ignoreNulls) cursor.accept('RESPECT', 'NULLS');
  const call: Call = { kind: 'call', at, ...head, filter, ignoreNulls };
  if (!cursor.accept('OVER')) return call;
  return { ...call, over: cursor.lookingAt('(') ? parseWindow(cursor) : cursor.name() };
}
