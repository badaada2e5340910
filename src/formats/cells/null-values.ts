// The missing-value tokens of `--null`, for text formats. A numeric token matches that number in any notation.
import { plainNumber } from '../../table/number-notation.ts';
import { isOneOf, NumberForm, NumberParser } from '../../table/parse-number.ts';
import { decodeUtf8, encodeUtf8 } from '../../table/text.ts';
import { hasLeadingZero } from './cells.ts';

const LONGEST_NUMBER = 40;
const DIGIT_NINE = 57;
const POINT_OR_GROUP = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const parser = new NumberParser();

/** The cell's number. Undefined for `007`, for digits that a double would round, and for the ambiguous `1,234`. */
function unambiguousNumber(bytes: Uint8Array, start: number, end: number): number | undefined {
  if (start === end || end - start > LONGEST_NUMBER) return undefined;
  const form = parser.parse(bytes, start, end);
  if (form === NumberForm.Integer || form === NumberForm.LongInteger) {
    return hasLeadingZero(bytes, start, end) || !Number.isSafeInteger(parser.value) ? undefined : parser.value;
  }
  if (form !== NumberForm.None) return parser.value;
  if (bytes[start] > DIGIT_NINE) return undefined;
  const text = decodeUtf8(bytes, start, end);
  const grouped = plainNumber(text, 'grouped');
  const comma = plainNumber(text, 'comma');
  return (grouped === undefined) === (comma === undefined) ? undefined : Number(grouped ?? comma);
}

export class NullValues {
  static readonly NONE = new NullValues([]);
  readonly words: readonly Uint8Array[];
  readonly numbers: readonly number[];
  /** Some token may be a date, or a whole number with too many digits to be among `numbers`. */
  readonly hasLongNumeral: boolean;

  constructor(tokens: readonly string[]) {
    this.words = tokens.map(encodeUtf8);
    this.numbers = this.words.flatMap((word) => unambiguousNumber(word, 0, word.length) ?? []);
    this.hasLongNumeral = tokens.some((token) => /^-?\d.{9}/.test(token));
  }

  /** Whether the text equals a token, or is unambiguously the same number as one. */
  matches(bytes: Uint8Array, start: number, end: number): boolean {
    if (isOneOf(this.words, bytes, start, end)) return true;
    if (this.numbers.length === 0) return false;
    const number = unambiguousNumber(bytes, start, end);
    if (number === undefined || !this.numbers.includes(number)) return false;
    // `1.000` means 1000 with a decimal comma, so it is left to the number decoder, which knows the notation.
    return !POINT_OR_GROUP.test(decodeUtf8(bytes, start, end));
  }
}
