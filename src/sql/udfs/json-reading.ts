// Reads JSON as values of a type: leniently for `from_json`, and strictly for a column of structs or maps.
import { DataError, quote } from '../../errors.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import {
  isArray,
  isAtomic,
  isDecimal,
  isFloating,
  isIntegral,
  isMap,
  isStruct,
  itemOf,
  keyAndValueOf,
  membersOf,
  type SqlType,
  typeName,
} from '../translate/types.ts';
import { MICROS_PER_DAY } from './calendar.ts';
import { timestampParser } from './date-patterns.ts';
import { roundedQuotient } from './decimals.ts';
import { type JsonDialect, type JsonNode, parseJson, plainTextOf } from './json-parser.ts';
import { textParser } from './text-casts.ts';

export interface TimeFormats {
  readonly dateFormat?: string;
  readonly timestampFormat?: string;
}

interface ReadOptions extends TimeFormats {
  /** A member that does not fit, or that the struct lacks, is an error. Otherwise it is null, or is left out. */
  readonly isStrict: boolean;
  /** Whether even a strict reader leaves out a member that the struct lacks. */
  readonly ignoresNewKeys?: () => boolean;
}

/** Gives undefined for a value that does not fit the type. */
type Read = (node: JsonNode) => Value | undefined;

export const READER_DIALECT: JsonDialect = { allowsControls: false, allowsNonFinite: true };
const NON_FINITE = /^(NaN|[+-]?Infinity|[+-]INF)$/;

function timeParser(type: SqlType, pattern: string): (text: string) => Value | undefined {
  const parse = timestampParser(pattern);
  return (text) => {
    const micros = parse(text);
    return micros === undefined || type === 'timestamp'
      ? micros
      : Number(roundedQuotient(micros, MICROS_PER_DAY, 'floor'));
  };
}

/** Gives undefined for text that does not fit the type. */
export function scalarParser(type: SqlType, formats: TimeFormats): (text: string) => Value | undefined {
  if (type === 'date' && formats.dateFormat) return timeParser(type, formats.dateFormat);
  if (type === 'timestamp' && formats.timestampFormat) return timeParser(type, formats.timestampFormat);
  const parse = textParser(type, true);
  return (text) => {
    try {
      return parse(text) ?? undefined;
    } catch (error) {
      if (error instanceof DataError) return undefined;
      throw error;
    }
  };
}

function scalarReader(type: SqlType, options: ReadOptions): Read {
  if (type === 'string') return plainTextOf;
  if (type === 'binary' && options.isStrict) return (node) => Buffer.from(plainTextOf(node), 'base64');
  if (!isAtomic(type) || type === 'binary')
    throw new AnalysisError(`reading ${typeName(type)} from JSON is not supported`);
  const parse = scalarParser(type, options);
  return (node) => {
    if (!('text' in node)) return undefined;
    const { kind, text } = node;
    const isNumber = kind === 'integer' || kind === 'float';
    if (type === 'boolean') return kind === 'boolean' ? text === 'true' : undefined;
    if (isIntegral(type)) return kind === 'integer' ? parse(text) : undefined;
    if (isFloating(type) && kind === 'integer') return parse(plainTextOf(node));
    if (isFloating(type)) return isNumber || NON_FINITE.test(text) ? parse(text) : undefined;
    if (isDecimal(type)) return parse(text.replaceAll(',', ''));
    if (type === 'timestamp' && kind === 'integer') return BigInt.asIntN(64, BigInt(text) * 1_000_000n);
    if (kind !== 'string') return undefined;
    // Spark also takes a count of days, as its first versions wrote dates.
    const isDayCount = type === 'date' && !options.dateFormat && /^[+-]?\d{1,9}$/.test(text);
    return parse(text) ?? (isDayCount ? Number(text) + 0 : undefined);
  };
}

/** Nothing is lost if such a value is left out, as inference does with an object that has no fields. */
function isEmpty(node: JsonNode): boolean {
  return 'items' in node ? node.items.every(isEmpty) : node.kind === 'null';
}

function structReader(type: SqlType, options: ReadOptions): Read {
  const members = membersOf(type);
  const readers = members.map((member) => readerOf(member.type, options));
  const positions = new Map(members.map(({ name }, position) => [name, position]));
  return (node) => {
    if (node.kind !== 'object') return undefined;
    const values = new Array<Value>(members.length).fill(null);
    for (const [at, item] of node.items.entries()) {
      const position = positions.get(node.keys[at]);
      const value = position === undefined ? undefined : readers[position](item);
      if (value !== undefined) values[position as number] = value;
      else if (options.isStrict && !isEmpty(item) && !(position === undefined && options.ignoresNewKeys?.())) {
        return undefined;
      }
    }
    return values;
  };
}

function mapReader(type: SqlType, options: ReadOptions): Read {
  const [keyType, valueType] = keyAndValueOf(type);
  if (keyType !== 'string' && !options.isStrict) throw new AnalysisError('the keys of a map in JSON must be strings');
  const readKey = keyType === 'string' ? (key: string) => key : scalarParser(keyType, {});
  const readValue = readerOf(valueType, options);
  return (node) => {
    if (node.kind !== 'object') return undefined;
    const entries = node.items.map((item, at) => [readKey(node.keys[at]), readValue(item)]);
    return entries.some((entry) => entry.includes(undefined)) ? undefined : (entries as Value[]);
  };
}

function arrayReader(type: SqlType, options: ReadOptions): Read {
  const readItem = readerOf(itemOf(type), options);
  return (node) => {
    const items = node.kind === 'array' ? node.items.map(readItem) : undefined;
    return items?.includes(undefined) ? undefined : (items as Value[] | undefined);
  };
}

function readerOf(type: SqlType, options: ReadOptions): Read {
  let read: Read;
  if (isStruct(type)) read = structReader(type, options);
  else if (isMap(type)) read = mapReader(type, options);
  else read = isArray(type) ? arrayReader(type, options) : scalarReader(type, options);
  return (node) => {
    const value = node.kind === 'null' ? null : read(node);
    return value === undefined && options.isStrict && node.kind === 'string' && node.text === '' ? null : value;
  };
}

/** Text that does not fit gives a struct of nulls, or a null array or map. */
export function lenientJsonReader(type: SqlType, formats: TimeFormats): (text: string) => Value {
  const read = readerOf(type, { ...formats, isStrict: false });
  const fallback = isStruct(type) ? membersOf(type).map(() => null) : null;
  const takesOneObject = isArray(type) && isStruct(itemOf(type));
  return (text) => {
    if (/^[ \t\r\n]*$/.test(text)) return null;
    const root = parseJson(text, READER_DIALECT);
    if (!root) return fallback;
    return read(takesOneObject && root.kind === 'object' ? { kind: 'array', items: [root] } : root) ?? fallback;
  };
}

export function strictJsonReader(type: SqlType, ignoresNewKeys: () => boolean): (text: string) => Value {
  const read = readerOf(type, { isStrict: true, ignoresNewKeys });
  return (text) => {
    const root = parseJson(text, READER_DIALECT);
    const value = root && read(root);
    if (value !== undefined) return value;
    const hint = 'fit the model again on data of this shape';
    throw new DataError(`${quote(text)} does not fit its column's type, ${typeName(type)}`, hint);
  };
}
