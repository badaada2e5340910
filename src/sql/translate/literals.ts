// Translates literals (numbers, strings, times and intervals), with the types that Spark gives them.
import { DataError } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import type { ExpressionOf } from '../syntax/ast.ts';
import { decimalOf, digitCount, plainText, rescaled } from '../udfs/decimals.ts';
import { textOf, textParser } from '../udfs/text-casts.ts';
import { literal, type TypedExpr } from './typed-expr.ts';
import {
  bitsOf,
  decimalType,
  type IntervalUnit,
  isTime,
  isYearMonth,
  MAX_PRECISION,
  type SqlType,
  UNIT_SIZES,
  widerType,
} from './types.ts';

const INTEGRAL_SUFFIXES: Readonly<Record<string, SqlType[]>> = {
  '': ['int', 'long'],
  L: ['long'],
  S: ['short'],
  Y: ['byte'],
};

/** The narrowest decimal that holds these digits. */
export function decimalLiteral(digits: string): TypedExpr {
  if (/E[+-]?\d{3}/i.test(digits)) throw new AnalysisError(`the number ${digits} has too many digits`);
  const exact = decimalOf(digits);
  const value = rescaled(exact, Math.max(exact.scale, 0));
  const precision = Math.max(digitCount(value), value.scale);
  if (precision > MAX_PRECISION)
    throw new AnalysisError('this number has too many digits', 'end it with D for a double');
  return literal(plainText(value), decimalType(precision, value.scale));
}

/** `1` is an int, `1.5` a decimal and `1e3` a double, unless a suffix says otherwise. */
export function numberLiteral(text: string): TypedExpr {
  const [, digits, suffix] = /^(.*?)(BD|[DFLSY]?)$/.exec(text.toUpperCase()) as RegExpExecArray;
  if (suffix === 'D' || suffix === 'F' || (suffix === '' && digits.includes('E'))) {
    const value = suffix === 'F' ? Math.fround(Number(digits)) : Number(digits);
    if (!Number.isFinite(value)) throw new AnalysisError(`the number ${text} is too large`);
    return literal(value, suffix === 'F' ? 'float' : 'double');
  }
  if (suffix === 'BD' || digits.includes('.')) return decimalLiteral(digits);
  const whole = BigInt(digits);
  const type = INTEGRAL_SUFFIXES[suffix].find((candidate) => BigInt.asIntN(bitsOf(candidate), whole) === whole);
  if (type) return literal(type === 'long' ? whole : Number(whole), type);
  if (suffix === '') return decimalLiteral(digits);
  throw new AnalysisError(`the number ${text} is too large for its type`);
}

export function plainLiteral(value: string | boolean | null): TypedExpr {
  if (value === null) return literal(null, 'null');
  return literal(value, typeof value === 'string' ? 'string' : 'boolean');
}

/** Runs a check on constants now, and reports a bad value as an error in the statement rather than in the data. */
export function atAnalysisTime<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof DataError ? new AnalysisError(error.message, error.hint) : error;
  }
}

export function timeLiteral({ type, text }: ExpressionOf<'typed'>): TypedExpr {
  const value = atAnalysisTime(() => textParser(type, false)(text));
  return literal(value, type);
}

/** Each unit's size in months or microseconds, and the unit of the interval that it makes. */
export const TIME_UNITS = new Map<string, [number, IntervalUnit]>([
  ...(Object.keys(UNIT_SIZES) as IntervalUnit[]).map((unit): [string, [number, IntervalUnit]] => [
    unit,
    [UNIT_SIZES[unit], unit],
  ]),
  ['quarter', [3, 'month']],
  ['week', [7 * UNIT_SIZES.day, 'day']],
  ['millisecond', [1000, 'second']],
  ['microsecond', [1, 'second']],
]);

export function intervalLiteral({ parts }: Pick<ExpressionOf<'interval'>, 'parts'>): TypedExpr {
  let type: SqlType | undefined;
  let total = 0n;
  for (const { amount, unit } of parts) {
    const [size, intervalUnit] = TIME_UNITS.get(unit) as [number, IntervalUnit];
    const partType: SqlType = `interval ${intervalUnit}`;
    if (type && isYearMonth(type) !== isYearMonth(partType)) {
      throw new AnalysisError('an interval cannot mix months with days', 'add two intervals, one after the other');
    }
    type = widerType(type ?? partType, partType);
    const { unscaled, scale } = decimalOf(amount);
    total += rescaled({ unscaled: unscaled * BigInt(size), scale }, 0).unscaled;
  }
  if (!type || BigInt.asIntN(isYearMonth(type) ? 32 : 64, total) !== total)
    throw new AnalysisError('this interval is too long');
  return literal(isYearMonth(type) ? Number(total) : total, type);
}

/** How a literal reads in the name of a column. */
export function literalDisplayName({ constant = null, type }: TypedExpr): string {
  if (constant === null) return 'NULL';
  return isTime(type) ? `${type.toUpperCase()} '${textOf(constant, type)}'` : textOf(constant, type);
}
