// Infers each column's type from the patterns that its cells matched.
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
import {
  AMBIGUOUS,
  AMBIGUOUS_SEPARATOR,
  CONFLICTING,
  DECIMAL_POINT_PATTERNS,
  inferDateOrder,
  inferNumberNotation,
  LOCALE_NUMBER_PATTERNS,
  type NotationContext,
  resolved,
} from './infer-notation.ts';
import { noticeOf } from './infer-notices.ts';
import { DATE_PATTERNS, NUMBER_PATTERNS, NUMERIC_TEXT_PATTERNS, Pattern, type TypeStats } from './type-stats.ts';

export interface InferenceOptions {
  readonly options: ReadOptions;
  readonly isJson: boolean;
  /** The delimiter is a semicolon, which is usual in locales with a decimal comma. */
  readonly hasSemicolons: boolean;
}

export interface Inference {
  readonly schema: Schema;
  readonly notices: string[];
  /** Some column's notation is not proven by its own cells, so the rest of the input may well change it. */
  readonly isAmbiguous: boolean;
}

/** A column's type and notation as `--types` or a model gives them. */
interface RequestedType {
  readonly type?: DataType;
  readonly isDeclared?: boolean;
  readonly training?: TrainingNotation;
}

interface ColumnContext extends NotationContext, RequestedType {
  readonly isJson: boolean;
}

function holdsOnly(patterns: number, mask: number): boolean {
  return (patterns & ~mask) === 0;
}

/** JSON numbers have a fixed notation, so in JSON one is inferred only for numbers inside strings. */
function numberNotation(patterns: number, context: ColumnContext): ReturnType<typeof inferNumberNotation> {
  return context.isJson && !(patterns & Pattern.Formatted) ? undefined : inferNumberNotation(patterns, context);
}

function numberType(patterns: number, numbers: NumberNotation | undefined): DataType {
  const fractions =
    numbers === 'comma' ? Pattern.CommaOrGroup | Pattern.DecimalComma : DECIMAL_POINT_PATTERNS | Pattern.PointOrGroup;
  const isWhole = (patterns & (fractions | Pattern.Float)) === 0;
  if (patterns & Pattern.Code || (patterns & Pattern.Id && !isWhole)) return 'string';
  if (!isWhole) return 'double';
  return patterns & (Pattern.Long | Pattern.Id | Pattern.OtherGroups) ? 'long' : 'int';
}

function listType(stats: TypeStats, context: ColumnContext): DataType | undefined {
  const { items, patterns } = stats;
  const hasTypedItems = items && !(items.patterns & Pattern.LocalDate);
  const item = hasTypedItems ? typeOf(items, items.patterns, { ...context, isJson: true }) : 'string';
  if (patterns & Pattern.Sparse) return !items?.patterns || isNumeric(item) ? 'vector' : undefined;
  if (item === 'double' && !stats.isRagged && !items?.hasNulls) return 'vector';
  return item === 'json' ? undefined : arrayOf(item);
}

function typeOf(stats: TypeStats, patterns: number, context: ColumnContext): DataType {
  if (patterns === 0) return 'string';
  if (patterns === Pattern.Boolean) return 'boolean';
  if (holdsOnly(patterns, NUMBER_PATTERNS)) {
    const notation = numberNotation(patterns, context);
    return notation === resolved(notation) ? numberType(patterns, resolved(notation)) : 'string';
  }
  if (holdsOnly(patterns, context.options.dateOrder ? DATE_PATTERNS | Pattern.NeedsOrder : DATE_PATTERNS)) {
    const order = inferDateOrder(patterns, context);
    if (order !== resolved(order)) return 'string';
    return patterns & Pattern.Time ? 'timestamp' : 'date';
  }
  const list = holdsOnly(patterns, Pattern.List | Pattern.Sparse) ? listType(stats, context) : undefined;
  return list ?? (context.isJson && patterns & (Pattern.List | Pattern.Sparse | Pattern.Object) ? 'json' : 'string');
}

function isEmpty({ patterns, items }: TypeStats): boolean {
  return patterns === 0 || (patterns === Pattern.List && items !== undefined && isEmpty(items));
}

