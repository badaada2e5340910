// The formats of `to_number` and `to_char`, such as `$99,999.00S`. A sign may stand at either end, and `$` in front.
import { DataError, quote } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import { type DecimalSize, MAX_PRECISION } from '../translate/types.ts';
import { decimalOf, plainText } from './decimals.ts';

export interface NumberFormat extends DecimalSize {
  readonly text: string;
  readonly signBefore: string;
  readonly dollar: string;
  /** The digits before the point, with their commas. */
  readonly whole: string;
  readonly hasPoint: boolean;
  readonly signAfter: string;
}

export function numberFormatOf(text: string): NumberFormat {
  const plain = text.toUpperCase().replaceAll('G', ',').replaceAll('D', '.');
  const [, signBefore = '', dollar, whole, point, fraction = '', signAfter = ''] =
    /^(S|MI)?(\$?)([09]+(?:,[09]+)*)(?:(\.)([09]+))?(S|MI|PR)?$/.exec(plain) ?? [];
  const precision = (whole ?? '').replaceAll(',', '').length + fraction.length;
  if (!whole || (signBefore && signAfter) || precision > MAX_PRECISION) {
    throw new AnalysisError(`the number format ${quote(text)} is not supported`, "write it like '$99,999.00S'");
  }
  return {
    text,
    signBefore,
    dollar,
    whole,
    hasPoint: point !== undefined,
    signAfter,
    precision,
    scale: fraction.length,
  };
}

const SIGN_PATTERNS: Readonly<Record<string, string>> = { '': '', S: '[+-]?', MI: '-?', PR: '>?' };

/** A group that starts with 0 needs all of its digits, and one that starts with 9 takes fewer too. */
function fitsGroups(digits: string, whole: string): boolean {
  const [given, wanted] = [digits, whole].map((text) => text.split(',').reverse());
  if (given.length > wanted.length) return false;
  return wanted.every((group, at) => {
    const { length } = given[at] ?? '';
    return group.startsWith('0') ? length === group.length : length <= group.length;
  });
}

export function numberParser(format: NumberFormat): (text: string) => string {
  const { signBefore, signAfter, dollar, whole, hasPoint, scale } = format;
  const before = signAfter === 'PR' ? '<?' : SIGN_PATTERNS[signBefore];
  const fractionPattern = hasPoint ? `(?:\\.(\\d{0,${scale}}))?` : '()';
  const pattern = new RegExp(`^(${before})${dollar && '\\$'}([\\d,]*)${fractionPattern}(${SIGN_PATTERNS[signAfter]})$`);
  return (text) => {
    const [, first, digits, fraction = '', last] = pattern.exec(withoutPadding(text)) ?? [];
    const fits = digits !== undefined && fitsGroups(digits, whole) && (first === '<') === (last === '>');
    if (!fits || !/\d/.test(digits + fraction)) {
      throw new DataError(
        `${quote(text)} does not fit the format ${quote(format.text)}`,
        'try_to_number gives null instead',
      );
    }
    const sign = /[-<]/.test(first + last) ? '-' : '';
    return plainText(decimalOf(`${sign}0${digits.replaceAll(',', '')}.${fraction.padEnd(scale, '0')}`));
  };
}

/** Spaces may stand among the digits and at the end. */
function withoutPadding(text: string): string {
  return text.replace(/[\d.,][\d., ]*| [ \d.,]+/g, (digits) => digits.replaceAll(' ', '')).trimEnd();
}

function paddedWhole(digits: string, whole: string): string {
  const result: string[] = [];
  let left = digits.length;
  for (const group of whole.split(',').reverse()) {
    const own = digits.slice(Math.max(left - group.length, 0), Math.max(left, 0));
    const filler = group.startsWith('0') ? '0' : ' ';
    if (result.length > 0) result.unshift(/\d/.test(own.padStart(1, filler)) ? ',' : ' ');
    result.unshift(own.padStart(group.length, filler));
    left -= group.length;
  }
  return result.join('');
}

/** A number that needs more digits than the format has, on either side of the point, is written as `#`s. */
function laidOut(value: string, format: NumberFormat): string {
  const { signBefore, signAfter, dollar, whole, hasPoint, precision, scale } = format;
  const [, minus, wholeDigits, fractionDigits = ''] = /^(-?)0*(\d*)(?:\.(\d*?)0*)?$/.exec(value) as RegExpExecArray;
  const overflows = wholeDigits.length > precision - scale || fractionDigits.length > scale;
  const left = overflows ? '#'.repeat(precision - scale) : wholeDigits;
  const right = overflows ? '#'.repeat(scale) : fractionDigits.padEnd(scale, '0');
  const number = dollar + paddedWhole(left, whole) + (hasPoint ? `.${right}` : '');
  const sign = minus || (signBefore === 'S' || signAfter === 'S' ? '+' : ' ');
  // A mark in front moves up to the first digit.
  const prefixed = (mark: string): string => number.replace(/^ */, (spaces) => spaces + mark);
  if (signAfter === 'PR') return minus ? `${prefixed('<')}>` : `${number}  `;
  if (signAfter) return number.replace(/ *$/, (spaces) => sign + spaces);
  return signBefore ? prefixed(sign) : number;
}

/** A fraction gets its leading zero only where a sign has not taken that place. */
export function formatNumberAs(value: string, format: NumberFormat): string {
  return laidOut(value, format).replace(' .', '0.');
}
