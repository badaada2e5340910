// Classifies cells by `Pattern`, and collects the patterns of a column in a bit mask. Bits are only ever added, so the
// inferred type does not depend on the order of the rows.
import {
  isMissingInAnyCase,
  LONGEST_MISSING_WORD,
  plainNumber,
  splitFormattedNumber,
} from '../../table/number-notation.ts';
import { isMissingMarker, isOneOf, NumberForm, NumberParser, POINT, parseLong } from '../../table/parse-number.ts';
import { isDigit, parseDate, parseTimestamp } from '../../table/parse-time.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { type Cells, hasLeadingZero, isQuoted, trimEnd, trimStart } from './cells.ts';
import { CellList, OPEN_LIST, OPEN_OBJECT, splitList } from './json-scan.ts';
import { readLocalDate } from './local-dates.ts';
import { NullValues } from './null-values.ts';
import { OPEN_PARENTHESIS, VectorParser } from './vector-text.ts';

export const Pattern = {
  Int: 1 << 0,
  Long: 1 << 1,
  /** A long that a double would round. */
  Id: 1 << 2,
  /** Digits that must stay text: `007`, more than 64 bits, or a number in a JSON string. */
  Code: 1 << 3,
  /** `1.5`, which is a number only with a decimal point. */
  Decimal: 1 << 4,
  /** `1e3` or `NaN`: a double in any notation. */
  Float: 1 << 5,
  /** `1.234`, which is 1234 with a decimal comma. */
  PointOrGroup: 1 << 6,
  /** `1,234`, whose comma may be decimal or separate thousands. */
  CommaOrGroup: 1 << 7,
  /** `1,234.5` or `1,234,567`. */
  Grouped: 1 << 8,
  /** `1,5` or `1.234,5`. */
  DecimalComma: 1 << 9,
  /** `1.234.567` or `1 234`, which are numbers only in a file with decimal commas. */
  OtherGroups: 1 << 10,
  Boolean: 1 << 11,
  Date: 1 << 12,
  Time: 1 << 13,
  DayFirst: 1 << 14,
  MonthFirst: 1 << 15,
  EitherFirst: 1 << 16,
  List: 1 << 17,
  Sparse: 1 << 18,
  Object: 1 << 19,
  Word: 1 << 20,
  /** A date that is not ISO 8601. */
  LocalDate: 1 << 21,
  ShortYear: 1 << 22,
  /** `10.11.12`, which is a date only if the user or a model says so. */
  NeedsOrder: 1 << 23,
  /** `$5` or `45%`. The pattern of its digits is set too. */
  Formatted: 1 << 24,
  /** `n/a`, which is missing only where numbers are needed. */
  MissingWord: 1 << 25,
  /** `[0.1 0.2]`, as NumPy prints it. */
  SpacedVector: 1 << 26,
  /** An amount in another currency than the column's first. */
  OtherCurrency: 1 << 27,
} as const;

export const NUMBER_PATTERNS = Pattern.Boolean - 1;
export const DATE_ORDER_PATTERNS = Pattern.DayFirst | Pattern.MonthFirst | Pattern.EitherFirst;
export const DATE_PATTERNS = Pattern.Date | Pattern.Time | DATE_ORDER_PATTERNS | Pattern.LocalDate | Pattern.ShortYear;
/** These keep a column text, but a stage that needs numbers can still parse it. */
export const NUMERIC_TEXT_PATTERNS = Pattern.Formatted | Pattern.MissingWord;
/** Any of these makes a column text, unless a stage, the user or a model needs another type. */
export const TEXT_PATTERNS = Pattern.Word | NUMERIC_TEXT_PATTERNS | Pattern.SpacedVector | Pattern.NeedsOrder;

const [DOLLAR, ZERO, LETTER_A, LETTER_Z, LAST_ASCII] = [36, 48, 97, 122, 127];
const MAX_SHORT_DIGITS = 9;
const LOWER_CASE_BIT = 32;
const MAX_TYPED_CELL_BYTES = 40;
/** One word makes a column text. This many more cells are classified, to tell a stray word from a column of words. */
const CELLS_AFTER_WORD = 1000;
const JSON_NOT_FINITE = ['NaN', 'Infinity', '-Infinity'].map((word) => Buffer.from(word));
const numbers = new NumberParser();
const vectors = new VectorParser();
const spacedVectors = new VectorParser(true);
/** Where these are used, the comma in `$1,234` separates thousands. */
const DECIMAL_POINT_CURRENCIES = /^(?:US|CA?|AU?|NZ|HK|S)?\$$|^[£¥₹₩]$/;
const LONGEST_EXAMPLE = 400;
const STARTS_AS_NUMBER = /^\s*[<>~+-]?\.?\d/;

