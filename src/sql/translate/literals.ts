import { DataError } from '../../errors.ts';
import { Refusal } from '../problems.ts';
import type { ExpressionOf } from '../syntax/tree.ts';
import { decimalOf, digitCount, plainText, rescaled } from '../udfs/decimals.ts';
import { textOf, textParser } from '../udfs/text-casts.ts';
import { literal, type Term } from './terms.ts';
import {
  bitsOf,
  decimalType,
  type IntervalUnit,
  isInterval,
  isMonths,
  isTime,
  MOST_DIGITS,
  type SqlType,
  UNIT_SIZES,
  unitSizeOf,
} from './types.ts';

const WHOLE_SUFFIXES: Readonly<Record<string, SqlType[]>> = {
  '': ['int', 'long'],
  L: ['long'],
  S: ['short'],
  Y: ['byte'],
};

/** The narrowest decimal that holds these digits. */
export function decimalLiteral(digits: string): Term {
  if (/E[+-]?\d{3}/i.test(digits)) throw new Refusal(`the number ${digits} has too many digits`);
  const exact = decimalOf(digits);
  const value = rescaled(exact, Math.max(exact.scale, 0));
  const precision = Math.max(digitCount(value), value.scale);
  if (precision > MOST_DIGITS) throw new Refusal('this number has too many digits', 'end it with D for a double');
  return literal(plainText(value), decimalType(precision, value.scale));
}

/** `1` is an int, `1.5` a decimal and `1e3` a double, unless a suffix says otherwise. */
export function numberLiteral(text: string): Term {
  const [, digits, suffix] = /^(.*?)(BD|[DFLSY]?)$/.exec(text.toUpperCase()) as RegExpExecArray;
  if (suffix === 'D' || suffix === 'F' || (suffix === '' && digits.includes('E'))) {
    const value = suffix === 'F' ? Math.fround(Number(digits)) : Number(digits);
    if (!Number.isFinite(value)) throw new Refusal(`the number ${text} is too large`);
    return literal(value, suffix === 'F' ? 'float' : 'double');
  }
  if (suffix === 'BD' || digits.includes('.')) return decimalLiteral(digits);
  const whole = BigInt(digits);
  const type = WHOLE_SUFFIXES[suffix].find((candidate) => BigInt.asIntN(bitsOf(candidate), whole) === whole);
  if (type) return literal(type === 'long' ? whole : Number(whole), type);
  if (suffix === '') return decimalLiteral(digits);
  throw new Refusal(`the number ${text} is too large for its type`);
}

export function plainLiteral(value: string | boolean | null): Term {
  if (value === null) return literal(null, 'null');
  return literal(value, typeof value === 'string' ? 'string' : 'boolean');
}

/** Runs what would fail for every row, so that it fails before any is read. */
export function checkedNow<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof DataError ? new Refusal(error.message, error.hint) : error;
  }
}

export function timeLiteral({ type, text }: ExpressionOf<'typed'>): Term {
  const value = checkedNow(() => textParser(type, false)(text));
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

export function intervalLiteral({ parts }: ExpressionOf<'interval'>): Term {
  let type: SqlType | undefined;
  let total = 0n;
  for (const { amount, unit } of parts) {
    const [size, intervalUnit] = TIME_UNITS.get(unit) as [number, IntervalUnit];
    const partType: SqlType = `interval ${intervalUnit}`;
    if (type && isMonths(type) !== isMonths(partType)) {
      throw new Refusal('an interval cannot mix months with days', 'add two intervals, one after the other');
    }
    if (!type || unitSizeOf(partType) < unitSizeOf(type)) type = partType;
    const { units, scale } = decimalOf(amount);
    total += rescaled({ units: units * BigInt(size), scale }, 0).units;
  }
  if (!type || BigInt.asIntN(isMonths(type) ? 32 : 64, total) !== total) throw new Refusal('this interval is too long');
  return literal(isMonths(type) ? Number(total) : total, type);
}

/** How a literal reads in the name of a column. */
export function literalTitle({ constant = null, type }: Term): string {
  if (constant === null) return 'NULL';
  if (isInterval(type)) {
    const amount = String(Number(constant) / unitSizeOf(type));
    const width = isMonths(type) || type === 'interval day' ? 1 : 2;
    return `INTERVAL '${amount.padStart(width, '0')}' ${type.slice('interval '.length).toUpperCase()}`;
  }
  return isTime(type) ? `${type.toUpperCase()} '${textOf(constant, type)}'` : textOf(constant, type);
}
