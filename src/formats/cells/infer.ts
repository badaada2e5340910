// From the evidence of each column to its type.
import { quote, suggest, UsageError } from '../../errors.ts';
import {
  arrayOf,
  type DataType,
  type Field,
  findField,
  isNumeric,
  isVectorLike,
  type Schema,
} from '../../table/schema.ts';
import type { ReadOptions } from '../format.ts';
import type { Notation } from './cells.ts';
import { DATE_SIGNS, type Evidence, NUMBER_SIGNS, Seen } from './evidence.ts';

const POINT_SIGNS = Seen.Decimal | Seen.Grouped;
const EITHER_MARK = Seen.PointOrGroup | Seen.CommaOrGroup;
const LOCAL_NUMBERS = Seen.CommaOrGroup | Seen.Grouped | Seen.DecimalComma | Seen.OtherGroups;

export interface Setting {
  readonly options: ReadOptions;
  readonly isJson: boolean;
  /** Semicolons part the cells, as they do where the comma is decimal. */
  readonly hasSemicolons: boolean;
}

export interface Inference {
  readonly schema: Schema;
  readonly notices: string[];
  /** A reading rests on what other columns show, or on nothing, so the rest of the input may well change it. */
  readonly isShaky: boolean;
}

interface Context extends Setting {
  /** The signs of all the columns that hold only numbers, or only dates. */
  readonly elsewhere: number;
}

const UNSETTLED = 'unsettled';
const CONFLICTING = 'conflicting';
type Reading<T> = T | typeof UNSETTLED | typeof CONFLICTING;

function holdsOnly(seen: number, signs: number): boolean {
  return (seen & ~signs) === 0;
}

function numberReading(
  seen: number,
  { options, isJson, hasSemicolons, elsewhere }: Context,
): Reading<Notation['numbers']> {
  if (isJson) return undefined;
  if (options.decimal === 'comma') return seen & POINT_SIGNS ? CONFLICTING : 'comma';
  const hasCommaSigns = seen & (Seen.DecimalComma | Seen.OtherGroups);
  if (options.decimal === 'point' || seen & POINT_SIGNS) {
    if (hasCommaSigns) return CONFLICTING;
    return options.decimal || seen & LOCAL_NUMBERS ? 'grouped' : undefined;
  }
  const fileHasPoints = (elsewhere & POINT_SIGNS) !== 0;
  const fileHasCommas = (elsewhere & Seen.DecimalComma) !== 0 && (hasSemicolons || !fileHasPoints);
  if (hasCommaSigns) return fileHasCommas ? 'comma' : CONFLICTING;
  if ((seen & EITHER_MARK) === 0) return undefined;
  if (!fileHasCommas && (seen & Seen.CommaOrGroup) === 0) return undefined;
  if (fileHasPoints === fileHasCommas) return UNSETTLED;
  if (fileHasPoints) return 'grouped';
  return hasSemicolons || (seen & Seen.PointOrGroup) === 0 ? 'comma' : UNSETTLED;
}

function dateReading(seen: number, { options, elsewhere }: Context): Reading<Notation['dateOrder']> {
  const orders = Seen.DayFirst | Seen.MonthFirst;
  if (options.dateOrder) {
    return seen & (options.dateOrder === 'dmy' ? Seen.MonthFirst : Seen.DayFirst) ? CONFLICTING : options.dateOrder;
  }
  if ((seen & (orders | Seen.EitherFirst)) === 0) return undefined;
  if ((seen & orders) === orders) return CONFLICTING;
  const shown = seen & orders || elsewhere & orders;
  if (shown === Seen.DayFirst) return 'dmy';
  return shown === Seen.MonthFirst ? 'mdy' : UNSETTLED;
}

function settled<T>(reading: Reading<T>): T | undefined {
  return reading === UNSETTLED || reading === CONFLICTING ? undefined : reading;
}