/** 1 for true, 0 for false, in any letter case; else -1. */
export function parseBoolean(bytes: Uint8Array, start: number, end: number): number {
  const word = end - start === 4 ? 'true' : 'false';
  if (end - start !== word.length) return -1;
  for (let i = 0; i < word.length; i++) {
    if ((bytes[start + i] | 32) !== word.charCodeAt(i)) return -1;
  }
  return word === 'true' ? 1 : 0;
}

/** Whether the point of a decimal number could as well separate thousands, as in `-12.345`. */
function couldBeGrouped(bytes: Uint8Array, start: number, end: number): boolean {
  const point = end - 4;
  const first = isDigit(bytes[start]) ? start : start + 1;
  if (point - first < 1 || point - first > 3 || bytes[point] !== POINT || bytes[first] === ZERO) return false;
  return isDigit(bytes[point + 1]) && isDigit(bytes[point + 2]) && isDigit(bytes[point + 3]);
}

function classifyDecimal(bytes: Uint8Array, start: number, end: number): number {
  if (couldBeGrouped(bytes, start, end)) return Pattern.PointOrGroup;
  for (let at = start; at < end; at++) {
    if (bytes[at] === POINT) return Pattern.Decimal;
  }
  return Pattern.Float;
}

function classifyNumber(form: number, bytes: Uint8Array, start: number, end: number): number {
  if (form === NumberForm.NotFinite) return Pattern.Float;
  if (form === NumberForm.Decimal) return classifyDecimal(bytes, start, end);
  if (hasLeadingZero(bytes, start, end)) return Pattern.Code;
  if ((numbers.value | 0) === numbers.value) return Pattern.Int;
  if (Number.isSafeInteger(numbers.value)) return Pattern.Long;
  return parseLong(bytes, start, end) === undefined ? Pattern.Code : Pattern.Id;
}

function classifySeparators(text: string): number {
  const [grouped, comma] = [plainNumber(text, 'grouped'), plainNumber(text, 'comma')];
  if (grouped) return comma ? Pattern.CommaOrGroup : Pattern.Grouped;
  if (comma) return text.includes(',') ? Pattern.DecimalComma : Pattern.OtherGroups;
  return Pattern.Word;
}

function classifyFormatted(text: string): number {
  if (isMissingInAnyCase(text)) return Pattern.MissingWord;
  const number = splitFormattedNumber(text);
  if (!number) return Pattern.Word;
  const digits = Buffer.from(number.digits);
  const form = numbers.parse(digits, 0, digits.length);
  let pattern = form === NumberForm.None ? classifySeparators(number.digits) : Pattern.Float;
  if (form === NumberForm.Decimal) pattern = classifyDecimal(digits, 0, digits.length);
  if (pattern === Pattern.Word) return pattern;
  if (number.currency && pattern & (Pattern.CommaOrGroup | Pattern.PointOrGroup)) {
    const hasDecimalPoint = DECIMAL_POINT_CURRENCIES.test(number.currency);
    if (!hasDecimalPoint) pattern = Pattern.CommaOrGroup | Pattern.PointOrGroup;
    else if (pattern === Pattern.CommaOrGroup) pattern = Pattern.Grouped;
  }
  return Pattern.Formatted | pattern;
}

function classifyLocalDate(text: string, isJson: boolean): number {
  const date = readLocalDate(text, isJson);
  if (!date) return Pattern.Word;
  let mask = Pattern.LocalDate | (date.hasTime ? Pattern.Time : Pattern.Date);
  if (date.hasShortYear) mask |= Pattern.ShortYear;
  if (date.needsOrder) mask |= Pattern.NeedsOrder;
  if (date.dmy === date.mdy) return mask;
  if (date.mdy === undefined) return mask | Pattern.DayFirst;
  return mask | (date.dmy === undefined ? Pattern.MonthFirst : Pattern.EitherFirst);
}

