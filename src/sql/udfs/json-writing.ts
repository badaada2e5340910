// Writes values as JSON: in Spark's way for `to_json`, and in featmill's for a result column of structs or maps.
import { asBuffer } from '../../table/text.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import {
  isArray,
  isAtomic,
  isDecimal,
  isFloating,
  isMap,
  isStruct,
  isTime,
  itemOf,
  keyAndValueOf,
  membersOf,
  type SqlType,
  typeName,
} from '../translate/types.ts';
import { MICROS_PER_DAY } from './calendar.ts';
import { timestampFormatter } from './date-patterns.ts';
import { decimalOf } from './decimals.ts';
import { quotedJson } from './json-parser.ts';
import type { TimeFormats } from './json-reading.ts';
import { textOf } from './text-casts.ts';

export interface WriteOptions extends TimeFormats {
  /** `spark` cuts a timestamp to milliseconds, and spells decimals and keys as Java does. */
  readonly style: 'spark' | 'column';
  /** Whether the null members of a struct are written. */
  readonly keepsNulls?: boolean;
}

type Write = (value: Value) => string;

/** Java prints a decimal below 0.000001 with an exponent. */
export function javaDecimalText(value: string, type: SqlType): string {
  const { unscaled, scale } = decimalOf(value);
  const [, sign, first, rest] = /^(-?)(\d)(\d*)$/.exec(String(unscaled)) as RegExpExecArray;
  const exponent = rest.length - scale;
  return exponent >= -6 ? textOf(value, type) : `${sign}${first}${rest && '.'}${rest}E${exponent}`;
}

export function timeWriter(type: SqlType, options: WriteOptions): Write {
  if (type === 'date') {
    const format = timestampFormatter(options.dateFormat ?? 'yyyy-MM-dd');
    return (days) => format(BigInt(days as number) * MICROS_PER_DAY);
  }
  if (options.style === 'column') return (micros) => `${textOf(micros, type).replace(' ', 'T')}Z`;
  return timestampFormatter(options.timestampFormat ?? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX") as Write;
}

function scalarWriter(type: SqlType, options: WriteOptions): Write {
  if (type === 'string') return quotedJson as Write;
  if (type === 'json' || type === 'null') return String;
  if (type === 'binary') return (bytes) => `"${asBuffer(bytes as Uint8Array).toString('base64')}"`;
  if (isTime(type)) {
    const write = timeWriter(type, options);
    return (time) => quotedJson(write(time));
  }
  if (isFloating(type)) return (value) => (Number.isFinite(value) ? textOf(value, type) : `"${value}"`);
  if (isDecimal(type) && options.style === 'spark') return (value) => javaDecimalText(value as string, type);
  if (isAtomic(type)) return (value) => textOf(value, type);
  throw new AnalysisError(`${typeName(type)} inside a struct or a map cannot be written`);
}

function structWriter(type: SqlType, options: WriteOptions): Write {
  const members = membersOf(type).map((member) => ({
    key: quotedJson(member.name),
    write: jsonWriter(member.type, options),
  }));
  return (struct) => {
    const texts: string[] = [];
    for (const [at, value] of (struct as Value[]).entries()) {
      if (value !== null || options.keepsNulls) texts.push(`${members[at].key}:${members[at].write(value)}`);
    }
    return `{${texts.join(',')}}`;
  };
}

function keyWriter(type: SqlType, options: WriteOptions): Write {
  if (!isAtomic(type) && type !== 'null')
    throw new AnalysisError(`a map with keys of ${typeName(type)} cannot be written`);
  if (options.style === 'spark' && (type === 'binary' || isDecimal(type))) {
    throw new AnalysisError(`to_json of a map with keys of ${typeName(type)} is not supported`);
  }
  // Spark writes a time that is a key as its count of days or microseconds.
  if (options.style === 'spark' && isTime(type)) return (key) => `"${key}"`;
  const write = scalarWriter(type, options);
  return (key) => (write(key).startsWith('"') ? write(key) : `"${write(key)}"`);
}

function containerWriter(type: SqlType, options: WriteOptions): Write | undefined {
  if (isStruct(type)) return structWriter(type, options);
  if (isArray(type)) {
    const writeItem = jsonWriter(itemOf(type), options);
    return (items) => `[${(items as Value[]).map(writeItem).join(',')}]`;
  }
  if (!isMap(type)) return undefined;
  const [keyType, valueType] = keyAndValueOf(type);
  const [writeKey, writeValue] = [keyWriter(keyType, options), jsonWriter(valueType, options)];
  return (entries) =>
    `{${(entries as Value[][]).map(([key, value]) => `${writeKey(key)}:${writeValue(value)}`).join(',')}}`;
}

export function jsonWriter(type: SqlType, options: WriteOptions): Write {
  const write = containerWriter(type, options) ?? scalarWriter(type, options);
  return (value) => (value === null ? 'null' : write(value));
}
