// Parses the clauses of a query. The grammar is closed: no statement can name a file, a setting or a table function.
import { errorAt } from '../errors.ts';
import type {
  Expression,
  GroupBy,
  JoinKind,
  Query,
  QueryBody,
  Select,
  SelectItem,
  TableAlias,
  TableRef,
  Values,
  Window,
} from './ast.ts';
import { keywordOf, TokenCursor } from './cursor.ts';
import type { Token } from './lexer.ts';
import { parseCall, parseSortKeys, parseWindow } from './parse-call.ts';
import { parseExpression, parseExpressions } from './parse-expression.ts';
import { parseReshaping } from './parse-pivot.ts';
import { parseSample } from './parse-sample.ts';
import { parseCount } from './parse-type.ts';

const ONE_QUERY = 'a statement is one SELECT query that reads __THIS__';

export function lookingAtSubquery(cursor: TokenCursor, ahead = 0): boolean {
  return keywordOf(cursor.peek(ahead)) === '(' && ['SELECT', 'WITH'].includes(keywordOf(cursor.peek(ahead + 1)));
}

function parseTableName(cursor: TokenCursor): TableAlias {
  const name = cursor.name().text;
  const hasColumns = cursor.lookingAt('(') && !lookingAtSubquery(cursor);
  return { name, columns: hasColumns ? cursor.namesInParentheses() : [] };
}

function parseTableAlias(cursor: TokenCursor): TableAlias | undefined {
  return cursor.accept('AS') || cursor.lookingAtAlias() ? parseTableName(cursor) : undefined;
}

function parseSingleTable(cursor: TokenCursor): TableRef {
  const at = cursor.peek();
  if (cursor.lookingAt('LATERAL')) throw cursor.unsupported('LATERAL, other than LATERAL VIEW,');
  if (cursor.lookingAt('VALUES')) {
    const query: Query = { kind: 'query', at, ctes: [], body: parseValues(cursor), orderBy: [] };
    return { kind: 'derived', at, query, alias: parseTableAlias(cursor) };
  }
  if (cursor.lookingAt('(')) {
    const whole = cursor.parenthesized(() => parseQuery(cursor));
    const query = parseSample(cursor, { kind: 'derived', at, query: whole }) ?? whole;
    return { kind: 'derived', at, query, alias: parseTableAlias(cursor) };
  }
  if (!cursor.lookingAtAlias()) throw cursor.unexpected('__THIS__', ONE_QUERY);
  cursor.next();
  if (cursor.lookingAt('(') || cursor.lookingAt('.')) throw errorAt(at, `${at.raw} is no table here`, ONE_QUERY);
  const query = parseSample(cursor, { kind: 'named', at });
  const alias = parseTableAlias(cursor);
  if (cursor.lookingAt('TABLESAMPLE')) throw errorAt(cursor.peek(), "TABLESAMPLE goes before the table's alias");
  if (!query) return { kind: 'named', at, alias };
  return { kind: 'derived', at, query, alias: alias ?? { name: at.text, columns: [] } };
}

function parseJoinKind(cursor: TokenCursor): JoinKind | undefined {
  if (cursor.accept('JOIN')) return 'INNER';
  const side = cursor.acceptOneOf('INNER', 'CROSS', 'LEFT', 'RIGHT', 'FULL', 'SEMI', 'ANTI');
  if (!side) return undefined;
  const how = (side === 'LEFT' && cursor.acceptOneOf('SEMI', 'ANTI')) || side;
  if (['LEFT', 'RIGHT', 'FULL'].includes(how)) cursor.accept('OUTER');
  cursor.expect('JOIN');
  return how;
}

function parseJoins(cursor: TokenCursor): TableRef {
  let left = parseSingleTable(cursor);
  for (;;) {
    const at = cursor.peek();
    const query = parseReshaping(cursor, left);
    if (query) {
      left = { kind: 'derived', at, query, alias: parseTableAlias(cursor) };
      continue;
    }
    const isNatural = cursor.accept('NATURAL');
    const how = parseJoinKind(cursor);
    if (!how && isNatural) throw cursor.unexpected('JOIN');
    if (!how) return left;
    const join = { kind: 'join', at, how, left, right: parseSingleTable(cursor) } as const;
    if (isNatural) left = { ...join, using: 'natural' };
    else if (cursor.accept('ON')) left = { ...join, on: parseExpression(cursor) };
    else left = cursor.accept('USING') ? { ...join, using: cursor.namesInParentheses() } : join;
  }
}

