// Converts between a struct and a line of CSV, and infers the types of such a line.
import { DataError, quote } from '../../errors.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import {
  innerTypes,
  isAtomic,
  isDecimal,
  isFloating,
  isIntegral,
  isTime,
  MAX_PRECISION,
  type SqlType,
  typeName,
} from '../translate/types.ts';
import { csvField, splitCsv } from './csv-text.ts';
import { scalarParser, type TimeFormats } from './json-reading.ts';
import { javaDecimalText, timeWriter } from './json-writing.ts';
import { textOf, trimmed } from './text-casts.ts';

export interface CsvOptions extends TimeFormats {
  readonly delimiter: string;
  readonly nullValue: string;
}

function fieldTypes(struct: SqlType): SqlType[] {
  const types = innerTypes(struct);
  const odd = types.find((type) => type === 'binary' || (!isAtomic(type) && type !== 'null'));
  if (odd) throw new AnalysisError(`a field of ${typeName(odd)} in CSV is not supported`);
  return types;
}

/** Unlike a cast, a CSV field has its words in one spelling, and most types take no spaces around it. */
function isWellSpelled(text: string, type: SqlType): boolean {
  if (type === 'boolean') return /^(true|false)$/i.test(text);
  if (isFloating(type))
    return !/inf|nan/i.test(text) || /^-?Inf$/.test(text) || /^[+-]?(NaN|Infinity)$/.test(trimmed(text));
  if (!isIntegral(type) && !isDecimal(type)) return true;
  if (/^[+-]?[\p{Nd}.,]+$/u.test(text) && /[^\d+.,-]/.test(text)) {
    throw new DataError(`from_csv does not support the digits of ${quote(text)}`, 'read the field as a string');
  }
  return text === trimmed(text);
}

function fieldReader(type: SqlType, options: CsvOptions): (text: string) => Value {
  if (type === 'string') return (text) => text;
  const parse = scalarParser(type, options);
  return (text) => {
    const plain = isDecimal(type) ? text.replaceAll(',', '') : text;
    return isWellSpelled(plain, type) ? (parse(plain) ?? null) : null;
  };
}

/** A field that is missing or does not fit is null, and those beyond the struct's are left out. */
export function csvReader(struct: SqlType, options: CsvOptions): (line: string) => Value {
  const readers = fieldTypes(struct).map((type) => fieldReader(type, options));
  return (line) => {
    const texts = splitCsv(line, options.delimiter, readers.length);
    return readers.map((read, at) => {
      const text = texts[at] ?? options.nullValue;
      return text === options.nullValue ? null : read(text);
    });
  };
}

function fieldWriter(type: SqlType, options: CsvOptions): (value: Value) => string {
  if (isTime(type)) return timeWriter(type, { ...options, style: 'spark' });
  return (value) => (isDecimal(type) ? javaDecimalText(value as string, type) : textOf(value, type));
}

/** An empty line is null. */
export function csvWriter(struct: SqlType, options: CsvOptions): (values: readonly Value[]) => string | null {
  const { delimiter, nullValue } = options;
  const writers = fieldTypes(struct).map((type) => fieldWriter(type, options));
  return (values) => {
    const fields = values.map((value, at) => {
      if (value === null && nullValue === '') return '';
      return csvField(value === null ? nullValue : writers[at](value), delimiter, at === 0);
    });
    return fields.join(delimiter) || null;
  };
}

function fits(text: string, type: SqlType): boolean {
  return scalarParser(type, {})(text) !== undefined;
}

/** Refuses the spellings of which it is not known how Spark infers them. */
function inferredTypeName(text: string | null): string {
  if (!text) return 'STRING';
  const digits = /^[+-]?0*(\d+)$/.exec(text)?.[1].length;
  if (digits && fits(text, 'long')) return fits(text, 'int') ? 'INT' : 'BIGINT';
  if (digits) return digits <= MAX_PRECISION ? `DECIMAL(${digits},0)` : 'DOUBLE';
  if (/^([+-]?\d*\.\d+|NaN|-?Inf|-?Infinity)$/.test(text)) return 'DOUBLE';
  if (/^(true|false)$/i.test(text)) return 'BOOLEAN';
  if (/^\d{4}-\d\d-\d\d$/.test(text) && fits(text, 'date')) return 'DATE';
  if (/^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d{1,6})?Z?$/.test(text) && fits(text, 'timestamp')) return 'TIMESTAMP';
  if (/^(?!T\d|NaN|Infinity)\p{L}/u.test(trimmed(text))) return 'STRING';
  throw new AnalysisError(`inferring the type of ${quote(text)} is not supported`, "write the schema, as in 'a INT'");
}

export function schemaOfCsv(line: string, delimiter: string): string {
  if (line === '') throw new AnalysisError('an empty line has no schema');
  const fields = splitCsv(line, delimiter, Infinity).map((text, at) => `_c${at}: ${inferredTypeName(text)}`);
  return `STRUCT<${fields.join(', ')}>`;
}