/** No number or date starts with a letter, but for an amount with a currency sign among its first three characters. */
export function startsAsWord(bytes: Uint8Array, start: number, end: number): boolean {
  if (!isLetter(bytes[start])) return false;
  for (let at = start + 1; at < Math.min(start + 3, end); at++) {
    if (bytes[at] === DOLLAR || bytes[at] > LAST_ASCII) return false;
  }
  return true;
}

function isLetter(byte: number): boolean {
  return (byte | LOWER_CASE_BIT) >= LETTER_A && (byte | LOWER_CASE_BIT) <= LETTER_Z;
}

function isAlphanumeric(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < end && (isDigit(bytes[at]) || isLetter(bytes[at]))) at++;
  return at === end;
}

/** The patterns of a cell that is not a plain number. In a JSON string, `1,234.5` counts as formatted text. */
function classifyText(bytes: Uint8Array, start: number, end: number, isJson: boolean): number {
  if (end - start > MAX_TYPED_CELL_BYTES) return Pattern.Word;
  if (startsAsWord(bytes, start, end)) {
    const isMissing = end - start <= LONGEST_MISSING_WORD && isMissingInAnyCase(decodeUtf8(bytes, start, end));
    return isMissing ? Pattern.MissingWord : Pattern.Word;
  }
  // All that follows has a separator or a symbol, and is slow to try on a column of IDs such as `7f3a`.
  if (isAlphanumeric(bytes, start, end)) return Pattern.Word;
  const time = classifyTime(bytes, start, end);
  if (time !== Pattern.Word) return time;
  const text = decodeUtf8(bytes, start, end);
  const number = isJson ? Pattern.Word : classifySeparators(text);
  if (number !== Pattern.Word) return number;
  const date = classifyLocalDate(text, isJson);
  return date === Pattern.Word ? classifyFormatted(text) : date;
}

function classifyTime(bytes: Uint8Array, start: number, end: number): number {
  if (!Number.isNaN(parseDate(bytes, start, end))) return Pattern.Date;
  return parseTimestamp(bytes, start, end) === undefined ? Pattern.Word : Pattern.Time;
}

function classifyJsonString(bytes: Uint8Array, start: number, end: number): number {
  if (isOneOf(JSON_NOT_FINITE, bytes, start, end)) return Pattern.Float;
  const form = numbers.parse(bytes, start, end);
  if (form !== NumberForm.None && form !== NumberForm.NotFinite) return Pattern.Code;
  return spacedVectors.parse(bytes, start, end) ? Pattern.SpacedVector : classifyText(bytes, start, end, true);
}

/** The patterns that a cell matches; 0 for a missing value. A list's items are not looked at. */
export function classify(cells: Cells, row: number, nulls: NullValues): number {
  const { bytes } = cells;
  const isString = cells.isJson && isQuoted(bytes, cells.starts[row]);
  const start = trimStart(bytes, cells.starts[row], cells.ends[row]);
  const end = trimEnd(bytes, start, cells.ends[row]);
  if (start === end || nulls.matches(bytes, start, end)) return 0;
  if (isString) return isMissingMarker(bytes, start, end) ? 0 : classifyJsonString(bytes, start, end);
  const form = numbers.parse(bytes, start, end);
  if (form !== NumberForm.None) return classifyNumber(form, bytes, start, end);
  if (isMissingMarker(bytes, start, end)) return 0;
  if (parseBoolean(bytes, start, end) >= 0) return Pattern.Boolean;
  const first = bytes[start];
  if (first === OPEN_LIST) return Pattern.List;
  if (first === OPEN_OBJECT || first === OPEN_PARENTHESIS) {
    if (vectors.parse(bytes, start, end)) return Pattern.Sparse;
    if (cells.isJson) return Pattern.Object;
  }
  return classifyText(bytes, start, end, false);
}

/** Whether the cell is only a few digits, with no leading zero: the commonest kind, and always an int. */
function isShortInteger({ bytes, starts, ends }: Cells, row: number): boolean {
  const start = starts[row];
  const end = ends[row];
  if (start === end || end - start > MAX_SHORT_DIGITS || (bytes[start] === ZERO && end - start > 1)) return false;
  for (let at = start; at < end; at++) {
    if (!isDigit(bytes[at])) return false;
  }
  return true;
}

export interface ExampleCell {
  readonly location: string;
  readonly text: string;
}