function parseFrom(cursor: TokenCursor): TableRef {
  let table = parseJoins(cursor);
  for (;;) {
    const at = cursor.peek();
    if (cursor.accept(',')) {
      table = { kind: 'join', at, how: 'CROSS', left: table, right: parseJoins(cursor) };
    } else if (cursor.accept('LATERAL', 'VIEW')) {
      const outer = cursor.accept('OUTER');
      const generator = parseCall(cursor);
      const name = cursor.lookingAt('AS') ? '' : cursor.name().text;
      const hasColumns = cursor.accept('AS') || cursor.lookingAtAlias();
      const columns = hasColumns ? cursor.commaSeparated(() => cursor.name().text) : [];
      table = { kind: 'lateralView', at, input: table, generator, outer, alias: { name, columns } };
    } else {
      return table;
    }
  }
}

function parseSelectItem(cursor: TokenCursor): SelectItem {
  const expression = parseExpression(cursor);
  if (!cursor.accept('AS') && !cursor.lookingAtAlias()) return { expression, aliases: [] };
  return { expression, aliases: cursor.lookingAt('(') ? cursor.namesInParentheses() : [cursor.name().text] };
}

/** Expressions in parentheses, or one without. */
function parseTuple(cursor: TokenCursor): Expression[] {
  return cursor.lookingAt('(') ? cursor.parenthesized(() => parseExpressions(cursor)) : [parseExpression(cursor)];
}

function parseGroupingSets(cursor: TokenCursor): GroupBy {
  const parseSet = (): Expression[] => (cursor.accept('(', ')') ? [] : parseTuple(cursor));
  const sets = cursor.parenthesized(() => cursor.commaSeparated(parseSet));
  const keys = sets.flat();
  if (keys.length === 0) throw cursor.unsupported('GROUPING SETS with no key');
  return { mode: 'GROUPING SETS', keys, sets: sets.map((set) => set.map((key) => keys.indexOf(key))) };
}

function parseGroupBy(cursor: TokenCursor): GroupBy {
  if (cursor.accept('ALL')) return { mode: 'all', keys: [] };
  if (cursor.accept('GROUPING', 'SETS')) return parseGroupingSets(cursor);
  const leadingMode = keywordOf(cursor.peek(1)) === '(' && cursor.acceptOneOf('ROLLUP', 'CUBE');
  if (leadingMode) return { mode: leadingMode, keys: cursor.parenthesized(() => parseExpressions(cursor)) };
  const keys = parseExpressions(cursor);
  if (cursor.accept('WITH', 'ROLLUP')) return { mode: 'ROLLUP', keys };
  return { mode: cursor.accept('WITH', 'CUBE') ? 'CUBE' : 'plain', keys };
}

function parseNamedWindow(cursor: TokenCursor): [string, Window] {
  const name = cursor.name().text.toLowerCase();
  cursor.expect('AS');
  return [name, parseWindow(cursor)];
}

function parseSelect(cursor: TokenCursor): Select {
  const at = cursor.peek();
  if (!cursor.accept('SELECT')) throw cursor.unexpected('SELECT', ONE_QUERY);
  const distinct = cursor.acceptOneOf('DISTINCT', 'ALL') === 'DISTINCT';
  const items = cursor.commaSeparated(() => parseSelectItem(cursor));
  const from = cursor.accept('FROM') ? parseFrom(cursor) : undefined;
  const where = cursor.accept('WHERE') ? parseExpression(cursor) : undefined;
  const groupBy = cursor.accept('GROUP', 'BY') ? parseGroupBy(cursor) : undefined;
  const having = cursor.accept('HAVING') ? parseExpression(cursor) : undefined;
  const windows = new Map(cursor.accept('WINDOW') ? cursor.commaSeparated(() => parseNamedWindow(cursor)) : []);
  const qualify = cursor.accept('QUALIFY') ? parseExpression(cursor) : undefined;
  return { kind: 'select', at, distinct, items, from, where, groupBy, having, windows, qualify };
}

