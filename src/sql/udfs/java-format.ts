// The everyday part of Java's format strings: %s, %d, %f and %%, with a width, a precision and the flags - + 0 and comma.
import { quote } from '../../errors.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import { isAtomic, isDecimal, isFloating, isIntegral, isTime, type SqlType, typeName } from '../translate/types.ts';
import { decimalOf, plainText, rescaled } from './decimals.ts';
import { textOf } from './text-casts.ts';

type Formatter = (values: readonly Value[]) => string;

const DEFAULT_PLACES = 6;
/** The argument's position, flags, width, precision and letter. */
const FORMAT_SPECIFIER = /^%(?:([1-9]\d*)\$)?([-+0,]*)([1-9]\d{0,3})?(?:\.(\d{1,2})(?!d))?([sdf])$/;

export function withThousands(digits: string): string {
  return digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function isNegative(value: number | bigint | string): boolean {
  return Number(value) < 0 || Object.is(value, -0);
}

function numberText(value: number | bigint | string, flags: string, width: number, places: number): string {
  const plus = flags.includes('+') ? '+' : '';
  const sign = isNegative(value) ? '-' : plus;
  if (Number.isNaN(value)) return 'NaN';
  if (Math.abs(Number(value)) === Infinity) return `${sign}Infinity`;
  const digits = plainText(rescaled(decimalOf(value), places)).replace('-', '');
  const grouped = flags.includes(',') ? withThousands(digits) : digits;
  return sign + (flags.includes('0') ? grouped.padStart(width - sign.length, '0') : grouped);
}

function suits(letter: string, type: SqlType): boolean {
  if (letter === 's') return isAtomic(type) && !isTime(type) && type !== 'binary';
  return letter === 'd' ? isIntegral(type) : isFloating(type) || isDecimal(type);
}

function specifierFormatter(match: RegExpExecArray, position: number, type: SqlType | undefined): Formatter {
  const [spelling, , flags, widthText, precision, letter] = match;
  if (!type) throw new AnalysisError(`the format has no argument for ${quote(spelling)}`);
  if (type !== 'null' && !suits(letter, type)) {
    throw new AnalysisError(`${quote(spelling)} does not take ${typeName(type)}`, 'add a cast');
  }
  const width = Number(widthText ?? 0);
  const given = precision === undefined ? undefined : Number(precision);
  const places = given ?? (letter === 'f' ? DEFAULT_PLACES : 0);
  return (values) => {
    const value = values[position];
    const isText = value === null || letter === 's';
    const text = isText ? textOf(value, type).slice(0, given) : numberText(value as number, flags, width, places);
    return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
  };
}

export function formatter(format: string, types: readonly SqlType[]): Formatter {
  let next = 0;
  const pieces = (format.match(/%[^a-zA-Z%]*.?|[^%]+/gs) ?? []).map((spelling): Formatter => {
    if (spelling === '%%') return () => '%';
    if (spelling[0] !== '%') return () => spelling;
    const match = FORMAT_SPECIFIER.exec(spelling);
    if (!match) throw new AnalysisError(`${quote(spelling)} is not supported in a format`, 'use %s, %d or %f');
    const position = match[1] ? Number(match[1]) - 1 : next++;
    return specifierFormatter(match, position, types[position]);
  });
  return (values) => pieces.map((piece) => piece(values)).join('');
}