/** For a nearly numeric text column, the first cell that is not a number. Error messages quote it. */
function nonNumericCell(stats: TypeStats, patterns: number, context: ColumnContext): NonNumericCell | undefined {
  const found = (mask: number, kind: NonNumericCell['kind']): NonNumericCell | undefined => {
    const cell = stats.firstWith(mask);
    return cell && { place: cell.location, text: cell.text, kind };
  };
  const numeric = NUMBER_PATTERNS | NUMERIC_TEXT_PATTERNS;
  if (holdsOnly(patterns, numeric)) {
    if (numberNotation(patterns, context) === CONFLICTING)
      return found(LOCALE_NUMBER_PATTERNS, 'word') ?? found(DECIMAL_POINT_PATTERNS, 'word');
    return found(Pattern.CommaOrGroup, 'ambiguous') ?? found(AMBIGUOUS_SEPARATOR, 'ambiguous');
  }
  if (holdsOnly(patterns, numeric | Pattern.OtherCurrency)) return found(Pattern.OtherCurrency, 'currency');
  const firstWord = stats.firstWith(Pattern.Word)?.text ?? '';
  if (/^\[[\s\d.e+-]+ \.\.\. /.test(firstWord)) return found(Pattern.Word, 'shortened vector');
  if (stats.unitMajority > 0 && stats.numberMajority < 0) return found(Pattern.Word, 'unit');
  if ((patterns & NUMBER_PATTERNS) === 0) return undefined;
  return found(~numeric, stats.numberMajority < 0 ? 'label' : 'word');
}

/** Records whether a text column can be read as numbers or vectors, for the stages that need those. */
function textMetadata(stats: TypeStats, patterns: number, context: ColumnContext): SourceMetadata {
  if (
    patterns & Pattern.SpacedVector &&
    holdsOnly(patterns, Pattern.SpacedVector | Pattern.List | Pattern.MissingWord)
  ) {
    return { vectorSize: stats.size };
  }
  const notation = numberNotation(patterns, context);
  if (
    patterns === 0 ||
    !holdsOnly(patterns, NUMBER_PATTERNS | NUMERIC_TEXT_PATTERNS) ||
    notation !== resolved(notation)
  ) {
    return { nonNumericCell: nonNumericCell(stats, patterns, context) };
  }
  const isFormatted = (patterns & (NUMERIC_TEXT_PATTERNS | LOCALE_NUMBER_PATTERNS)) !== 0;
  return { numeric: true, isFormatted, currency: stats.currency, decimal: decimalMark(patterns, context) };
}

/** A column with no decimal mark so far takes the file's decimal comma, in case later values have fractions. */
function decimalMark(patterns: number, context: ColumnContext): DecimalMark | undefined {
  const notation = resolved(numberNotation(patterns, context));
  if (notation) return notation === 'comma' ? 'comma' : 'point';
  return numberNotation(patterns | Pattern.PointOrGroup, context) === 'comma' ? 'comma' : undefined;
}

/** The field of a column whose type the user or a model fixes. Only its notation is inferred. */
function fixedField(name: string, type: DataType, stats: TypeStats, context: ColumnContext): Field {
  const { patterns } = stats;
  if (isNumeric(type)) {
    const decimal = decimalMark(patterns, context);
    const numbers = decimal === 'comma' ? decimal : resolved(numberNotation(patterns, context));
    return { name, type, source: { decimal, format: { numbers, isLenient: true } satisfies Notation } };
  }
  const notes = type === 'string' && !context.isDeclared ? textMetadata(stats, patterns, context) : {};
  const { decimal = context.options.decimal ?? context.training?.decimal, currency } = notes;
  const dates = dateNotation(type, patterns, context);
  const source = { dateOrder: dates.dateOrder, format: { ...dates, isLenient: true } satisfies Notation };
  const numberNotes = type === 'string' && !context.isDeclared ? { decimal, currency } : {};
  return { name, type, ...vectorShape(type, stats), source: { ...source, ...numberNotes } };
}

function dateNotation(type: DataType, patterns: number, context: ColumnContext): Notation {
  if (type !== 'date' && type !== 'timestamp') return {};
  const dateOrder = resolved(inferDateOrder(patterns, context));
  const isLenient = context.options.dateOrder !== undefined && (patterns & Pattern.NeedsOrder) !== 0;
  return { dateOrder, isLenient, hasShortYears: (patterns & Pattern.ShortYear) !== 0 };
}

function vectorShape(type: DataType, { size, patterns }: TypeStats): Pick<Field, 'size' | 'sparse'> {
  return isVectorLike(type) ? { size, sparse: (patterns & Pattern.Sparse) !== 0 || undefined } : {};
}

/** A column of integers in training may have fractions now, so the training type is only a lower bound. */
function patternsWithTrainingType({ patterns }: TypeStats, type: 'int' | 'long'): number {
  const mask = patterns | (type === 'int' ? Pattern.Int : Pattern.Long);
  return mask & ~Pattern.MissingWord;
}

function fieldOf(name: string, stats: TypeStats, context: ColumnContext): Field {
  const requested = context.type;
  const widens = !context.isDeclared && (requested === 'int' || requested === 'long');
  if (requested !== undefined && !widens) return fixedField(name, requested, stats, context);
  const patterns = widens ? patternsWithTrainingType(stats, requested) : stats.patterns;
  const type = typeOf(stats, patterns, context);
  const dates = dateNotation(type, patterns, context);
  const numbers = isNumeric(type) ? resolved(numberNotation(patterns, context)) : undefined;
  const isLenient = dates.isLenient || (stats.patterns & ~patterns) !== 0;
  const format: Notation = Object.assign({}, dates, { numbers, isLenient });
  const source: SourceMetadata = {
    inferred: true,
    empty: !widens && isEmpty(stats),
    decimal: isNumeric(type) ? decimalMark(patterns, context) : undefined,
    dateOrder: dates.dateOrder,
    format,
    ...(type === 'string' && textMetadata(stats, patterns, context)),
  };
  return { name, type, ...vectorShape(type, stats), source };
}

function requestedTypes(names: readonly string[], options: ReadOptions): Map<string, RequestedType> {
  const schema: Schema = names.map((name) => ({ name, type: 'string' }));
  const requested = new Map<string, RequestedType>();
  for (const [name, type] of options.trainingTypes) {
    requested.set(findField(schema, name)?.name ?? name, { type, training: options.trainingNotations?.get(name) });
  }
  for (const [name, type] of options.types) {
    const field = findField(schema, name);
    if (!field) {
      throw new UsageError(`a type is given for ${quote(name)}, but there is no such column`, suggest(name, names));
    }
    requested.set(field.name, { ...requested.get(field.name), type, isDeclared: true });
  }
  return requested;
}

function dependsOnContext({ patterns }: TypeStats, context: ColumnContext): boolean {
  if (holdsOnly(patterns, DATE_PATTERNS)) {
    return inferDateOrder(patterns, { ...context, filePatterns: 0, training: undefined }) === AMBIGUOUS;
  }
  const hasOwnSigns = patterns & (DECIMAL_POINT_PATTERNS | Pattern.DecimalComma) || context.options.decimal;
  const holdsNumbers = holdsOnly(patterns, NUMBER_PATTERNS | NUMERIC_TEXT_PATTERNS);
  return holdsNumbers && !hasOwnSigns && numberNotation(patterns, context) !== undefined;
}

export function inferSchema(columns: ReadonlyMap<string, TypeStats>, settings: InferenceOptions): Inference {
  const { options, isJson, hasSemicolons } = settings;
  const requested = requestedTypes([...columns.keys()], options);
  let filePatterns = 0;
  let trustsCommas = hasSemicolons;
  for (const [name, { patterns }] of columns) {
    const type = requested.get(name)?.type;
    const mustHoldNumbers = type !== undefined && isNumeric(type);
    // JSON numbers always have a decimal point, so they prove nothing about numbers inside strings.
    if (!isJson && holdsOnly(patterns, mustHoldNumbers ? NUMBER_PATTERNS | NUMERIC_TEXT_PATTERNS : NUMBER_PATTERNS))
      filePatterns |= patterns;
    if (holdsOnly(patterns, DATE_PATTERNS)) filePatterns |= patterns;
    if (mustHoldNumbers && patterns & Pattern.DecimalComma) trustsCommas = true;
  }
  const schema: Field[] = [];
  const notices: string[] = [];
  let isAmbiguous = false;
  for (const [name, stats] of columns) {
    const context: ColumnContext = { options, isJson, filePatterns, trustsCommas, ...requested.get(name) };
    const field = fieldOf(name, stats, context);
    const notice = noticeOf(field, stats, context);
    schema.push(field);
    if (notice) notices.push(notice);
    isAmbiguous ||= dependsOnContext(stats, context);
  }
  return { schema, notices, isAmbiguous };
}
