// + - * / % and DIV on numbers, times and intervals, with the result types that Spark gives them.

import { Refusal } from '../problems.ts';
import { DECIMAL_OPERATIONS, DIVISION_BY_ZERO, DIVISION_HINT, decimalOf, fitted } from '../udfs/decimals.ts';
import { cast, commonType } from './casts.ts';
import { host, orNull } from './hosts.ts';
import { decimalLiteral } from './literals.ts';
import { failure, native, type Term } from './terms.ts';
import {
  type Digits,
  decimalType,
  digitsOf,
  engineType,
  fittedDecimal,
  isDecimal,
  isInterval,
  isMonths,
  isNumber,
  isTime,
  isWhole,
  LEAST_SCALE,
  MOST_DIGITS,
  type SqlType,
  typeName,
  UNIT_SIZES,
} from './types.ts';

export type Operation = keyof typeof DECIMAL_OPERATIONS;

function mismatch(operation: string, left: Term, right: Term): Refusal {
  const types = `${typeName(left.type)} and ${typeName(right.type)}`;
  const isVector = left.type === 'vector' || right.type === 'vector';
  return new Refusal(`${operation} does not work on ${types}`, isVector ? 'see vector_to_array' : 'add a cast');
}

/** Beside a decimal, a whole numeral counts only the digits that it has. */
function asDecimal(term: Term): Term {
  if (isDecimal(term.type)) return term;
  if (term.isNumeral) return decimalLiteral(String(term.constant));
  return cast(term, decimalType(digitsOf(term.type).precision, 0));
}

function exactDigits(operation: Operation, a: Digits, b: Digits): Digits {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  if (operation === '*') return { precision: a.precision + b.precision + 1, scale: a.scale + b.scale };
  if (operation === 'DIV') return { precision: MOST_DIGITS, scale: 0 };
  if (operation === '/') {
    const scale = Math.max(LEAST_SCALE, a.scale + b.precision + 1);
    return { precision: wholeA + b.scale + scale, scale };
  }
  const scale = Math.max(a.scale, b.scale);
  const whole = operation === '%' ? Math.min(wholeA, wholeB) : Math.max(wholeA, wholeB) + 1;
  return { precision: whole + scale, scale };
}

function decimalArithmetic(operation: Operation, left: Term, right: Term, lenient: boolean): Term {
  const exact = exactDigits(operation, digitsOf(left.type), digitsOf(right.type));
  const type = fittedDecimal(exact.precision, exact.scale);
  if (exact.precision <= MOST_DIGITS && ['+', '-', '*'].includes(operation)) {
    // DuckDB keeps to 18 digits unless an operand already has more.
    const scale = operation === '*' ? digitsOf(left.type).scale : exact.scale;
    const wide = cast(left, decimalType(exact.precision, scale));
    return native(type, `CAST($1 ${operation} $2 AS ${engineType(type)})`, wide, right);
  }
  const digits = digitsOf(type);
  const compute = (a: string, b: string): string => {
    return fitted(DECIMAL_OPERATIONS[operation](decimalOf(a), decimalOf(b), digits.scale), digits);
  };
  const result = host(`${operation} ${lenient}`, type, [left, right], lenient ? orNull(compute) : compute);
  return operation === 'DIV' ? cast(result, 'long', lenient) : result;
}

function division(type: SqlType, template: string, left: Term, right: Term, lenient: boolean): Term {
  const [dividend, divisor] = [cast(left, type), cast(right, type)];
  if (divisor.constant !== undefined && Number(divisor.constant) !== 0) {
    return native(type, template, dividend, divisor);
  }
  const onZero = lenient ? 'NULL' : `CASE WHEN $1 IS NOT NULL THEN ${failure(DIVISION_BY_ZERO, DIVISION_HINT)} END`;
  return native(type, `CASE WHEN $2 = 0 THEN ${onZero} ELSE ${template} END`, dividend, divisor);
}

export function addMonths(time: Term, months: Term): Term {
  return native(time.type, `CAST($1 + to_months($2) AS ${engineType(time.type)})`, time, months);
}

export function addMicros(time: Term, micros: Term): Term {
  return native('timestamp', 'make_timestamp(epoch_us($1) + $2)', cast(time, 'timestamp'), micros);
}