function textOf({ bytes, starts, ends }: Cells, row: number): string {
  return decodeUtf8(bytes, starts[row], Math.min(ends[row], starts[row] + LONGEST_EXAMPLE));
}

function startsAsNumber(cells: Cells, row: number): boolean {
  const first = cells.bytes[cells.starts[row]];
  return isDigit(first) || (!isLetter(first) && STARTS_AS_NUMBER.test(textOf(cells, row)));
}

export class TypeStats {
  patterns = 0;
  /** The first cell that matched each pattern, in input order, for messages. */
  readonly examples = new Map<number, ExampleCell>();
  hasNulls = false;
  /** The count of numbers minus the count of other values. */
  numberMajority = 0;
  /** The count of words that start with a number, such as `12 kg`, minus the count of other words. */
  unitMajority = 0;
  /** The currency symbol of the first amount of money. */
  currency: string | undefined;
  /** For lists: the statistics of their items, the first list's size, and whether any list has another size. */
  items: TypeStats | undefined;
  size: number | undefined;
  isRagged = false;
  private cellsAfterWord = 0;

  add(cells: Cells, nulls: NullValues, locationOf: (row: number) => string): void {
    let items: CellList | undefined;
    let firstList = -1;
    // Digits may otherwise be a string in JSON, or a token of --null.
    const areDigitsInts = !cells.isJson && nulls.numbers.length === 0;
    for (let row = 0; row < cells.starts.length; row++) {
      const isMoreOfTheSame = areDigitsInts && this.patterns === Pattern.Int && isShortInteger(cells, row);
      if (isMoreOfTheSame) {
        this.numberMajority++;
        continue;
      }
      const isKnownText = this.patterns & Pattern.Word && this.cellsAfterWord++ > CELLS_AFTER_WORD;
      if (isKnownText && !cells.isJson) return;
      // In JSON a list or an object can still change the type, but a string cannot.
      if (isKnownText && isQuoted(cells.bytes, cells.starts[row])) continue;
      let mask = classify(cells, row, nulls);
      if (mask !== 0 && mask !== Pattern.MissingWord) this.numberMajority += mask & NUMBER_PATTERNS ? 1 : -1;
      if (mask === 0) this.hasNulls = true;
      else if (mask === Pattern.Sparse) this.noteSize(vectors.size);
      else if (mask === Pattern.SpacedVector) this.noteSize(spacedVectors.size);
      else if (mask === Pattern.List) {
        items ??= new CellList();
        mask = this.addList(cells, row, items);
      } else if (mask === Pattern.Word) this.unitMajority += startsAsNumber(cells, row) ? 1 : -1;
      else if (mask & Pattern.Formatted) mask |= this.addCurrency(textOf(cells, row));
      if (mask === Pattern.List && firstList < 0) firstList = row;
      if ((mask & ~this.patterns) === 0) continue;
      this.examples.set(mask & ~this.patterns, { location: locationOf(row), text: textOf(cells, row) });
      this.patterns |= mask;
    }
    if (!items || firstList < 0 || (this.patterns & Pattern.Word && !cells.isJson)) return;
    this.items ??= new TypeStats();
    this.items.add(items.cells(cells.bytes), NullValues.NONE, () => locationOf(firstList));
  }

  /** The first cell that matched any pattern in the mask. */
  firstWith(mask: number): ExampleCell | undefined {
    return [...this.examples].find(([shown]) => shown & mask)?.[1];
  }

  private addList({ bytes, starts, ends }: Cells, row: number, items: CellList): number {
    const before = items.length;
    const start = trimStart(bytes, starts[row], ends[row]);
    const end = trimEnd(bytes, start, ends[row]);
    if (splitList(bytes, start, ends[row], items) === end) {
      this.noteSize(items.length - before);
      return Pattern.List;
    }
    if (!spacedVectors.parse(bytes, start, end)) return Pattern.Word;
    this.noteSize(spacedVectors.size);
    return Pattern.SpacedVector;
  }

  private addCurrency(text: string): number {
    const currency = splitFormattedNumber(text.trim())?.currency;
    this.currency ??= currency;
    return currency === undefined || currency === this.currency ? 0 : Pattern.OtherCurrency;
  }

  private noteSize(size: number): void {
    this.size ??= size;
    if (size !== this.size) this.isRagged = true;
  }
}
