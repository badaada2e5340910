// Operators, and how each reads in the name of a column that has no alias.
import { AnalysisError } from '../errors.ts';
import { arithmetic, type Operation } from './arithmetic.ts';
import { cast, commonType, comparable, sortable, toCommonType } from './casts.ts';
import { memberNamed } from './nested.ts';
import { fromTemplate, literal, mayFail, namesIn, raiseConcatSql, sqlList, type TypedExpr } from './typed-expr.ts';
import {
  bitsOf,
  isArray,
  isAtomic,
  isIntegral,
  isInterval,
  isMap,
  isNested,
  isNumber,
  isStruct,
  isTime,
  itemOf,
  keyAndValueOf,
  mapType,
  memberId,
  membersOf,
  structType,
  typeName,
} from './types.ts';
import { udfCall } from './udf-calls.ts';

export function asCondition(expr: TypedExpr): TypedExpr {
  if (['boolean', 'null', 'string'].includes(expr.type)) return cast(expr, 'boolean');
  throw new AnalysisError(`a condition must be true or false, not ${typeName(expr.type)}`, 'compare it, as in x <> 0');
}

/** Structs are compared by position, whatever their fields are called. */
function withSameNames(exprs: readonly TypedExpr[]): readonly TypedExpr[] {
  if (!isStruct(exprs[0].type)) return exprs;
  const names = membersOf(exprs[0].type).map(({ name }) => name);
  return exprs.map((expr) => {
    if (!isStruct(expr.type)) return expr;
    const members = membersOf(expr.type).map(({ name, type }, at) => ({ name: names[at] ?? name, type }));
    return { sql: expr.sql, type: structType(members) };
  });
}

/** Spark does not evaluate the right operand after a null on the left, so an error there must not be raised. */
function unlessNull(left: TypedExpr, right: TypedExpr, apply: (a: TypedExpr, b: TypedExpr) => TypedExpr): TypedExpr {
  if (left.constant !== undefined || right.constant !== undefined) return apply(left, right);
  const { type, sql } = apply({ sql: '$1', type: left.type }, { sql: '$2', type: right.type });
  return fromTemplate(type, `CASE WHEN $1 IS NOT NULL THEN ${sql} END`, left, right);
}

const raisesErrors = ({ sql }: TypedExpr): boolean => sql.includes('error(');

function arithmeticOperator(symbol: string, [left, right]: readonly TypedExpr[]): TypedExpr {
  const apply = (a: TypedExpr, b: TypedExpr): TypedExpr => arithmetic(symbol as Operation, a, b);
  const mayRaise = raisesErrors(right) || namesIn(right.sql, 'f').length > 0;
  return '+-*'.includes(symbol) && mayRaise ? unlessNull(left, right, apply) : apply(left, right);
}

function comparisonOperator(symbol: string, [left, right]: readonly TypedExpr[]): TypedExpr {
  const apply = (a: TypedExpr, b: TypedExpr): TypedExpr => comparison(symbol, a, b);
  return symbol !== '<=>' && raisesErrors(right) ? unlessNull(left, right, apply) : apply(left, right);
}

export function comparison(symbol: string, left: TypedExpr, right: TypedExpr): TypedExpr {
  const operands = toCommonType(withSameNames([left, right])).map(
    symbol === '=' || symbol === '<=>' ? comparable : sortable,
  );
  return fromTemplate('boolean', `$1 ${symbol === '<=>' ? 'IS NOT DISTINCT FROM' : symbol} $2`, ...operands);
}

/**
 * DuckDB evaluates every operand, and Spark stops at the first that `decides`. So in `b <> 0 AND a / b > 1` the
 * second is put behind a CASE. Operands that cannot fail, and a join's `keys`, also stay outside, for the optimizer.
 */
export function shortCircuit(
  word: 'AND' | 'OR',
  exprs: readonly TypedExpr[],
  decides?: string,
  keys: readonly TypedExpr[] = [],
): TypedExpr {
  const operands = exprs.map((expr) => asCondition(expr).sql);
  const plain = operands.filter((sql, position) => position === 0 || !mayFail(sql) || keys.includes(exprs[position]));
  if (plain.length < operands.length) {
    const outcome = word === 'AND' ? 'FALSE' : 'TRUE';
    const stops = operands.slice(0, -1).map((sql) => `WHEN ${sql} ${decides ?? `IS ${outcome}`} THEN ${outcome}`);
    plain.push(`CASE ${stops.join(' ')} ELSE ${operands.join(` ${word} `)} END`);
  }
  return { type: 'boolean', sql: `(${plain.join(` ${word} `)})` };
}

