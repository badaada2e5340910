// Resolves what `1,234` and `03/04/2024` mean in a column. A flag comes first, then the file, then the model.
import { type NumberNotation, notationWithMark } from '../../table/number-notation.ts';
import type { DateOrder } from '../../table/schema.ts';
import type { ReadOptions, TrainingNotation } from '../format.ts';
import { DATE_ORDER_PATTERNS, Pattern } from './type-stats.ts';

export const DECIMAL_POINT_PATTERNS = Pattern.Decimal | Pattern.Grouped;
export const AMBIGUOUS_SEPARATOR = Pattern.PointOrGroup | Pattern.CommaOrGroup;
export const LOCALE_NUMBER_PATTERNS =
  Pattern.CommaOrGroup | Pattern.Grouped | Pattern.DecimalComma | Pattern.OtherGroups;

/** The values can be read in two ways, and nothing says which is right. */
export const AMBIGUOUS = 'ambiguous';
/** No single notation fits all the values. */
export const CONFLICTING = 'conflicting';
type Resolution<T> = T | undefined | typeof AMBIGUOUS | typeof CONFLICTING;

export interface NotationContext {
  readonly options: Pick<ReadOptions, 'decimal' | 'dateOrder'>;
  readonly training?: TrainingNotation;
  /** The union of the patterns of all the file's number and date columns. */
  readonly filePatterns: number;
  /**
   * A comma between digits can be taken as decimal: the delimiter is a semicolon, or a declared number column has one.
   */
  readonly trustsCommas: boolean;
}

export function resolved<T>(resolution: Resolution<T>): T | undefined {
  return resolution === AMBIGUOUS || resolution === CONFLICTING ? undefined : resolution;
}

export function inferNumberNotation(patterns: number, context: NotationContext): Resolution<NumberNotation> {
  const { options, trustsCommas, filePatterns } = context;
  const trainingMark = context.training?.decimal;
  if (options.decimal === 'comma') return patterns & DECIMAL_POINT_PATTERNS ? CONFLICTING : 'comma';
  const hasCommaPatterns = patterns & (Pattern.DecimalComma | Pattern.OtherGroups);
  if (options.decimal === 'point' || patterns & DECIMAL_POINT_PATTERNS) {
    if (hasCommaPatterns) return CONFLICTING;
    return options.decimal || patterns & LOCALE_NUMBER_PATTERNS || trainingMark === 'point' ? 'grouped' : undefined;
  }
  const fileHasPoints = (filePatterns & DECIMAL_POINT_PATTERNS) !== 0;
  const fileHasCommas = ((filePatterns | patterns) & Pattern.DecimalComma) !== 0 && (trustsCommas || !fileHasPoints);
  if (hasCommaPatterns) return fileHasCommas || trainingMark === 'comma' ? 'comma' : CONFLICTING;
  if ((patterns & AMBIGUOUS_SEPARATOR) === 0) return undefined;

  const commasAreProven = fileHasCommas && !fileHasPoints && (trustsCommas || (patterns & Pattern.PointOrGroup) === 0);
  if (commasAreProven) return 'comma';
  // If the file has both decimal points and decimal commas, other columns prove nothing about this one.
  const pointsAreProven = fileHasPoints && (filePatterns & Pattern.DecimalComma) === 0;
  if (trainingMark && !pointsAreProven) return notationWithMark(trainingMark);
  if (!fileHasCommas && (patterns & Pattern.CommaOrGroup) === 0) return undefined;
  return fileHasPoints && !fileHasCommas ? 'grouped' : AMBIGUOUS;
}

export function inferDateOrder(
  patterns: number,
  { options, training, filePatterns }: NotationContext,
): Resolution<DateOrder> {
  const bothOrders = Pattern.DayFirst | Pattern.MonthFirst;
  // Nearly any date with a two-digit year is also valid with the year first, so a file cannot disprove that order.
  const given =
    options.dateOrder ?? (training?.dateOrder === 'ymd' && patterns & Pattern.ShortYear ? 'ymd' : undefined);
  if (given === 'ymd') return patterns & DATE_ORDER_PATTERNS && !(patterns & Pattern.ShortYear) ? CONFLICTING : given;
  if (given) return patterns & (given === 'dmy' ? Pattern.MonthFirst : Pattern.DayFirst) ? CONFLICTING : given;
  if ((patterns & DATE_ORDER_PATTERNS) === 0) return undefined;
  if ((patterns & bothOrders) === bothOrders) return CONFLICTING;
  const proven = patterns & bothOrders || filePatterns & bothOrders;
  if (proven === Pattern.DayFirst) return 'dmy';
  if (proven === Pattern.MonthFirst) return 'mdy';
  return training?.dateOrder && training.dateOrder !== 'ymd' ? training.dateOrder : AMBIGUOUS;
}
