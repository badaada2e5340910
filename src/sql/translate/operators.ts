// Operators, and how each reads in the name of a column that has no alias.
import { Refusal } from '../problems.ts';
import { arithmetic, type Operation } from './arithmetic.ts';
import { cast, commonType, comparable, sortable, unified } from './casts.ts';
import { host } from './hosts.ts';
import { failureOf, mayFail, native, sqlList, type Term } from './terms.ts';
import { bitsOf, isArray, isInterval, isNumber, isTime, isWhole, itemOf, typeName } from './types.ts';

export function asCondition(term: Term): Term {
  if (['boolean', 'null', 'string'].includes(term.type)) return cast(term, 'boolean');
  throw new Refusal(`a condition must be true or false, not ${typeName(term.type)}`, 'compare it, as in x <> 0');
}

export function comparison(symbol: string, left: Term, right: Term): Term {
  const operands = unified([left, right]).map(symbol === '=' || symbol === '<=>' ? comparable : sortable);
  return native('boolean', `$1 ${symbol === '<=>' ? 'IS NOT DISTINCT FROM' : symbol} $2`, ...operands);
}

/**
 * DuckDB works out every operand, and Spark stops at the first that `decides`. So in `b <> 0 AND a / b > 1` the
 * second is put behind a CASE. The harmless operands and a join's `keys` also stay outside it, where DuckDB sees them.
 */
export function junction(
  word: 'AND' | 'OR',
  terms: readonly Term[],
  decides?: string,
  keys: readonly Term[] = [],
): Term {
  const operands = terms.map((term) => asCondition(term).sql);
  const plain = operands.filter((sql, position) => position === 0 || !mayFail(sql) || keys.includes(terms[position]));
  if (plain.length < operands.length) {
    const outcome = word === 'AND' ? 'FALSE' : 'TRUE';
    const stops = operands.slice(0, -1).map((sql) => `WHEN ${sql} ${decides ?? `IS ${outcome}`} THEN ${outcome}`);
    plain.push(`CASE ${stops.join(' ')} ELSE ${operands.join(` ${word} `)} END`);
  }
  return { type: 'boolean', sql: `(${plain.join(` ${word} `)})` };
}

/** Each condition and its result, and then perhaps the result for all else. */
export function choice(args: readonly Term[]): Term {
  const isCondition = (position: number): boolean => position % 2 === 0 && position < args.length - 1;
  const type = commonType(args.filter((_, position) => !isCondition(position)));
  const clauses = args.map((term, position) => {
    if (isCondition(position)) return `WHEN ${asCondition(term).sql}`;
    return `${position % 2 === 1 ? 'THEN' : 'ELSE'} ${cast(term, type).sql}`;
  });
  return { type, sql: `(CASE ${clauses.join(' ')} END)` };
}

export function signed(sign: '+' | '-', term: Term): Term {
  const number = term.type === 'string' || term.type === 'null' ? cast(term, 'double') : term;
  if (!isNumber(number.type) && !isInterval(number.type)) {
    throw new Refusal(`${sign} does not work on ${typeName(term.type)}`);
  }
  return native(number.type, `${sign}$1`, number);
}

function wholeOperands(symbol: string, terms: readonly Term[]): Term[] {
  const type = commonType(terms);
  if (!isWhole(type) && type !== 'null') throw new Refusal(`${symbol} takes whole numbers, not ${typeName(type)}`);
  return terms.map((term) => cast(term, type === 'null' ? 'int' : type));
}

function bitwise(symbol: string, template: string, terms: readonly Term[]): Term {
  const operands = wholeOperands(symbol, terms);
  return native(operands[0].type, template, ...operands);
}

/** As in Java, the distance wraps around and bits may fall off. */
export function shift(symbol: string, value: Term, distance: Term): Term {
  const type = wholeOperands(symbol, [value])[0].type === 'long' ? 'long' : 'int';
  const bits = bitsOf(type);
  return host(symbol, type, [cast(value, type), cast(distance, 'int')], (whole: number | bigint, by: number) => {
    const start = symbol === '>>>' ? BigInt.asUintN(bits, BigInt(whole)) : BigInt(whole);
    const steps = BigInt(by & (bits - 1));
    const shifted = BigInt.asIntN(bits, symbol === '<<' ? start << steps : start >> steps);
    return type === 'long' ? shifted : Number(shifted);
  });
}

export function outOfBounds(hint: string): string {
  return failureOf(["'there is no index '", '$2', "' in an array of length '", 'len($1)'], hint);
}

