// The notices that say what was guessed about a column's values, and which flag overrides the guess.
import { quote } from '../../errors.ts';
import { type Field, isNumeric } from '../../table/schema.ts';
import { notationOf } from './cells.ts';
import {
  AMBIGUOUS,
  AMBIGUOUS_SEPARATOR,
  DECIMAL_POINT_PATTERNS,
  inferDateOrder,
  LOCALE_NUMBER_PATTERNS,
  type NotationContext,
} from './infer-notation.ts';
import { DATE_PATTERNS, NUMBER_PATTERNS, NUMERIC_TEXT_PATTERNS, Pattern, type TypeStats } from './type-stats.ts';

const FIRST_IN_ORDER = { dmy: 'day', mdy: 'month', ymd: 'year' };

function example({ name }: Field, stats: TypeStats, mask: number): string {
  const cell = stats.firstWith(mask);
  return `${cell?.location}: column ${quote(name)} has ${quote(cell?.text ?? '')}`;
}

function textNotice(field: Field, stats: TypeStats, context: NotationContext): string | undefined {
  const { patterns } = stats;
  const { nonNumericCell, numeric, inferred } = field.source ?? {};
  if (nonNumericCell?.kind === 'ambiguous') {
    const cell = example(field, stats, AMBIGUOUS_SEPARATOR);
    return `${cell}, which could be two numbers, so it stays text; --decimal decides it`;
  }
  if (nonNumericCell && stats.numberMajority > 0) {
    return `${nonNumericCell.place}: column ${quote(field.name)} has ${quote(nonNumericCell.text)} among its numbers, so it is read as text`;
  }
  if (numeric && patterns & NUMERIC_TEXT_PATTERNS && patterns & NUMBER_PATTERNS) {
    const cell = example(field, stats, NUMERIC_TEXT_PATTERNS);
    return `${cell}, so it is text, which a stage that needs numbers reads as numbers; --types decides it`;
  }
  if (inferred && (patterns & ~DATE_PATTERNS) === 0 && inferDateOrder(patterns, context) === AMBIGUOUS) {
    const cell = example(field, stats, Pattern.EitherFirst);
    return `${cell}, which could be two dates, so it stays text; --date-order decides it`;
  }
  return undefined;
}

function numberNotice(field: Field, stats: TypeStats, context: NotationContext): string | undefined {
  const { patterns } = stats;
  const { options, trustsCommas, filePatterns } = context;
  const { numbers } = notationOf(field);
  const fileMayHaveCommas =
    (trustsCommas || filePatterns & Pattern.DecimalComma) && (filePatterns & DECIMAL_POINT_PATTERNS) === 0;
  if (!numbers && patterns & Pattern.PointOrGroup && fileMayHaveCommas) {
    const cell = example(field, stats, Pattern.PointOrGroup);
    return `${cell}, read with a decimal point; give --decimal comma if the point separates thousands`;
  }
  if (options.decimal || (patterns & (LOCALE_NUMBER_PATTERNS | AMBIGUOUS_SEPARATOR)) === 0) return undefined;
  if (numbers === 'comma') return 'reading the comma in numbers as decimal';
  return patterns & LOCALE_NUMBER_PATTERNS && numbers
    ? `reading the commas in column ${quote(field.name)} as thousands`
    : undefined;
}

function dateNotice(field: Field, { options }: NotationContext): string | undefined {
  const { dateOrder, hasShortYears } = notationOf(field);
  const order = dateOrder && !options.dateOrder && `the ${FIRST_IN_ORDER[dateOrder]} first`;
  const years = hasShortYears && 'years of two digits as 1969 to 2068';
  if (!order && !years) return undefined;
  const remedy = years && !options.dateOrder ? '; --date-order or --types overrides this' : '';
  return `reading the dates in column ${quote(field.name)} with ${[order, years].filter(Boolean).join(', and ')}${remedy}`;
}

export function noticeOf(field: Field, stats: TypeStats, context: NotationContext): string | undefined {
  if (field.type === 'string') return textNotice(field, stats, context);
  return isNumeric(field.type) ? numberNotice(field, stats, context) : dateNotice(field, context);
}
