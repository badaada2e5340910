// Parses operators by recursive descent, from the lowest precedence to the highest.

import type { Expression } from './ast.ts';
import type { TokenCursor } from './cursor.ts';
import type { Token } from './lexer.ts';
import { parsePrimary } from './parse-primary.ts';
import { lookingAtSubquery, parseQuery } from './parse-query.ts';
import { parseType } from './parse-type.ts';

export function operator(at: Token, name: string, ...args: Expression[]): Expression {
  return { kind: 'operator', at, name, args };
}

export function parseExpression(cursor: TokenCursor): Expression {
  return cursor.nested(() => parseChain(cursor, 'OR', () => parseChain(cursor, 'AND', () => parseNegation(cursor))));
}

export function parseExpressions(cursor: TokenCursor): Expression[] {
  return cursor.commaSeparated(() => parseExpression(cursor));
}

function parseChain(cursor: TokenCursor, word: string, parseOperand: () => Expression): Expression {
  const args = [parseOperand()];
  const at = cursor.peek();
  while (cursor.accept(word)) args.push(parseOperand());
  return args.length === 1 ? args[0] : { kind: 'operator', at, name: word, args };
}

function parseNegation(cursor: TokenCursor): Expression {
  const at = cursor.peek();
  if (!cursor.acceptOneOf('NOT', '!')) return parsePredicate(cursor);
  const operand = cursor.nested(() => parseNegation(cursor));
  return operator(at, 'NOT', operand);
}

function parseIs(cursor: TokenCursor, at: Token, operand: Expression): Expression {
  const negated = cursor.accept('NOT');
  if (cursor.acceptOneOf('NULL', 'UNKNOWN')) return operator(at, negated ? 'IS NOT NULL' : 'IS NULL', operand);
  if (cursor.accept('DISTINCT', 'FROM')) {
    const same = operator(at, '<=>', operand, parseValue(cursor));
    return negated ? same : operator(at, 'NOT', same);
  }
  const truth = cursor.acceptOneOf('TRUE', 'FALSE');
  if (!truth) throw cursor.unexpected('NULL, TRUE, FALSE or DISTINCT FROM');
  const test = operator(at, '<=>', operand, { kind: 'constant', at, value: truth === 'TRUE' });
  return negated ? operator(at, 'NOT', test) : test;
}

function parseLike(cursor: TokenCursor, at: Token, name: string, operand: Expression, negated: boolean): Expression {
  const match = (...args: Expression[]): Expression => {
    const test: Expression = { kind: 'call', at, name, args: [operand, ...args] };
    return negated ? operator(at, 'NOT', test) : test;
  };
  const quantifier = cursor.peek(1).text === '(' ? cursor.acceptOneOf('ANY', 'SOME', 'ALL') : undefined;
  if (quantifier) {
    const tests = cursor.parenthesized(() => parseExpressions(cursor)).map((pattern) => match(pattern));
    return { kind: 'operator', at, name: quantifier === 'ALL' ? 'AND' : 'OR', args: tests };
  }
  const pattern = parseValue(cursor);
  return cursor.accept('ESCAPE') ? match(pattern, parsePrimary(cursor)) : match(pattern);
}

function parseInOrBetween(cursor: TokenCursor, at: Token, operand: Expression): Expression | undefined {
  if (cursor.accept('BETWEEN')) {
    const low = parseValue(cursor);
    cursor.expect('AND');
    return operator(at, 'BETWEEN', operand, low, parseValue(cursor));
  }
  if (cursor.acceptOneOf('RLIKE', 'REGEXP')) {
    return { kind: 'call', at, name: 'rlike', args: [operand, parseValue(cursor)] };
  }
  if (!cursor.accept('IN')) return undefined;
  if (lookingAtSubquery(cursor)) {
    return { kind: 'inQuery', at, operand, query: cursor.parenthesized(() => parseQuery(cursor)) };
  }
  const choices = cursor.parenthesized(() => parseExpressions(cursor));
  return { kind: 'operator', at, name: 'IN', args: [operand, ...choices] };
}

function parsePredicate(cursor: TokenCursor): Expression {
  const operand = parseValue(cursor);
  const at = cursor.peek();
  if (cursor.accept('IS')) return parseIs(cursor, at, operand);
  const negated = cursor.accept('NOT');
  const like = cursor.acceptOneOf('LIKE', 'ILIKE');
  if (like) return parseLike(cursor, at, like.toLowerCase(), operand, negated);
  const test = parseInOrBetween(cursor, at, operand);
  if (!negated) return test ?? operand;
  if (!test) throw cursor.unexpected('IN, BETWEEN, LIKE or RLIKE');
  return operator(at, 'NOT', test);
}

const BINARY_LEVELS = [
  ['=', '==', '<=>', '<>', '!=', '<', '<=', '>', '>='],
  ['|'],
  ['^'],
  ['&'],
  // Shifts are split into symbols, since `>>` also closes a nested type.
  ['> > >', '> >', '< <'],
  ['+', '-', '||'],
  ['*', '/', '%', 'DIV'],
];

function binary(at: Token, symbol: string, left: Expression, right: Expression): Expression {
  if (symbol === '||') return { kind: 'call', at, name: 'concat', args: [left, right] };
  if (symbol === '<>' || symbol === '!=') return operator(at, 'NOT', operator(at, '=', left, right));
  return operator(at, symbol === '==' ? '=' : symbol.replaceAll(' ', ''), left, right);
}

/** An expression with no AND, OR, NOT or predicate such as IN at its top. */
export function parseValue(cursor: TokenCursor, level = 0): Expression {
  if (level === BINARY_LEVELS.length) return parseUnary(cursor);
  let left = parseValue(cursor, level + 1);
  for (;;) {
    const at = cursor.peek();
    const symbol = BINARY_LEVELS[level].find((candidate) => cursor.accept(...candidate.split(' ')));
    if (!symbol) return left;
    left = binary(at, symbol, left, parseValue(cursor, level + 1));
  }
}

function parseUnary(cursor: TokenCursor): Expression {
  const at = cursor.peek();
  const isNegativeNumber = cursor.lookingAt('-') && cursor.peek(1).kind === 'number';
  const sign = isNegativeNumber ? undefined : cursor.acceptOneOf('-', '+', '~');
  if (!sign) return parsePostfix(cursor);
  const operand = cursor.nested(() => parseUnary(cursor));
  return operator(at, `unary ${sign}`, operand);
}

function parsePostfix(cursor: TokenCursor): Expression {
  let operand = parsePrimary(cursor);
  for (;;) {
    const at = cursor.peek();
    if (cursor.accept('::')) {
      operand = { kind: 'cast', at, operand, type: parseType(cursor), isTry: false };
    } else if (cursor.accept('.')) {
      if (cursor.lookingAt('*')) throw cursor.unsupported('.* after anything but a name');
      operand = operator(at, '.', operand, { kind: 'constant', at, value: cursor.name().text });
    } else if (cursor.accept('[')) {
      operand = operator(at, '[]', operand, parseExpression(cursor));
      cursor.expect(']');
    } else {
      return operand;
    }
  }
}
