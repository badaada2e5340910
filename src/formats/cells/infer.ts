// From the evidence of each column to its type.
import { quote, suggest, UsageError } from '../../errors.ts';
import type { NumberNotation } from '../../table/number-notation.ts';
import {
  arrayOf,
  type DataType,
  type DecimalMark,
  type Field,
  findField,
  isNumeric,
  isVectorLike,
  type NonNumericCell,
  type Schema,
  type SourceMetadata,
} from '../../table/schema.ts';
import type { ReadOptions, TrainingNotation } from '../format.ts';
import type { Notation } from './cells.ts';
import { DATE_SIGNS, type Evidence, NUMBER_SIGNS, NUMERIC_TEXT_SIGNS, Seen } from './evidence.ts';
import {
  AMBIGUOUS,
  CONFLICTING,
  decided,
  EITHER_MARK,
  inferDateOrder,
  inferNumberNotation,
  LOCAL_NUMBERS,
  type NotationContext,
  POINT_SIGNS,
} from './infer-notation.ts';
import { noticeOf } from './infer-notices.ts';

export interface Setting {
  readonly options: ReadOptions;
  readonly isJson: boolean;
  /** The delimiter is a semicolon, as it is where the comma is decimal. */
  readonly hasSemicolons: boolean;
}

export interface Inference {
  readonly schema: Schema;
  readonly notices: string[];
  /** A reading rests on other columns, on the model or on nothing, so the rest of the input may well change it. */
  readonly isShaky: boolean;
}

/** What the user or a model says of a column. */
interface Asked {
  readonly type?: DataType;
  readonly isDeclared?: boolean;
  readonly remembered?: TrainingNotation;
}

interface Context extends NotationContext, Asked {
  readonly isJson: boolean;
}

function holdsOnly(seen: number, signs: number): boolean {
  return (seen & ~signs) === 0;
}

/** JSON's own numbers have one notation. Only those in its strings can have another. */
function numberNotation(seen: number, context: Context): ReturnType<typeof inferNumberNotation> {
  return context.isJson && !(seen & Seen.Formatted) ? undefined : inferNumberNotation(seen, context);
}

function numberType(seen: number, numbers: NumberNotation | undefined): DataType {
  const fractions = numbers === 'comma' ? Seen.CommaOrGroup | Seen.DecimalComma : POINT_SIGNS | Seen.PointOrGroup;
  const isWhole = (seen & (fractions | Seen.Float)) === 0;
  if (seen & Seen.Code || (seen & Seen.Id && !isWhole)) return 'string';
  if (!isWhole) return 'double';
  return seen & (Seen.Long | Seen.Id | Seen.OtherGroups) ? 'long' : 'int';
}

function listType(evidence: Evidence, context: Context): DataType | undefined {
  const { items, seen } = evidence;
  const hasTypedItems = items && !(items.seen & Seen.LocalDate);
  const item = hasTypedItems ? typeOf(items, items.seen, { ...context, isJson: true }) : 'string';
  if (seen & Seen.Sparse) return !items?.seen || isNumeric(item) ? 'vector' : undefined;
  if (item === 'double' && !evidence.isUneven && !items?.hasNulls) return 'vector';
  return item === 'json' ? undefined : arrayOf(item);
}

function typeOf(evidence: Evidence, seen: number, context: Context): DataType {
  if (seen === 0) return 'string';
  if (seen === Seen.Boolean) return 'boolean';
  if (holdsOnly(seen, NUMBER_SIGNS)) {
    const notation = numberNotation(seen, context);
    return notation === decided(notation) ? numberType(seen, decided(notation)) : 'string';
  }
  if (holdsOnly(seen, context.options.dateOrder ? DATE_SIGNS | Seen.NeedsOrder : DATE_SIGNS)) {
    const order = inferDateOrder(seen, context);
    if (order !== decided(order)) return 'string';
    return seen & Seen.Time ? 'timestamp' : 'date';
  }
  const list = holdsOnly(seen, Seen.List | Seen.Sparse) ? listType(evidence, context) : undefined;
  return list ?? (context.isJson && seen & (Seen.List | Seen.Sparse | Seen.Object) ? 'json' : 'string');
}

