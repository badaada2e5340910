// Parses and formats values as Spark's casts from and to string do.
import { DataError, quote } from '../../errors.ts';
import { labelText } from '../../table/labels.ts';
import { decodeUtf8 } from '../../table/text.ts';
import { daysFromCivil } from '../../table/time.ts';
import type { Value } from '../../table/values.ts';
import {
  bitsOf,
  decimalSizeOf,
  innerTypes,
  isArray,
  isDecimal,
  isIntegral,
  isInterval,
  isMap,
  isStruct,
  itemOf,
  type SqlType,
  transportType,
  typeName,
} from '../translate/types.ts';
import { findZone, fitsInDate, instantIn, microOf, microsOf } from './calendar.ts';
import { decimalOf, parseDecimal, plainText, toPrecision } from './decimals.ts';
import { intervalText } from './intervals.ts';

/** Without the spaces and control characters at its ends. */
export function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (end > start && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}

function readIntegral(text: string, bits: number): Value | undefined {
  if (!/^[+-]?\d+$/.test(text)) return undefined;
  const whole = BigInt(text);
  if (BigInt.asIntN(bits, whole) !== whole) return undefined;
  return bits === 64 ? whole : Number(whole);
}

function readDouble(text: string): number | undefined {
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?[df]?$/i.test(text)) return Number.parseFloat(text);
  if (/^[+-]?inf(inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  if (/^nan$/i.test(text) || /^[+-]NaN$/.test(text)) return Number.NaN;
  const hex = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)p([+-]?\d+)[df]?$/i.exec(text);
  if (!hex) return undefined;
  const size = Number(BigInt(`0x${hex[2]}${hex[3]}`)) * 2 ** (Number(hex[4]) - 4 * hex[3].length);
  return hex[1] === '-' ? -size : size;
}

function readBoolean(text: string): boolean | undefined {
  if (/^(t|true|y|yes|1)$/i.test(text)) return true;
  return /^(f|false|n|no|0)$/i.test(text) ? false : undefined;
}

/** Takes `yyyy`, `yyyy-M` or `yyyy-M-d`. After a day, Spark ignores anything that starts with a space or a T. */
function readDate(text: string): number | undefined {
  const parts = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s.exec(text);
  if (!parts) return undefined;
  const days = daysFromCivil(Number(parts[1]), Number(parts[2] ?? 1), Number(parts[3] ?? 1));
  return fitsInDate(days) ? days : undefined;
}

const TIMESTAMP =
  /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D.*)?)?)?)?)?)?$/;

function readTimestamp(text: string): bigint | undefined {
  const parts = TIMESTAMP.exec(text);
  if (!parts) return undefined;
  const [, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, fraction = '', zoneName = 'Z'] = parts;
  const days = daysFromCivil(Number(year), Number(month), Number(day));
  const local = microsOf(days, Number(hour), Number(minute), Number(second), microOf(fraction));
  const zone = findZone(zoneName.trim());
  return local === undefined || !zone ? undefined : instantIn(zone, local);
}

function readerOf(type: SqlType): (text: string) => Value | undefined {
  if (isIntegral(type)) {
    const bits = bitsOf(type);
    return (text) => readIntegral(text, bits);
  }
  if (isDecimal(type)) {
    const digits = decimalSizeOf(type);
    return (text) => {
      const value = parseDecimal(text);
      return value && toPrecision(value, digits);
    };
  }
  if (type === 'boolean') return readBoolean;
  if (type === 'date') return readDate;
  if (type === 'timestamp') return readTimestamp;
  if (type === 'double') return readDouble;
  return (text) => {
    const value = readDouble(text);
    return value && Math.fround(value);
  };
}

export function textParser(type: SqlType, isTry: boolean): (text: string) => Value {
  const read = readerOf(type);
  return (text) => {
    const value = read(trimmed(text));
    if (value !== undefined || isTry) return value ?? null;
    const name = typeName(type);
    throw new DataError(`${quote(text)} cannot be cast to ${name}`, `try_cast(x AS ${name}) gives null instead`);
  };
}

export function textOf(value: Value, type: SqlType): string {
  if (value === null) return 'null';
  if (isArray(type)) return `[${(value as Value[]).map((item) => textOf(item, itemOf(type))).join(', ')}]`;
  if (isStruct(type)) {
    const members = innerTypes(type).map((member, at) => textOf((value as Value[])[at], member));
    return `{${members.join(', ')}}`;
  }
  if (isMap(type)) {
    const types = innerTypes(type);
    const entries = (value as Value[][]).map((entry) => entry.map((part, at) => textOf(part, types[at])).join(' -> '));
    return `{${entries.join(', ')}}`;
  }
  if (isDecimal(type)) return plainText(decimalOf(value as string));
  if (isInterval(type)) return intervalText(value as number | bigint, type);
  if (value instanceof Uint8Array) return decodeUtf8(value);
  return typeof value === 'number' || typeof value === 'bigint' ? labelText(value, transportType(type)) : String(value);
}