function parseValues(cursor: TokenCursor): Values {
  const at = cursor.next();
  return { kind: 'values', at, rows: cursor.commaSeparated(() => parseTuple(cursor)) };
}

function parseSetOperand(cursor: TokenCursor): QueryBody {
  if (cursor.lookingAt('(')) return cursor.parenthesized(() => parseQuery(cursor));
  return cursor.lookingAt('VALUES') ? parseValues(cursor) : parseSelect(cursor);
}

type SetWord = 'UNION' | 'EXCEPT' | 'MINUS' | 'INTERSECT';

function parseSetChain(cursor: TokenCursor, words: SetWord[], parseOperand: () => QueryBody): QueryBody {
  let left = parseOperand();
  for (;;) {
    const at = cursor.peek();
    const word = cursor.acceptOneOf(...words);
    if (!word) return left;
    const all = cursor.acceptOneOf('ALL', 'DISTINCT') === 'ALL';
    left = { kind: 'set', at, operator: word === 'MINUS' ? 'EXCEPT' : word, all, left, right: parseOperand() };
  }
}

function parseCte(cursor: TokenCursor): Query['ctes'][number] {
  if (cursor.lookingAt('RECURSIVE')) throw cursor.unsupported('RECURSIVE');
  const alias = parseTableName(cursor);
  cursor.accept('AS');
  return { alias, query: cursor.parenthesized(() => parseQuery(cursor)) };
}

/** `|> SET a = …` and `|> DROP a`, each as a SELECT of all the columns of the query before it. */
function parsePipeOperator(cursor: TokenCursor, input: Query): Query {
  const at = cursor.peek();
  const operator = cursor.acceptOneOf('SET', 'DROP');
  if (!operator) throw cursor.unsupported('a pipe operator other than SET and DROP');
  const parseAssignment = () => {
    const column = cursor.name();
    cursor.expect('=');
    return { column, value: parseExpression(cursor) };
  };
  const expression: Expression =
    operator === 'SET'
      ? { kind: 'star', at, except: [], assignments: cursor.commaSeparated(parseAssignment) }
      : { kind: 'star', at, except: parseExpressions(cursor) };
  const from: TableRef = { kind: 'derived', at, query: input };
  const items = [{ expression, aliases: [] }];
  const body: Select = { kind: 'select', at, distinct: false, items, from, windows: new Map() };
  return { kind: 'query', at, ctes: [], body, orderBy: [] };
}

export function parseQuery(cursor: TokenCursor): Query {
  const at = cursor.peek();
  const ctes = cursor.accept('WITH') ? cursor.commaSeparated(() => parseCte(cursor)) : [];
  const parseIntersection = () => parseSetChain(cursor, ['INTERSECT'], () => parseSetOperand(cursor));
  const body = parseSetChain(cursor, ['UNION', 'EXCEPT', 'MINUS'], parseIntersection);
  const orderBy = cursor.accept('ORDER', 'BY') ? parseSortKeys(cursor) : [];
  const limit = cursor.accept('LIMIT') && !cursor.accept('ALL') ? parseCount(cursor) : undefined;
  const offset = cursor.accept('OFFSET') ? parseCount(cursor) : undefined;
  let query: Query = { kind: 'query', at, ctes, body, orderBy, limit, offset };
  while (cursor.accept('|>')) query = parsePipeOperator(cursor, query);
  return query;
}

export function parseStatement(tokens: readonly Token[]): Query {
  const cursor = new TokenCursor(tokens);
  const query = parseQuery(cursor);
  const isEnded = cursor.lookingAt(';');
  while (cursor.lookingAt(';')) cursor.next();
  if (cursor.peek().kind === 'end') return query;
  if (isEnded) throw errorAt(cursor.peek(), 'a second statement is not allowed', ONE_QUERY);
  throw cursor.unexpected('the end of the statement');
}