function isEmpty({ seen, items }: Evidence): boolean {
  return seen === 0 || (seen === Seen.List && items !== undefined && isEmpty(items));
}

/** The cell that keeps a text column from being numbers, if it comes near to being that. */
function nonNumericCell(evidence: Evidence, seen: number, context: Context): NonNumericCell | undefined {
  const found = (signs: number, kind: NonNumericCell['kind']): NonNumericCell | undefined => {
    const cell = evidence.firstWith(signs);
    return cell && { ...cell, kind };
  };
  const numeric = NUMBER_SIGNS | NUMERIC_TEXT_SIGNS;
  if (holdsOnly(seen, numeric)) {
    if (numberNotation(seen, context) === CONFLICTING)
      return found(LOCAL_NUMBERS, 'word') ?? found(POINT_SIGNS, 'word');
    return found(Seen.CommaOrGroup, 'ambiguous') ?? found(EITHER_MARK, 'ambiguous');
  }
  if (holdsOnly(seen, numeric | Seen.OtherCurrency)) return found(Seen.OtherCurrency, 'currency');
  const firstWord = evidence.firstWith(Seen.Word)?.text ?? '';
  if (/^\[[\s\d.e+-]+ \.\.\. /.test(firstWord)) return found(Seen.Word, 'shortened vector');
  if (evidence.unitsAhead > 0 && evidence.numbersAhead < 0) return found(Seen.Word, 'unit');
  if ((seen & NUMBER_SIGNS) === 0) return undefined;
  return found(~numeric, evidence.numbersAhead < 0 ? 'label' : 'word');
}

/** What a stage that needs numbers or vectors can make of a text column. */
function textNotes(evidence: Evidence, seen: number, context: Context): SourceMetadata {
  if (seen & Seen.SpacedVector && holdsOnly(seen, Seen.SpacedVector | Seen.List | Seen.MissingWord)) {
    return { vectorSize: evidence.size };
  }
  const notation = numberNotation(seen, context);
  if (seen === 0 || !holdsOnly(seen, NUMBER_SIGNS | NUMERIC_TEXT_SIGNS) || notation !== decided(notation)) {
    return { nonNumericCell: nonNumericCell(evidence, seen, context) };
  }
  const isFormatted = (seen & (NUMERIC_TEXT_SIGNS | LOCAL_NUMBERS)) !== 0;
  return { numeric: true, isFormatted, currency: evidence.currency, decimal: decimalMark(seen, context) };
}

/** A column that shows no mark of its own has its file's decimal comma, which its later values may need. */
function decimalMark(seen: number, context: Context): DecimalMark | undefined {
  const notation = decided(numberNotation(seen, context));
  if (notation) return notation === 'comma' ? 'comma' : 'point';
  return numberNotation(seen | Seen.PointOrGroup, context) === 'comma' ? 'comma' : undefined;
}

/** A column that holds numbers or dates by the word of the user or a model. Only its notation is inferred. */
function fixedField(name: string, type: DataType, evidence: Evidence, context: Context): Field {
  const { seen } = evidence;
  if (isNumeric(type)) {
    const decimal = decimalMark(seen, context);
    const numbers = decimal === 'comma' ? decimal : decided(numberNotation(seen, context));
    return { name, type, source: { decimal, format: { numbers, isLenient: true } satisfies Notation } };
  }
  const notes = type === 'string' && !context.isDeclared ? textNotes(evidence, seen, context) : {};
  const { decimal = context.options.decimal ?? context.remembered?.decimal, currency } = notes;
  const dates = dateNotation(type, seen, context);
  const source = { dateOrder: dates.dateOrder, format: { ...dates, isLenient: true } satisfies Notation };
  const numberNotes = type === 'string' && !context.isDeclared ? { decimal, currency } : {};
  return { name, type, ...vectorShape(type, evidence), source: { ...source, ...numberNotes } };
}

function dateNotation(type: DataType, seen: number, context: Context): Notation {
  if (type !== 'date' && type !== 'timestamp') return {};
  const dateOrder = decided(inferDateOrder(seen, context));
  const isLenient = context.options.dateOrder !== undefined && (seen & Seen.NeedsOrder) !== 0;
  return { dateOrder, isLenient, hasShortYears: (seen & Seen.ShortYear) !== 0 };
}

function vectorShape(type: DataType, { size, seen }: Evidence): Pick<Field, 'size' | 'sparse'> {
  return isVectorLike(type) ? { size, sparse: (seen & Seen.Sparse) !== 0 || undefined } : {};
}

/** Whole numbers at the fit may be fractions now, so that type is only where the inference starts. */
function signsWithRememberedType({ seen }: Evidence, type: 'int' | 'long'): number {
  const signs = seen | (type === 'int' ? Seen.Int : Seen.Long);
  return signs & ~Seen.MissingWord;
}

function fieldOf(name: string, evidence: Evidence, context: Context): Field {
  const asked = context.type;
  const widens = !context.isDeclared && (asked === 'int' || asked === 'long');
  if (asked !== undefined && !widens) return fixedField(name, asked, evidence, context);
  const seen = widens ? signsWithRememberedType(evidence, asked) : evidence.seen;
  const type = typeOf(evidence, seen, context);
  const dates = dateNotation(type, seen, context);
  const numbers = isNumeric(type) ? decided(numberNotation(seen, context)) : undefined;
  const format: Notation = { ...dates, numbers, isLenient: dates.isLenient || (evidence.seen & ~seen) !== 0 };
  const source: SourceMetadata = {
    inferred: true,
    empty: !widens && isEmpty(evidence),
    decimal: isNumeric(type) ? decimalMark(seen, context) : undefined,
    dateOrder: dates.dateOrder,
    format,
    ...(type === 'string' && textNotes(evidence, seen, context)),
  };
  return { name, type, ...vectorShape(type, evidence), source };
}

function askedTypes(names: readonly string[], options: ReadOptions): Map<string, Asked> {
  const schema: Schema = names.map((name) => ({ name, type: 'string' }));
  const asked = new Map<string, Asked>();
  for (const [name, type] of options.trainingTypes) {
    asked.set(findField(schema, name)?.name ?? name, { type, remembered: options.trainingNotations?.get(name) });
  }
  for (const [name, type] of options.types) {
    const field = findField(schema, name);
    if (!field) {
      throw new UsageError(`a type is given for ${quote(name)}, but there is no such column`, suggest(name, names));
    }
    asked.set(field.name, { ...asked.get(field.name), type, isDeclared: true });
  }
  return asked;
}

function restsOnOthers({ seen }: Evidence, context: Context): boolean {
  if (holdsOnly(seen, DATE_SIGNS)) {
    return inferDateOrder(seen, { ...context, elsewhere: 0, remembered: undefined }) === AMBIGUOUS;
  }
  const hasOwnSigns = seen & (POINT_SIGNS | Seen.DecimalComma) || context.options.decimal;
  const holdsNumbers = holdsOnly(seen, NUMBER_SIGNS | NUMERIC_TEXT_SIGNS);
  return holdsNumbers && !hasOwnSigns && numberNotation(seen, context) !== undefined;
}

export function inferSchema(columns: ReadonlyMap<string, Evidence>, setting: Setting): Inference {
  const { options, isJson, hasSemicolons } = setting;
  const asked = askedTypes([...columns.keys()], options);
  let elsewhere = 0;
  let trustsCommas = hasSemicolons;
  for (const [name, { seen }] of columns) {
    const type = asked.get(name)?.type;
    const mustHoldNumbers = type !== undefined && isNumeric(type);
    // JSON's own numbers say nothing of those in its strings.
    if (!isJson && holdsOnly(seen, mustHoldNumbers ? NUMBER_SIGNS | NUMERIC_TEXT_SIGNS : NUMBER_SIGNS))
      elsewhere |= seen;
    if (holdsOnly(seen, DATE_SIGNS)) elsewhere |= seen;
    if (mustHoldNumbers && seen & Seen.DecimalComma) trustsCommas = true;
  }
  const schema: Field[] = [];
  const notices: string[] = [];
  let isShaky = false;
  for (const [name, evidence] of columns) {
    const context: Context = { options, isJson, elsewhere, trustsCommas, ...asked.get(name) };
    const field = fieldOf(name, evidence, context);
    const notice = noticeOf(field, evidence, context);
    schema.push(field);
    if (notice) notices.push(notice);
    isShaky ||= restsOnOthers(evidence, context);
  }
  return { schema, notices, isShaky };
}