/** The arguments are each WHEN condition and its result, then perhaps the ELSE result. */
export function caseWhen(args: readonly TypedExpr[]): TypedExpr {
  const isCondition = (position: number): boolean => position % 2 === 0 && position < args.length - 1;
  const type = commonType(args.filter((_, position) => !isCondition(position)));
  const clauses = args.map((expr, position) => {
    if (isCondition(position)) return `WHEN ${asCondition(expr).sql}`;
    return `${position % 2 === 1 ? 'THEN' : 'ELSE'} ${cast(expr, type).sql}`;
  });
  return { type, sql: `(CASE ${clauses.join(' ')} END)` };
}

export function unarySign(sign: '+' | '-', expr: TypedExpr): TypedExpr {
  const number = expr.type === 'string' || expr.type === 'null' ? cast(expr, 'double') : expr;
  if (!isNumber(number.type) && !isInterval(number.type)) {
    throw new AnalysisError(`${sign} does not work on ${typeName(expr.type)}`);
  }
  return fromTemplate(number.type, `${sign}$1`, number);
}

function integralOperands(symbol: string, exprs: readonly TypedExpr[]): TypedExpr[] {
  const type = commonType(exprs);
  if (!isIntegral(type) && type !== 'null')
    throw new AnalysisError(`${symbol} takes whole numbers, not ${typeName(type)}`);
  return exprs.map((expr) => cast(expr, type === 'null' ? 'int' : type));
}

function bitwise(symbol: string, template: string, exprs: readonly TypedExpr[]): TypedExpr {
  const operands = integralOperands(symbol, exprs);
  return fromTemplate(operands[0].type, template, ...operands);
}

/** As in Java, the distance wraps around and bits may fall off. */
export function shift(symbol: string, value: TypedExpr, distance: TypedExpr): TypedExpr {
  const type = integralOperands(symbol, [value])[0].type === 'long' ? 'long' : 'int';
  const bits = bitsOf(type);
  return udfCall(symbol, type, [cast(value, type), cast(distance, 'int')], (whole: number | bigint, by: number) => {
    const start = symbol === '>>>' ? BigInt.asUintN(bits, BigInt(whole)) : BigInt(whole);
    const steps = BigInt(by & (bits - 1));
    const shifted = BigInt.asIntN(bits, symbol === '<<' ? start << steps : start >> steps);
    return type === 'long' ? shifted : Number(shifted);
  });
}

export function outOfBounds(hint: string): string {
  return raiseConcatSql(["'there is no index '", '$2', "' in an array of length '", 'len($1)'], hint);
}

/** Both with the type that the key and the map's keys have in common. */
export function keyAndMap(key: TypedExpr, map: TypedExpr): [TypedExpr, TypedExpr] {
  const [keyType, valueType] = keyAndValueOf(map.type);
  const type = keyType === 'string' && isAtomic(key.type) ? keyType : commonType([{ sql: '', type: keyType }, key]);
  return [cast(key, type), cast(map, mapType(type, valueType))];
}

/** Null for a key that the map lacks. */
export function valueForKey(given: TypedExpr, wanted: TypedExpr): TypedExpr {
  const [key, map] = keyAndMap(wanted, given);
  const position = `list_position(list_transform($1, lambda entry: entry.${memberId(0)}), $2)`;
  return fromTemplate(keyAndValueOf(map.type)[1], `struct_extract($1[${position}], '${memberId(1)}')`, map, key);
}

/** `x.name` */
export function fieldOf(holder: TypedExpr, name: string): TypedExpr {
  return isMap(holder.type) ? valueForKey(holder, literal(name, 'string')) : memberNamed(holder, name);
}

function subscript(array: TypedExpr, index: TypedExpr): TypedExpr {
  if (isMap(array.type)) return valueForKey(array, index);
  if (typeof index.constant === 'string' && isNested(array.type)) return memberNamed(array, index.constant);
  if (!isArray(array.type)) {
    const hint = array.type === 'vector' ? 'write vector_to_array(x)[0]' : undefined;
    throw new AnalysisError(`[] takes an array, not ${typeName(array.type)}`, hint);
  }
  const position = cast(integralOperands('[]', [index])[0], 'long');
  const failure = outOfBounds('get(array, index) gives null instead');
  const template = `CASE WHEN $1 IS NULL THEN NULL WHEN $2 < 0 OR $2 >= len($1) THEN ${failure} ELSE $1[$2 + 1] END`;
  return fromTemplate(itemOf(array.type), template, array, position);
}

function inList(exprs: readonly TypedExpr[]): TypedExpr {
  const [value, ...choices] = toCommonType(withSameNames(exprs)).map(comparable);
  return { type: 'boolean', sql: `(${value.sql} IN (${sqlList(choices)}))` };
}

/**
 * If all of a PIVOT's aggregates are numbers or booleans, Spark gives null for a group with no row of the pivot value,
 * even for a count. Otherwise it aggregates with nulls in place of the other rows' values, which is `masked`.
 */
