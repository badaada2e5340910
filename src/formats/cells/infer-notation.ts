// Settles what `1,234` and `03/04/2024` mean in a column: by a flag, by the file, by the model, or by a guess.
import { type NumberNotation, notationWithMark } from '../../table/number-notation.ts';
import type { DateOrder } from '../../table/schema.ts';
import type { ReadOptions, TrainingNotation } from '../format.ts';
import { DATE_ORDER_SIGNS, Seen } from './evidence.ts';

export const POINT_SIGNS = Seen.Decimal | Seen.Grouped;
export const EITHER_MARK = Seen.PointOrGroup | Seen.CommaOrGroup;
export const LOCAL_NUMBERS = Seen.CommaOrGroup | Seen.Grouped | Seen.DecimalComma | Seen.OtherGroups;

/** The values have two readings, and nothing says which. */
export const AMBIGUOUS = 'ambiguous';
/** No one reading suits all the values. */
export const CONFLICTING = 'conflicting';
type Verdict<T> = T | undefined | typeof AMBIGUOUS | typeof CONFLICTING;

export interface NotationContext {
  readonly options: Pick<ReadOptions, 'decimal' | 'dateOrder'>;
  readonly remembered?: TrainingNotation;
  /** The signs of all the columns that hold only numbers, or only dates. */
  readonly elsewhere: number;
  /** A comma between digits is surely decimal: the delimiter is a semicolon, or the column must hold numbers. */
  readonly trustsCommas: boolean;
}

export function decided<T>(verdict: Verdict<T>): T | undefined {
  return verdict === AMBIGUOUS || verdict === CONFLICTING ? undefined : verdict;
}

export function inferNumberNotation(seen: number, context: NotationContext): Verdict<NumberNotation> {
  const { options, trustsCommas, elsewhere } = context;
  const remembered = context.remembered?.decimal;
  if (options.decimal === 'comma') return seen & POINT_SIGNS ? CONFLICTING : 'comma';
  const hasCommaSigns = seen & (Seen.DecimalComma | Seen.OtherGroups);
  if (options.decimal === 'point' || seen & POINT_SIGNS) {
    if (hasCommaSigns) return CONFLICTING;
    return options.decimal || seen & LOCAL_NUMBERS || remembered === 'point' ? 'grouped' : undefined;
  }
  const fileHasPoints = (elsewhere & POINT_SIGNS) !== 0;
  const fileHasCommas = ((elsewhere | seen) & Seen.DecimalComma) !== 0 && (trustsCommas || !fileHasPoints);
  if (hasCommaSigns) return fileHasCommas || remembered === 'comma' ? 'comma' : CONFLICTING;
  if ((seen & EITHER_MARK) === 0) return undefined;

  const commasAreProven = fileHasCommas && !fileHasPoints && (trustsCommas || (seen & Seen.PointOrGroup) === 0);
  if (commasAreProven) return 'comma';
  // With both marks in the file, each column may have its own.
  const pointsAreProven = fileHasPoints && (elsewhere & Seen.DecimalComma) === 0;
  if (remembered && !pointsAreProven) return notationWithMark(remembered);
  if (!fileHasCommas && (seen & Seen.CommaOrGroup) === 0) return undefined;
  return fileHasPoints && !fileHasCommas ? 'grouped' : AMBIGUOUS;
}

export function inferDateOrder(seen: number, { options, remembered, elsewhere }: NotationContext): Verdict<DateOrder> {
  const bothOrders = Seen.DayFirst | Seen.MonthFirst;
  // Nearly any date with a short year is also one with the year first, so a file cannot disprove that order.
  const given = options.dateOrder ?? (remembered?.dateOrder === 'ymd' && seen & Seen.ShortYear ? 'ymd' : undefined);
  if (given === 'ymd') return seen & DATE_ORDER_SIGNS && !(seen & Seen.ShortYear) ? CONFLICTING : given;
  if (given) return seen & (given === 'dmy' ? Seen.MonthFirst : Seen.DayFirst) ? CONFLICTING : given;
  if ((seen & DATE_ORDER_SIGNS) === 0) return undefined;
  if ((seen & bothOrders) === bothOrders) return CONFLICTING;
  const proven = seen & bothOrders || elsewhere & bothOrders;
  if (proven === Seen.DayFirst) return 'dmy';
  if (proven === Seen.MonthFirst) return 'mdy';
  return remembered?.dateOrder && remembered.dateOrder !== 'ymd' ? remembered.dateOrder : AMBIGUOUS;
}
