// + - * / % and DIV on numbers, times and intervals, with the result types that Spark gives them.

import { AnalysisError } from '../errors.ts';
import { DECIMAL_OPERATIONS, DIVISION_BY_ZERO, DIVISION_HINT, decimalOf, toPrecision } from '../udfs/decimals.ts';
import { cast, commonType } from './casts.ts';
import { decimalLiteral } from './literals.ts';
import { fromTemplate, raiseSql, type TypedExpr } from './typed-expr.ts';
import {
  adjustedDecimal,
  type DecimalSize,
  decimalSizeOf,
  decimalType,
  duckDbType,
  isDecimal,
  isIntegral,
  isInterval,
  isNumber,
  isTime,
  isYearMonth,
  MAX_PRECISION,
  MIN_ADJUSTED_SCALE,
  type SqlType,
  typeName,
  UNIT_SIZES,
} from './types.ts';
import { nullOnError, udfCall } from './udf-calls.ts';

export type Operation = keyof typeof DECIMAL_OPERATIONS;

function mismatch(operation: string, left: TypedExpr, right: TypedExpr): AnalysisError {
  const types = `${typeName(left.type)} and ${typeName(right.type)}`;
  const isVector = left.type === 'vector' || right.type === 'vector';
  return new AnalysisError(`${operation} does not work on ${types}`, isVector ? 'see vector_to_array' : 'add a cast');
}

/** In arithmetic with a decimal, an integer literal has only the precision of its own digits. */
function asDecimal(expr: TypedExpr): TypedExpr {
  if (isDecimal(expr.type)) return expr;
  if (expr.isNumberLiteral) return decimalLiteral(String(expr.constant));
  return cast(expr, decimalType(decimalSizeOf(expr.type).precision, 0));
}

function exactDecimalSize(operation: Operation, a: DecimalSize, b: DecimalSize): DecimalSize {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  if (operation === '*') return { precision: a.precision + b.precision + 1, scale: a.scale + b.scale };
  if (operation === 'DIV') return { precision: MAX_PRECISION, scale: 0 };
  if (operation === '/') {
    const scale = Math.max(MIN_ADJUSTED_SCALE, a.scale + b.precision + 1);
    return { precision: wholeA + b.scale + scale, scale };
  }
  const scale = Math.max(a.scale, b.scale);
  const whole = operation === '%' ? Math.min(wholeA, wholeB) : Math.max(wholeA, wholeB) + 1;
  return { precision: whole + scale, scale };
}

function decimalArithmetic(operation: Operation, left: TypedExpr, right: TypedExpr, isTry: boolean): TypedExpr {
  const exact = exactDecimalSize(operation, decimalSizeOf(left.type), decimalSizeOf(right.type));
  const type = adjustedDecimal(exact.precision, exact.scale);
  if (exact.precision <= MAX_PRECISION && ['+', '-', '*'].includes(operation)) {
    // DuckDB keeps to 18 digits unless an operand already has more.
    const scale = operation === '*' ? decimalSizeOf(left.type).scale : exact.scale;
    const wide = cast(left, decimalType(exact.precision, scale));
    return fromTemplate(type, `CAST($1 ${operation} $2 AS ${duckDbType(type)})`, wide, right);
  }
  const digits = decimalSizeOf(type);
  const compute = (a: string, b: string): string => {
    return toPrecision(DECIMAL_OPERATIONS[operation](decimalOf(a), decimalOf(b), digits.scale), digits);
  };
  const result = udfCall(`${operation} ${isTry}`, type, [left, right], isTry ? nullOnError(compute) : compute);
  return operation === 'DIV' ? cast(result, 'long', isTry) : result;
}

function division(type: SqlType, template: string, left: TypedExpr, right: TypedExpr, isTry: boolean): TypedExpr {
  const [dividend, divisor] = [cast(left, type), cast(right, type)];
  if (divisor.constant !== undefined && Number(divisor.constant) !== 0) {
    return fromTemplate(type, template, dividend, divisor);
  }
  const onZero = isTry ? 'NULL' : `CASE WHEN $1 IS NOT NULL THEN ${raiseSql(DIVISION_BY_ZERO, DIVISION_HINT)} END`;
  return fromTemplate(type, `CASE WHEN $2 = 0 THEN ${onZero} ELSE ${template} END`, dividend, divisor);
}

export function addMonths(time: TypedExpr, months: TypedExpr): TypedExpr {
  return fromTemplate(time.type, `CAST($1 + to_months($2) AS ${duckDbType(time.type)})`, time, months);
}

export function addMicros(time: TypedExpr, micros: TypedExpr): TypedExpr {
  return fromTemplate('timestamp', 'make_timestamp(epoch_us($1) + $2)', cast(time, 'timestamp'), micros);
}

