// Tells the user what was guessed about a column's values, and which flag says otherwise.
import { quote } from '../../errors.ts';
import { type Field, isNumeric } from '../../table/schema.ts';
import { notationOf } from './cells.ts';
import { DATE_SIGNS, type Evidence, NUMBER_SIGNS, NUMERIC_TEXT_SIGNS, Seen } from './evidence.ts';
import {
  AMBIGUOUS,
  EITHER_MARK,
  inferDateOrder,
  LOCAL_NUMBERS,
  type NotationContext,
  POINT_SIGNS,
} from './infer-notation.ts';

const FIRST_IN_ORDER = { dmy: 'day', mdy: 'month', ymd: 'year' };

function example({ name }: Field, evidence: Evidence, signs: number): string {
  const cell = evidence.firstWith(signs);
  return `${cell?.place}: column ${quote(name)} has ${quote(cell?.text ?? '')}`;
}

function textNotice(field: Field, evidence: Evidence, context: NotationContext): string | undefined {
  const { seen } = evidence;
  const { nonNumericCell, numeric, inferred } = field.source ?? {};
  if (nonNumericCell?.kind === 'ambiguous') {
    const cell = example(field, evidence, EITHER_MARK);
    return `${cell}, which could be two numbers, so it stays text; --decimal settles it`;
  }
  if (nonNumericCell && evidence.numbersAhead > 0) {
    return `${nonNumericCell.place}: column ${quote(field.name)} has ${quote(nonNumericCell.text)} among its numbers, so it is read as text`;
  }
  if (numeric && seen & NUMERIC_TEXT_SIGNS && seen & NUMBER_SIGNS) {
    const cell = example(field, evidence, NUMERIC_TEXT_SIGNS);
    return `${cell}, so it is text, which a stage that needs numbers reads as numbers; --types settles it`;
  }
  if (inferred && (seen & ~DATE_SIGNS) === 0 && inferDateOrder(seen, context) === AMBIGUOUS) {
    const cell = example(field, evidence, Seen.EitherFirst);
    return `${cell}, which could be two dates, so it stays text; --date-order settles it`;
  }
  return undefined;
}

function numberNotice(field: Field, evidence: Evidence, context: NotationContext): string | undefined {
  const { seen } = evidence;
  const { options, trustsCommas, elsewhere } = context;
  const { numbers } = notationOf(field);
  const fileMayHaveCommas = (trustsCommas || elsewhere & Seen.DecimalComma) && (elsewhere & POINT_SIGNS) === 0;
  if (!numbers && seen & Seen.PointOrGroup && fileMayHaveCommas) {
    const cell = example(field, evidence, Seen.PointOrGroup);
    return `${cell}, read with a decimal point; give --decimal comma if the point separates thousands`;
  }
  if (options.decimal || (seen & (LOCAL_NUMBERS | EITHER_MARK)) === 0) return undefined;
  if (numbers === 'comma') return 'reading the comma in numbers as decimal';
  return seen & LOCAL_NUMBERS && numbers ? `reading the commas in column ${quote(field.name)} as thousands` : undefined;
}

function dateNotice(field: Field, { options }: NotationContext): string | undefined {
  const { dateOrder, hasShortYears } = notationOf(field);
  const order = dateOrder && !options.dateOrder && `the ${FIRST_IN_ORDER[dateOrder]} first`;
  const years = hasShortYears && 'years of two digits as 1969 to 2068';
  if (!order && !years) return undefined;
  const remedy = years && !options.dateOrder ? '; --date-order or --types says otherwise' : '';
  return `reading the dates in column ${quote(field.name)} with ${[order, years].filter(Boolean).join(', and ')}${remedy}`;
}

export function noticeOf(field: Field, evidence: Evidence, context: NotationContext): string | undefined {
  if (field.type === 'string') return textNotice(field, evidence, context);
  return isNumeric(field.type) ? numberNotice(field, evidence, context) : dateNotice(field, context);
}