function numberType(seen: number, numbers: Notation['numbers']): DataType {
  const fractions = numbers === 'comma' ? Seen.CommaOrGroup | Seen.DecimalComma : POINT_SIGNS | Seen.PointOrGroup;
  const isWhole = (seen & (fractions | Seen.Float)) === 0;
  if (seen & Seen.Code || (seen & Seen.Id && !isWhole)) return 'string';
  if (!isWhole) return 'double';
  return seen & (Seen.Long | Seen.Id | Seen.OtherGroups) ? 'long' : 'int';
}

function listType(evidence: Evidence, context: Context): DataType | undefined {
  const { items, seen } = evidence;
  const item = items ? typeOf(items, items.seen, { ...context, isJson: true }) : 'string';
  if (seen & Seen.Sparse) return !items?.seen || isNumeric(item) ? 'vector' : undefined;
  if (item === 'double' && !evidence.isUneven && !items?.hasNulls) return 'vector';
  return item === 'json' ? undefined : arrayOf(item);
}

function typeOf(evidence: Evidence, seen: number, context: Context): DataType {
  if (seen === 0) return 'string';
  if (seen === Seen.Boolean) return 'boolean';
  if (holdsOnly(seen, NUMBER_SIGNS)) {
    const reading = numberReading(seen, context);
    return reading === settled(reading) ? numberType(seen, settled(reading)) : 'string';
  }
  if (holdsOnly(seen, DATE_SIGNS)) {
    const reading = dateReading(seen, context);
    if (reading !== settled(reading)) return 'string';
    return seen & Seen.Time ? 'timestamp' : 'date';
  }
  const list = holdsOnly(seen, Seen.List | Seen.Sparse) ? listType(evidence, context) : undefined;
  return list ?? (context.isJson && seen & (Seen.List | Seen.Sparse | Seen.Object) ? 'json' : 'string');
}

function isEmpty({ seen, items }: Evidence): boolean {
  return seen === 0 || (seen === Seen.List && items !== undefined && isEmpty(items));
}

function strayOf(evidence: Evidence, seen: number, context: Context): NonNullable<Field['source']>['stray'] {
  if ((seen & NUMBER_SIGNS) === 0) return undefined;
  if (holdsOnly(seen, NUMBER_SIGNS) && numberReading(seen, context) === UNSETTLED) {
    const sighting = evidence.firstWith(Seen.CommaOrGroup) ?? evidence.firstWith(EITHER_MARK);
    return sighting && { ...sighting, isAmbiguous: true };
  }
  return evidence.firstWith(~NUMBER_SIGNS) ?? evidence.firstWith(LOCAL_NUMBERS);
}

function fieldOf(name: string, evidence: Evidence, asked: Asked, context: Context): Field {
  // Whole numbers at the fit may be fractions now, so that type is only where the inference starts.
  const widens = !asked.isDeclared && (asked.type === 'int' || asked.type === 'long');
  const seenAtFit = asked.type === 'int' ? Seen.Int : Seen.Long;
  const seen = widens ? evidence.seen | seenAtFit : evidence.seen;
  const isFixed = asked.type !== undefined && !widens;
  const type = isFixed ? (asked.type as DataType) : typeOf(evidence, seen, context);
  const reading = numberReading(seen, context);
  const format: Notation = {
    numbers: isNumeric(type) ? settled(reading) : undefined,
    dateOrder: settled(dateReading(seen, context)),
  };
  const shape = isVectorLike(type) ? { size: evidence.size, sparse: (seen & Seen.Sparse) !== 0 || undefined } : {};
  if (isFixed) return { name, type, ...shape, source: { format } };
  const isText = type === 'string';
  const numeric = isText && seen !== 0 && holdsOnly(seen, NUMBER_SIGNS & ~LOCAL_NUMBERS) && reading !== UNSETTLED;
  const stray = isText && !numeric ? strayOf(evidence, seen, context) : undefined;
  return {
    name,
    type,
    ...shape,
    source: { inferred: true, empty: !widens && isEmpty(evidence), numeric, stray, format },
  };
}