function shiftTime(time: Term, sign: Operation, amount: Term): Term | undefined {
  const signed = native(amount.type, `${sign}$1`, amount);
  if (time.type === 'date' && ['byte', 'short', 'int', 'null'].includes(amount.type)) {
    return native('date', '$1 + $2', time, signed);
  }
  if (!isInterval(amount.type)) return undefined;
  if (time.type === 'string') return isMonths(amount.type) ? undefined : cast(addMicros(time, signed), 'string');
  if (isMonths(amount.type)) return addMonths(time, signed);
  const shifted = addMicros(time, signed);
  return time.type === 'date' && amount.type === 'interval day' ? cast(shifted, 'date') : shifted;
}

function scaleInterval(interval: Term, operation: Operation, factor: Term): Term | undefined {
  if (!isNumber(factor.type) || (operation !== '*' && operation !== '/')) return undefined;
  const type = isMonths(interval.type) ? 'interval month' : 'interval second';
  const scaled = arithmetic(operation, asCount(interval), factor);
  return native(type, `CAST(round($1) AS ${engineType(type)})`, scaled);
}

function timeArithmetic(operation: Operation, left: Term, right: Term): Term | undefined {
  const isSum = operation === '+' || operation === '-';
  if (isInterval(left.type) && isInterval(right.type)) {
    const type = commonType([left, right]);
    if (operation === '/') return division('double', '$1 / $2', asCount(left), asCount(right), false);
    return isSum ? native(type, `$1 ${operation} $2`, left, right) : undefined;
  }
  if (!isSum) {
    if (isInterval(left.type)) return scaleInterval(left, operation, right);
    return isInterval(right.type) && operation === '*' ? scaleInterval(right, operation, left) : undefined;
  }
  const holdsTime = (term: Term): boolean => isTime(term.type) || term.type === 'string';
  if (operation === '-' && holdsTime(left) && holdsTime(right)) {
    const type = commonType([left, right]);
    const [end, start] = [cast(left, type), cast(right, type)];
    if (type === 'date') return native('interval day', `($1 - $2) * ${UNIT_SIZES.day}`, end, start);
    return native('interval second', 'epoch_us($1) - epoch_us($2)', end, start);
  }
  if (holdsTime(left)) return shiftTime(left, operation, right);
  return holdsTime(right) && operation === '+' ? shiftTime(right, operation, left) : undefined;
}

/** Its months or its microseconds. */
function asCount(interval: Term): Term {
  return { sql: interval.sql, type: isMonths(interval.type) ? 'int' : 'long' };
}

function operandType(operation: Operation, left: Term, right: Term): SqlType {
  const fits = ({ type }: Term): boolean => isNumber(type) || type === 'string' || type === 'null';
  if (!fits(left) || !fits(right)) throw mismatch(operation, left, right);
  const type = commonType([left, right]);
  if (type === 'string') throw mismatch(operation, left, right);
  if (type === 'null') return operation === 'DIV' ? 'long' : 'double';
  return type;
}

/** `lenient` gives null for an overflow or a division by zero. */
export function arithmetic(operation: Operation, left: Term, right: Term, lenient = false): Term {
  if ([left, right].some(({ type }) => isTime(type) || isInterval(type))) {
    const result = lenient ? undefined : timeArithmetic(operation, left, right);
    if (!result) throw mismatch(operation, left, right);
    return result;
  }
  const type = operandType(operation, left, right);
  if (isDecimal(type)) {
    const [a, b] = [left, right].map((term) => (term.type === 'null' ? cast(term, type) : asDecimal(term)));
    return decimalArithmetic(operation, a, b, lenient);
  }
  const [a, b] = [cast(left, type), cast(right, type)];
  if (operation === '/') return division('double', '$1 / $2', a, b, lenient);
  if (operation === 'DIV') {
    if (!isWhole(type)) throw mismatch(operation, left, right);
    return division('long', '$1 // $2', a, b, lenient);
  }
  if (operation === '%') {
    // DuckDB takes the remainder of the lowest number by -1 for an overflow.
    return division(type, isWhole(type) ? '$1 % CASE WHEN $2 = -1 THEN -$2 ELSE $2 END' : '$1 % $2', a, b, lenient);
  }
  if (!lenient || !isWhole(type)) return native(type, `$1 ${operation} $2`, a, b);
  return native(type, `TRY_CAST(CAST($1 AS HUGEINT) ${operation} $2 AS ${engineType(type)})`, a, b);
}
