// Exact decimal arithmetic, with the roundings of Java's BigDecimal.
import { DataError } from '../../errors.ts';
import type { DecimalSize } from '../translate/types.ts';

/** The number `unscaled / 10 ** scale`. */
export interface Decimal {
  readonly unscaled: bigint;
  readonly scale: number;
}

export type HalfRounding = 'halfUp' | 'halfEven';
export type Rounding = HalfRounding | 'floor' | 'ceiling';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;

export function parseDecimal(text: string): Decimal | undefined {
  const parts = DECIMAL.exec(text);
  if (!parts) return undefined;
  const [, sign, whole, fraction, exponent = '0'] = parts;
  return { unscaled: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** Converts a finite number, or a decimal's string. A double is taken as its shortest round-trip digits. */
export function decimalOf(value: number | bigint | string): Decimal {
  return parseDecimal(String(value)) as Decimal;
}

const powersOfTen: bigint[] = [];

function powerOfTen(exponent: number): bigint {
  powersOfTen[exponent] ??= 10n ** BigInt(exponent);
  return powersOfTen[exponent];
}

const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

export function roundedQuotient(dividend: bigint, divisor: bigint, rounding: Rounding): bigint {
  const quotient = dividend / divisor;
  const twiceRemainder = 2n * magnitude(dividend % divisor);
  if (twiceRemainder === 0n) return quotient;
  const isNegative = dividend < 0n !== divisor < 0n;
  const awayFromZero = isNegative ? quotient - 1n : quotient + 1n;
  if (rounding === 'floor') return isNegative ? awayFromZero : quotient;
  if (rounding === 'ceiling') return isNegative ? quotient : awayFromZero;
  if (twiceRemainder !== magnitude(divisor)) return twiceRemainder > magnitude(divisor) ? awayFromZero : quotient;
  return rounding === 'halfEven' && quotient % 2n === 0n ? quotient : awayFromZero;
}

export function rescaled(value: Decimal, scale: number, rounding: Rounding = 'halfUp'): Decimal {
  if (scale >= value.scale) return { unscaled: value.unscaled * powerOfTen(scale - value.scale), scale };
  return { unscaled: roundedQuotient(value.unscaled, powerOfTen(value.scale - scale), rounding), scale };
}

export function plainText(value: Decimal): string {
  const { unscaled, scale } = value.scale < 0 ? rescaled(value, 0) : value;
  const digits = String(magnitude(unscaled)).padStart(scale + 1, '0');
  const sign = unscaled < 0n ? '-' : '';
  return scale === 0 ? sign + digits : `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function digitCount({ unscaled }: Decimal): number {
  return String(magnitude(unscaled)).length;
}

/** Rounds to the type's scale and returns the digits. Throws if they exceed its precision. */
export function toPrecision(value: Decimal, { precision, scale }: DecimalSize): string {
  const result = rescaled(value, scale);
  if (magnitude(result.unscaled) < powerOfTen(precision)) return plainText(result);
  throw new DataError(
    `overflow: ${plainText(value).slice(0, 60)} does not fit in decimal(${precision},${scale})`,
    'cast to a wider decimal or to double',
  );
}

export const DIVISION_BY_ZERO = 'division by zero';
export const DIVISION_HINT = 'try_divide(a, b), try_mod(a, b) and nullif(b, 0) give null instead';

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw new DataError(DIVISION_BY_ZERO, DIVISION_HINT);
  return divisor;
}

/** An operation on two numbers that were brought to the same scale. */
function aligned(operation: (a: bigint, b: bigint, scale: number, wantedScale: number) => Decimal) {
  return (a: Decimal, b: Decimal, wantedScale: number): Decimal => {
    const scale = Math.max(a.scale, b.scale);
    return operation(rescaled(a, scale).unscaled, rescaled(b, scale).unscaled, scale, wantedScale);
  };
}

export const DECIMAL_OPERATIONS = {
  '+': aligned((a, b, scale) => ({ unscaled: a + b, scale })),
  '-': aligned((a, b, scale) => ({ unscaled: a - b, scale })),
  '*': aligned((a, b, scale) => ({ unscaled: a * b, scale: 2 * scale })),
  '/': aligned((a, b, _, scale) => ({ unscaled: roundedQuotient(a * powerOfTen(scale), nonZero(b), 'halfUp'), scale })),
  '%': aligned((a, b, scale) => ({ unscaled: a % nonZero(b), scale })),
  DIV: aligned((a, b) => ({ unscaled: a / nonZero(b), scale: 0 })),
};

export const MAX_FAST_PLACES = 15;
/** Below this, the rounding error of scaling a double is far less than 0.5 - NEAR_A_TIE. */
export const MAX_FAST_VALUE = 1e12;
export const NEAR_A_TIE = 0.49;

/** Rounds the digits that the number is printed with, as Spark does: 1.005 goes up to 1.01. */
export function roundDouble(value: number, places: number, rounding: HalfRounding): number {
  if (!Number.isFinite(value)) return value;
  if (places >= 0 && places <= MAX_FAST_PLACES) {
    // Far from a tie, doubles give the same answer as digits, and much sooner.
    const factor = Number(powerOfTen(places));
    const scaled = value * factor;
    const nearest = Math.round(scaled);
    const isClear = Math.abs(scaled) < MAX_FAST_VALUE && Math.abs(scaled - nearest) < NEAR_A_TIE;
    // Adding zero makes -0.0 into 0.0, as digits do.
    if (isClear) return nearest / factor + 0;
  }
  return Number(plainText(rescaled(decimalOf(value), places, rounding)));
}
