// Exact decimal arithmetic, with the roundings of Java's BigDecimal.
import { DataError } from '../../errors.ts';
import type { Digits } from '../translate/types.ts';

/** The number `units / 10 ** scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

export type HalfRounding = 'halfUp' | 'halfEven';
export type Rounding = HalfRounding | 'floor' | 'ceiling';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([+-]?\d{1,3}))?$/i;

export function parseDecimal(text: string): Decimal | undefined {
  const parts = DECIMAL.exec(text);
  if (!parts) return undefined;
  const [, sign, whole, fraction, exponent = '0'] = parts;
  return { units: BigInt(sign + whole + fraction), scale: fraction.length - Number(exponent) };
}

/** Of a finite number, or of the digits that a decimal travels as. A double counts as its shortest digits. */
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
  if (scale >= value.scale) return { units: value.units * powerOfTen(scale - value.scale), scale };
  return { units: roundedQuotient(value.units, powerOfTen(value.scale - scale), rounding), scale };
}

export function plainText(value: Decimal): string {
  const { units, scale } = value.scale < 0 ? rescaled(value, 0) : value;
  const digits = String(magnitude(units)).padStart(scale + 1, '0');
  const sign = units < 0n ? '-' : '';
  return scale === 0 ? sign + digits : `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

export function digitCount({ units }: Decimal): number {
  return String(magnitude(units)).length;
}

/** The digits of the value in a decimal type. */
export function fitted(value: Decimal, { precision, scale }: Digits): string {
  const result = rescaled(value, scale);
  if (magnitude(result.units) < powerOfTen(precision)) return plainText(result);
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
    return operation(rescaled(a, scale).units, rescaled(b, scale).units, scale, wantedScale);
  };
}

export const DECIMAL_OPERATIONS = {
  '+': aligned((a, b, scale) => ({ units: a + b, scale })),
  '-': aligned((a, b, scale) => ({ units: a - b, scale })),
  '*': aligned((a, b, scale) => ({ units: a * b, scale: 2 * scale })),
  '/': aligned((a, b, _, scale) => ({ units: roundedQuotient(a * powerOfTen(scale), nonZero(b), 'halfUp'), scale })),
  '%': aligned((a, b, scale) => ({ units: a % nonZero(b), scale })),
  DIV: aligned((a, b) => ({ units: a / nonZero(b), scale: 0 })),
};

const MOST_QUICK_PLACES = 15;
/** Below this, the error of a product is far less than the way from NEAR_A_TIE to a half. */
const LARGEST_QUICK = 1e12;
const NEAR_A_TIE = 0.49;

/** Rounds the digits that the number is printed with, as Spark does: 1.005 goes up to 1.01. */
export function roundDouble(value: number, places: number, rounding: HalfRounding): number {
  if (!Number.isFinite(value)) return value;
  if (places >= 0 && places <= MOST_QUICK_PLACES) {
    // Far from a tie, doubles give the same answer as digits, and much sooner.
    const factor = Number(powerOfTen(places));
    const scaled = value * factor;
    const nearest = Math.round(scaled);
    const isClear = Math.abs(scaled) < LARGEST_QUICK && Math.abs(scaled - nearest) < NEAR_A_TIE;
    // Adding zero makes -0.0 into 0.0, as digits do.
    if (isClear) return nearest / factor + 0;
  }
  return Number(plainText(rescaled(decimalOf(value), places, rounding)));
}