function shiftTime(time: TypedExpr, sign: Operation, amount: TypedExpr): TypedExpr | undefined {
  const signed = fromTemplate(amount.type, `${sign}$1`, amount);
  if (time.type === 'date' && ['byte', 'short', 'int', 'null'].includes(amount.type)) {
    return fromTemplate('date', '$1 + $2', time, signed);
  }
  if (!isInterval(amount.type)) return undefined;
  if (time.type === 'string') return isYearMonth(amount.type) ? undefined : cast(addMicros(time, signed), 'string');
  if (isYearMonth(amount.type)) return addMonths(time, signed);
  const shifted = addMicros(time, signed);
  return time.type === 'date' && amount.type === 'interval day' ? cast(shifted, 'date') : shifted;
}

export function scaleInterval(
  interval: TypedExpr,
  operation: Operation,
  given: TypedExpr,
  isTry: boolean,
): TypedExpr | undefined {
  const factor = given.type === 'string' || given.type === 'null' ? cast(given, 'double', isTry) : given;
  if (!isNumber(factor.type) || (operation !== '*' && operation !== '/')) return undefined;
  const type = isYearMonth(interval.type) ? 'interval year to month' : 'interval day to second';
  const scaled = arithmetic(operation, asCount(interval), factor, isTry);
  return fromTemplate(type, `${isTry ? 'TRY_CAST' : 'CAST'}(round($1) AS ${duckDbType(type)})`, scaled);
}

function intervalArithmetic(operation: Operation, operands: TypedExpr[], isTry: boolean): TypedExpr | undefined {
  if (operation === '*' || operation === '%') return undefined;
  const type = commonType(operands);
  const [left, right] = operands.map((operand) => asCount(cast(operand, type)));
  const result = arithmetic(operation, left, right, isTry);
  return operation === '+' || operation === '-' ? { sql: result.sql, type } : result;
}

function timeArithmetic(
  operation: Operation,
  left: TypedExpr,
  right: TypedExpr,
  isTry: boolean,
): TypedExpr | undefined {
  const isSum = operation === '+' || operation === '-';
  const countsAsInterval = ({ type }: TypedExpr): boolean => isInterval(type) || (isSum && type === 'null');
  if (countsAsInterval(left) && countsAsInterval(right)) return intervalArithmetic(operation, [left, right], isTry);
  if (!isSum) {
    if (isInterval(left.type)) return scaleInterval(left, operation, right, isTry);
    return isInterval(right.type) && operation === '*' ? scaleInterval(right, operation, left, isTry) : undefined;
  }
  const holdsTime = (expr: TypedExpr): boolean => isTime(expr.type) || expr.type === 'string';
  if (operation === '-' && holdsTime(left) && holdsTime(right)) {
    const type = commonType([left, right]);
    const [end, start] = [cast(left, type), cast(right, type)];
    if (type === 'date') return fromTemplate('interval day', `($1 - $2) * ${UNIT_SIZES.day}`, end, start);
    return fromTemplate('interval day to second', 'epoch_us($1) - epoch_us($2)', end, start);
  }
  if (holdsTime(left)) return shiftTime(left, operation, right);
  return holdsTime(right) && operation === '+' ? shiftTime(right, operation, left) : undefined;
}

/** An interval as a number of months or of microseconds. */
export function asCount(interval: TypedExpr): TypedExpr {
  return { sql: interval.sql, type: isYearMonth(interval.type) ? 'int' : 'long' };
}

function operandType(operation: Operation, left: TypedExpr, right: TypedExpr): SqlType {
  const fits = ({ type }: TypedExpr): boolean => isNumber(type) || type === 'string' || type === 'null';
  if (!fits(left) || !fits(right)) throw mismatch(operation, left, right);
  const type = commonType([left, right]);
  if (type === 'string') throw mismatch(operation, left, right);
  if (type === 'null') return operation === 'DIV' ? 'long' : 'double';
  return type;
}

/** `isTry` gives null for an overflow or a division by zero. */
export function arithmetic(operation: Operation, left: TypedExpr, right: TypedExpr, isTry = false): TypedExpr {
  if ([left, right].some(({ type }) => isTime(type) || isInterval(type))) {
    const result = timeArithmetic(operation, left, right, isTry);
    if (!result) throw mismatch(operation, left, right);
    return result;
  }
  const type = operandType(operation, left, right);
  if (isDecimal(type)) {
    const [a, b] = [left, right].map((expr) => (expr.type === 'null' ? cast(expr, type) : asDecimal(expr)));
    return decimalArithmetic(operation, a, b, isTry);
  }
  const [a, b] = [cast(left, type, isTry), cast(right, type, isTry)];
  if (operation === '/') return division('double', '$1 / $2', a, b, isTry);
  if (operation === 'DIV') {
    if (!isIntegral(type)) throw mismatch(operation, left, right);
    return division('long', '$1 // $2', a, b, isTry);
  }
  if (operation === '%') {
    // DuckDB takes the remainder of the lowest number by -1 for an overflow.
    return division(type, isIntegral(type) ? '$1 % CASE WHEN $2 = -1 THEN -$2 ELSE $2 END' : '$1 % $2', a, b, isTry);
  }
  if (!isTry || !isIntegral(type)) return fromTemplate(type, `$1 ${operation} $2`, a, b);
  return fromTemplate(type, `TRY_CAST(CAST($1 AS HUGEINT) ${operation} $2 AS ${duckDbType(type)})`, a, b);
}
