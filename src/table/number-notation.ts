// Numbers as people write them: with thousands separators, decimal commas, currency signs and percent signs.
import type { DecimalMark } from './schema.ts';

/** `grouped` is `1,234.5` and `comma` is `1.234,5`. */
export type NumberNotation = 'grouped' | 'comma';

const COMMA_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/;
const DECIMAL_COMMA = /^[+-]?(?:\d+|[1-9]\d{0,2}(?:[. \u00a0\u202f]\d{3})+)(?:,\d+)?(?:[eE][+-]?\d+)?$/;
const DECIMAL_POINT = /^(?:\d+\.?\d*|\.\d+)$/;
const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}`;
const FORMATTED = new RegExp(
  `^(?<sign>[+-]?) ?(?<prefix>${CURRENCY})? ?(?<innerSign>[+-]?)` +
    String.raw`(?<digits>\.?\d(?:[\d.,' ]*[\d.])?) ?(?<suffix>${CURRENCY}|%)?(?<trailingMinus>-?)$`,
  'u',
);
const SWISS_GROUPS = /^[1-9]\d{0,2}(?:'\d{3})+(?:\.\d+)?$/;
const MISSING_IN_ANY_CASE = /^(?:#?n\/a|na|null|none|<na>)$/i;
export const LONGEST_MISSING_WORD = 4;
const MAX_NUMBER_LENGTH = 64;

export function notationWithMark(decimal: DecimalMark): NumberNotation {
  return decimal === 'comma' ? 'comma' : 'grouped';
}

/** The number in plain notation, or undefined if the text is not a number in this notation. */
export function plainNumber(text: string, notation: NumberNotation | undefined): string | undefined {
  if (notation === 'grouped') return COMMA_GROUPS.test(text) ? text.replaceAll(',', '') : undefined;
  if (notation !== 'comma' || !DECIMAL_COMMA.test(text)) return undefined;
  return text.replace(/[. \u00a0\u202f]/g, '').replace(',', '.');
}

/** Words such as `n/a`, which mean "missing" only where numbers are needed. */
export function isMissingInAnyCase(text: string): boolean {
  return MISSING_IN_ANY_CASE.test(text);
}

export interface FormattedNumber {
  /** With no sign, but still with its separators. */
  readonly digits: string;
  readonly isNegative: boolean;
  readonly isPercent: boolean;
  readonly currency?: string;
}

/** Takes apart `-$1,234.50`, `($5)`, `12,5 €` or `45%`. Full-width digits and the typographic minus are read too. */
export function splitFormattedNumber(text: string): FormattedNumber | undefined {
  if (text.length > MAX_NUMBER_LENGTH) return undefined;
  // NFKC as a whole would also turn a superscript into a digit.
  const ascii = text
    .replace(/[\uff01-\uff5e\u00a0\u202f]/g, (character) => character.normalize('NFKC'))
    .replace('\u2212', '-')
    .replaceAll('\u2019', "'");
  const isInParentheses = ascii.startsWith('(') && ascii.endsWith(')');
  const parts = FORMATTED.exec(isInParentheses ? ascii.slice(1, -1) : ascii)?.groups;
  if (!parts) return undefined;
  const { prefix, suffix, digits } = parts;
  const sign = parts.sign + parts.innerSign + parts.trailingMinus;
  const isPercent = suffix === '%';
  const currency = prefix ?? (isPercent ? undefined : suffix);
  if (sign.length > 1 || (prefix && suffix)) return undefined;
  // Accountants put a negative amount in parentheses, or its minus last. `(5)` and `5-` may be a footnote or a range.
  const isAmount = currency !== undefined || /\d[.,]\d/.test(digits);
  if ((isInParentheses || parts.trailingMinus) && !isAmount) return undefined;
  if (isInParentheses && sign !== '') return undefined;
  return {
    digits: SWISS_GROUPS.test(digits) ? digits.replaceAll("'", '') : digits,
    isNegative: isInParentheses || sign === '-',
    isPercent,
    currency,
  };
}

/** Undefined if the digits are not a number in this notation. With no notation, only a decimal point is understood. */
export function formattedValue(number: FormattedNumber, notation: NumberNotation | undefined): number | undefined {
  const { digits, isNegative, isPercent } = number;
  const isPlain = notation !== 'comma' && DECIMAL_POINT.test(digits);
  const plain = isPlain ? digits : plainNumber(digits, notation);
  if (plain === undefined) return undefined;
  // An exponent rounds once, where a division by 100 would round twice.
  const magnitude = Number(isPercent ? `${plain}e-2` : plain);
  return isNegative ? -magnitude : magnitude;
}