interface Asked {
  readonly type?: DataType;
  readonly isDeclared?: boolean;
}

function askedTypes(names: readonly string[], { types, remembered }: ReadOptions): Map<string, Asked> {
  const schema: Schema = names.map((name) => ({ name, type: 'string' }));
  const asked = new Map<string, Asked>();
  for (const [name, type] of remembered) asked.set(findField(schema, name)?.name ?? name, { type });
  for (const [name, type] of types) {
    const field = findField(schema, name);
    if (!field)
      throw new UsageError(`a type is given for ${quote(name)}, but there is no such column`, suggest(name, names));
    asked.set(field.name, { type, isDeclared: true });
  }
  return asked;
}

function noticesOf({ name, type, source }: Field, evidence: Evidence, context: Context): string[] {
  const { seen } = evidence;
  const notation = source?.format as Notation;
  const column = `column ${quote(name)}`;
  const example = (signs: number): string => {
    const sighting = evidence.firstWith(signs);
    return `${sighting?.place}: ${column} has ${quote(sighting?.text ?? '')}`;
  };
  if (source?.stray?.isAmbiguous) {
    return [`${example(EITHER_MARK)}, which could be two numbers, so it stays text; --decimal settles it`];
  }
  if (source?.stray && evidence.numbersAhead > 0) {
    return [
      `${source.stray.place}: ${column} has ${quote(source.stray.text)} among its numbers, so it is read as text`,
    ];
  }
  if (source?.inferred && holdsOnly(seen, DATE_SIGNS) && dateReading(seen, context) === UNSETTLED) {
    return [`${example(Seen.EitherFirst)}, which could be two dates, so it stays text; --date-order settles it`];
  }
  const couldBeThousands = context.hasSemicolons && seen & Seen.PointOrGroup && (context.elsewhere & POINT_SIGNS) === 0;
  if (couldBeThousands && !notation.numbers && isNumeric(type)) {
    return [`${example(Seen.PointOrGroup)}, read with a decimal point; give --decimal comma if it parts thousands`];
  }
  if (notation.numbers && !context.options.decimal) {
    return [
      notation.numbers === 'comma'
        ? 'reading the comma in numbers as decimal'
        : `reading the commas in ${column} as thousands`,
    ];
  }
  if (notation.dateOrder && !context.options.dateOrder && type !== 'string') {
    return [`reading the dates in ${column} with the ${notation.dateOrder === 'dmy' ? 'day' : 'month'} first`];
  }
  return [];
}

function restsOnOthers({ seen }: Evidence, context: Context): boolean {
  if (holdsOnly(seen, DATE_SIGNS)) return dateReading(seen, { ...context, elsewhere: 0 }) === UNSETTLED;
  const hasOwnSigns = seen & (POINT_SIGNS | Seen.DecimalComma) || context.options.decimal;
  return holdsOnly(seen, NUMBER_SIGNS) && !hasOwnSigns && numberReading(seen, context) !== undefined;
}

export function inferSchema(columns: ReadonlyMap<string, Evidence>, setting: Setting): Inference {
  let elsewhere = 0;
  for (const { seen } of columns.values()) {
    if (holdsOnly(seen, NUMBER_SIGNS) || holdsOnly(seen, DATE_SIGNS)) elsewhere |= seen;
  }
  const context: Context = { ...setting, elsewhere };
  const asked = askedTypes([...columns.keys()], setting.options);
  const schema: Field[] = [];
  const notices: string[] = [];
  for (const [name, evidence] of columns) {
    const field = fieldOf(name, evidence, asked.get(name) ?? {}, context);
    schema.push(field);
    notices.push(...noticesOf(field, evidence, context));
  }
  return { schema, notices, isShaky: [...columns.values()].some((evidence) => restsOnOthers(evidence, context)) };
}