function pivotCell([rowCount, filtered, masked, ...all]: readonly TypedExpr[]): TypedExpr {
  if (!all.every(({ type }) => isNumber(type) || type === 'boolean')) return masked;
  return fromTemplate(filtered.type, 'CASE WHEN $1 > 0 THEN $2 END', rowCount, filtered);
}

function caseDisplayName(displayNames: readonly string[]): string {
  const clauses = displayNames.map((displayName, position) => {
    if (position % 2 === 1) return `THEN ${displayName}`;
    return `${position === displayNames.length - 1 ? 'ELSE' : 'WHEN'} ${displayName}`;
  });
  return `CASE ${clauses.join(' ')} END`;
}

export interface Operator {
  translate(args: readonly TypedExpr[]): TypedExpr;
  displayName(displayNames: readonly string[], args: readonly TypedExpr[]): string;
}

/** Spark names a shifted date or time after the function that it turns the operator into. */
function timeShiftDisplayName(
  symbol: string,
  displayNames: readonly string[],
  args: readonly TypedExpr[],
): string | undefined {
  const at = args.findIndex(({ type }) => isTime(type));
  if (at < 0 || isTime(args[1 - at].type)) return undefined;
  const [time, amount, amountType] = [displayNames[at], displayNames[1 - at], args[1 - at].type];
  if (!isInterval(amountType)) return `${symbol === '+' ? 'date_add' : 'date_sub'}(${time}, ${amount})`;
  if (args[at].type !== 'date' || amountType !== 'interval day') return `${time} ${symbol} ${amount}`;
  const days = `extractansiintervaldays(${amount})`;
  return `date_add(${time}, ${symbol === '+' ? days : `(- ${days})`})`;
}

function infix(
  symbols: string,
  translate: (symbol: string, args: readonly TypedExpr[]) => TypedExpr,
): [string, Operator][] {
  return symbols.split(' ').map((symbol) => {
    const spelling = symbol === 'DIV' ? 'div' : symbol;
    const displayName: Operator['displayName'] = (displayNames, args) => {
      const ofShift = symbol === '+' || symbol === '-' ? timeShiftDisplayName(symbol, displayNames, args) : undefined;
      return ofShift ?? displayNames.reduce((a, b) => `(${a} ${spelling} ${b})`);
    };
    return [symbol, { translate: (args) => translate(symbol, args), displayName }];
  });
}

/** A unary operator, whose display name is `pattern` with the operand's in place of `$1`. */
function unary(name: string, pattern: string, translate: (operand: TypedExpr) => TypedExpr): [string, Operator] {
  return other(
    name,
    ([operand]) => translate(operand),
    ([displayName]) => pattern.replace('$1', () => displayName),
  );
}

function other(
  name: string,
  translate: Operator['translate'],
  displayName: Operator['displayName'],
): [string, Operator] {
  return [name, { translate, displayName }];
}

export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ...infix('+ - * / % DIV', arithmeticOperator),
  ...infix('= <=> < <= > >=', comparisonOperator),
  ...infix('AND OR', (word, args) => shortCircuit(word as 'AND' | 'OR', args)),
  ...infix('& |', (symbol, args) => bitwise(symbol, `$1 ${symbol} $2`, args)),
  ...infix('^', (symbol, args) => bitwise(symbol, 'xor($1, $2)', args)),
  ...infix('<< >> >>>', (symbol, [a, b]) => shift(symbol, a, b)),
  unary('unary -', '(- $1)', (operand) => unarySign('-', operand)),
  unary('unary +', '(+ $1)', (operand) => unarySign('+', operand)),
  unary('unary ~', '~$1', (operand) => bitwise('~', '~$1', [operand])),
  unary('NOT', '(NOT $1)', (operand) => fromTemplate('boolean', 'NOT $1', asCondition(operand))),
  unary('IS NULL', '($1 IS NULL)', (operand) => fromTemplate('boolean', '$1 IS NULL', operand)),
  unary('IS NOT NULL', '($1 IS NOT NULL)', (operand) => fromTemplate('boolean', '$1 IS NOT NULL', operand)),
  other('IN', inList, ([value, ...choices]) => `(${value} IN (${choices.join(', ')}))`),
  other(
    'BETWEEN',
    ([value, low, high]) => shortCircuit('AND', [comparison('>=', value, low), comparison('<=', value, high)]),
    (displayNames) => `between(${displayNames.join(', ')})`,
  ),
  other(
    '.',
    ([holder, name]) => fieldOf(holder, name.constant as string),
    (displayNames) => displayNames.join('.'),
  ),
  other('PIVOT', pivotCell, ([, aggregate]) => aggregate),
  other('CASE', caseWhen, caseDisplayName),
  other(
    '[]',
    ([array, index]) => subscript(array, index),
    ([array, index]) => `${array}[${index}]`,
  ),
]);
