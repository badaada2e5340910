// Parses primary expressions: literals, names, CASE, casts and subqueries.

import { errorAt } from '../errors.ts';
import type { Expression } from './ast.ts';
import { isName, keywordOf, type TokenCursor } from './cursor.ts';
import { parseCall } from './parse-call.ts';
import { operator, parseExpression, parseExpressions } from './parse-expression.ts';
import { lookingAtAmount, parseInterval } from './parse-interval.ts';
import { lookingAtSubquery, parseQuery } from './parse-query.ts';
import { parseType } from './parse-type.ts';

const NEVER_A_COLUMN = new Set(['FROM', 'SELECT', 'WHERE', 'AS']);

function parseString(cursor: TokenCursor): string {
  let text = '';
  while (cursor.peek().kind === 'string') text += cursor.next().text;
  return text;
}

/** The arguments are each condition and its result, and then the result for ELSE if there is one. */
function parseCase(cursor: TokenCursor): Expression {
  const at = cursor.next();
  const subject = cursor.lookingAt('WHEN') ? undefined : parseExpression(cursor);
  const args: Expression[] = [];
  do {
    cursor.expect('WHEN');
    const test = parseExpression(cursor);
    cursor.expect('THEN');
    args.push(subject ? operator(test.at, '=', subject, test) : test, parseExpression(cursor));
  } while (cursor.lookingAt('WHEN'));
  if (cursor.accept('ELSE')) args.push(parseExpression(cursor));
  cursor.expect('END');
  return { kind: 'operator', at, name: 'CASE', args };
}

function parseCast(cursor: TokenCursor): Expression {
  const at = cursor.next();
  return cursor.parenthesized(() => {
    const operand = parseExpression(cursor);
    cursor.expect('AS');
    return { kind: 'cast', at, operand, type: parseType(cursor), isTry: keywordOf(at) === 'TRY_CAST' };
  });
}

function parseStar(cursor: TokenCursor, table?: string): Expression {
  const at = cursor.next();
  const hasExceptions = cursor.lookingAt('EXCEPT', '(') && !lookingAtSubquery(cursor, 1) && cursor.accept('EXCEPT');
  const except = hasExceptions ? cursor.parenthesized(() => cursor.commaSeparated(() => parseName(cursor))) : [];
  return { kind: 'star', at, table, except };
}

function parseName(cursor: TokenCursor): Expression {
  const at = cursor.name();
  const parts = [at.text];
  while (cursor.accept('.')) {
    if (cursor.lookingAt('*')) return parseStar(cursor, parts.join('.'));
    parts.push(cursor.name().text);
  }
  return { kind: 'name', at, parts };
}

function parseParenthesized(cursor: TokenCursor): Expression {
  const at = cursor.peek();
  if (lookingAtSubquery(cursor)) return { kind: 'scalar', at, query: cursor.parenthesized(() => parseQuery(cursor)) };
  cursor.expect('(');
  const args = parseExpressions(cursor);
  cursor.expect(')');
  return args.length === 1 ? args[0] : { kind: 'call', at, name: 'struct', args };
}

function parseBytes(cursor: TokenCursor): Expression {
  const at = cursor.next();
  const digits = parseString(cursor).toUpperCase();
  if (!/^[\dA-F]*$/.test(digits)) throw errorAt(at, 'a binary literal has only hexadecimal digits');
  return { kind: 'bytes', at, hex: digits.length % 2 === 1 ? `0${digits}` : digits };
}

/** An expression that starts with a keyword. Most keywords can also name a column, so the next token decides. */
function parseKeywordForm(cursor: TokenCursor): Expression | undefined {
  const at = cursor.peek();
  const word = keywordOf(at);
  const precedesString = cursor.peek(1).kind === 'string';
  if (cursor.acceptOneOf('NULL', 'TRUE', 'FALSE')) {
    return { kind: 'constant', at, value: word === 'NULL' ? null : word === 'TRUE' };
  }
  if (word === 'CASE') return parseCase(cursor);
  if (cursor.lookingAt('CAST', '(') || cursor.lookingAt('TRY_CAST', '(')) return parseCast(cursor);
  if (word === 'INTERVAL' && (precedesString || lookingAtAmount(cursor, 1))) return parseInterval(cursor);
  if (precedesString && cursor.acceptOneOf('DATE', 'TIMESTAMP', 'TIMESTAMP_LTZ')) {
    return { kind: 'typed', at, type: word === 'DATE' ? 'date' : 'timestamp', text: parseString(cursor) };
  }
  if (precedesString && word === 'X') return parseBytes(cursor);
  if (precedesString && ['TIME', 'TIMESTAMP_NTZ'].includes(word)) throw cursor.unsupported(`a ${word} literal`);
  if (lookingAtSubquery(cursor, 1) && cursor.accept('EXISTS')) {
    return { kind: 'exists', at, query: cursor.parenthesized(() => parseQuery(cursor)) };
  }
  return undefined;
}

export function parsePrimary(cursor: TokenCursor): Expression {
  const at = cursor.peek();
  if (at.kind === 'number') return { kind: 'number', at, text: cursor.next().text };
  if (cursor.peek(1).kind === 'number' && cursor.accept('-')) {
    return { kind: 'number', at, text: `-${cursor.next().text}` };
  }
  if (at.kind === 'string') return { kind: 'constant', at, value: parseString(cursor) };
  if (cursor.lookingAt('*')) return parseStar(cursor);
  if (cursor.lookingAt('(')) return parseParenthesized(cursor);
  if (!isName(at) || NEVER_A_COLUMN.has(keywordOf(at))) throw cursor.unexpected('an expression');
  return parseKeywordForm(cursor) ?? (keywordOf(cursor.peek(1)) === '(' ? parseCall(cursor) : parseName(cursor));
}