function subscript(array: Term, index: Term): Term {
  if (!isArray(array.type)) {
    const hint = array.type === 'vector' ? 'write vector_to_array(x)[0]' : undefined;
    throw new Refusal(`[] takes an array, not ${typeName(array.type)}`, hint);
  }
  const position = cast(wholeOperands('[]', [index])[0], 'long');
  const failure = outOfBounds('get(array, index) gives null instead');
  const template = `CASE WHEN $1 IS NULL THEN NULL WHEN $2 < 0 OR $2 >= len($1) THEN ${failure} ELSE $1[$2 + 1] END`;
  return native(itemOf(array.type), template, array, position);
}

function membership(terms: readonly Term[]): Term {
  const [value, ...choices] = unified(terms).map(comparable);
  return { type: 'boolean', sql: `(${value.sql} IN (${sqlList(choices)}))` };
}

function caseTitle(titles: readonly string[]): string {
  const clauses = titles.map((title, position) => {
    if (position % 2 === 1) return `THEN ${title}`;
    return `${position === titles.length - 1 ? 'ELSE' : 'WHEN'} ${title}`;
  });
  return `CASE ${clauses.join(' ')} END`;
}

export interface Operator {
  translate(args: readonly Term[]): Term;
  title(titles: readonly string[], args: readonly Term[]): string;
}

/** Spark names a shifted date or time after the function that it turns the operator into. */
function shiftTitle(symbol: string, titles: readonly string[], args: readonly Term[]): string | undefined {
  const at = args.findIndex(({ type }) => isTime(type));
  if (at < 0 || isTime(args[1 - at].type)) return undefined;
  const [time, amount, amountType] = [titles[at], titles[1 - at], args[1 - at].type];
  if (!isInterval(amountType)) return `${symbol === '+' ? 'date_add' : 'date_sub'}(${time}, ${amount})`;
  if (args[at].type !== 'date' || amountType !== 'interval day') return `${time} ${symbol} ${amount}`;
  const days = `extractansiintervaldays(${amount})`;
  return `date_add(${time}, ${symbol === '+' ? days : `(- ${days})`})`;
}

function infix(symbols: string, translate: (symbol: string, args: readonly Term[]) => Term): [string, Operator][] {
  return symbols.split(' ').map((symbol) => {
    const spelling = symbol === 'DIV' ? 'div' : symbol;
    const title: Operator['title'] = (titles, args) => {
      const ofShift = symbol === '+' || symbol === '-' ? shiftTitle(symbol, titles, args) : undefined;
      return ofShift ?? titles.reduce((a, b) => `(${a} ${spelling} ${b})`);
    };
    return [symbol, { translate: (args) => translate(symbol, args), title }];
  });
}

/** An operator of one operand, whose title is `pattern` with the operand's in place of `$1`. */
function unary(name: string, pattern: string, translate: (operand: Term) => Term): [string, Operator] {
  return other(
    name,
    ([operand]) => translate(operand),
    ([title]) => pattern.replace('$1', () => title),
  );
}

function other(name: string, translate: Operator['translate'], title: Operator['title']): [string, Operator] {
  return [name, { translate, title }];
}

export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ...infix('+ - * / % DIV', (symbol, [a, b]) => arithmetic(symbol as Operation, a, b)),
  ...infix('= <=> < <= > >=', (symbol, [a, b]) => comparison(symbol, a, b)),
  ...infix('AND OR', (word, args) => junction(word as 'AND' | 'OR', args)),
  ...infix('& |', (symbol, args) => bitwise(symbol, `$1 ${symbol} $2`, args)),
  ...infix('^', (symbol, args) => bitwise(symbol, 'xor($1, $2)', args)),
  ...infix('<< >> >>>', (symbol, [a, b]) => shift(symbol, a, b)),
  unary('unary -', '(- $1)', (operand) => signed('-', operand)),
  unary('unary +', '(+ $1)', (operand) => signed('+', operand)),
  unary('unary ~', '~$1', (operand) => bitwise('~', '~$1', [operand])),
  unary('NOT', '(NOT $1)', (operand) => native('boolean', 'NOT $1', asCondition(operand))),
  unary('IS NULL', '($1 IS NULL)', (operand) => native('boolean', '$1 IS NULL', operand)),
  unary('IS NOT NULL', '($1 IS NOT NULL)', (operand) => native('boolean', '$1 IS NOT NULL', operand)),
  other('IN', membership, ([value, ...choices]) => `(${value} IN (${choices.join(', ')}))`),
  other(
    'BETWEEN',
    ([value, low, high]) => junction('AND', [comparison('>=', value, low), comparison('<=', value, high)]),
    (titles) => `between(${titles.join(', ')})`,
  ),
  other('CASE', choice, caseTitle),
  other(
    '[]',
    ([array, index]) => subscript(array, index),
    ([array, index]) => `${array}[${index}]`,
  ),
]);
