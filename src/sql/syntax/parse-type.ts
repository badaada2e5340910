// Parses the type of a cast, such as `decimal(10,2)` or `array<int>`.
import { quote, suggest, UsageError } from '../../errors.ts';
import { AnalysisError, errorAt } from '../errors.ts';
import { arrayType, decimalType, MAX_PRECISION, mapType, type SqlType, structType } from '../translate/types.ts';
import { TokenCursor } from './cursor.ts';
import { tokenize } from './lexer.ts';
import { parseIntervalUnits } from './parse-interval.ts';

const PLAIN_TYPES = new Map<string, SqlType>([
  ['boolean', 'boolean'],
  ['tinyint', 'byte'],
  ['byte', 'byte'],
  ['smallint', 'short'],
  ['short', 'short'],
  ['int', 'int'],
  ['integer', 'int'],
  ['bigint', 'long'],
  ['long', 'long'],
  ['float', 'float'],
  ['real', 'float'],
  ['double', 'double'],
  ['string', 'string'],
  ['binary', 'binary'],
  ['date', 'date'],
  ['timestamp', 'timestamp'],
  ['timestamp_ltz', 'timestamp'],
]);

export function parseCount(cursor: TokenCursor): bigint {
  const { kind, text } = cursor.peek();
  if (kind !== 'number' || !/^\d{1,18}$/.test(text)) throw cursor.unexpected('a whole number');
  return BigInt(cursor.next().text);
}

function parseDecimal(cursor: TokenCursor): SqlType {
  const at = cursor.peek();
  if (!cursor.accept('(')) return decimalType(10, 0);
  const precision = Number(parseCount(cursor));
  const scale = cursor.accept(',') ? Number(parseCount(cursor)) : 0;
  cursor.expect(')');
  if (precision < 1 || precision > MAX_PRECISION || scale > precision) {
    throw errorAt(at, `a decimal has 1 to ${MAX_PRECISION} digits, and no more than those after the point`);
  }
  return decimalType(precision, scale);
}

function parseMembers(cursor: TokenCursor): SqlType {
  const members = cursor.commaSeparated(() => {
    const name = cursor.name().text;
    cursor.accept(':');
    const type = parseType(cursor);
    if (cursor.lookingAt('NOT', 'NULL')) throw cursor.unsupported('NOT NULL in a type');
    return { name, type };
  });
  return structType(members);
}

/** A type, or the fields of a struct as in `a INT, b STRING`. */
export function parseSchema(text: string): SqlType {
  if (text.trimStart().startsWith('{')) {
    throw new AnalysisError('a schema written as JSON is not supported', "write it like 'a INT, b STRING'");
  }
  try {
    const cursor = new TokenCursor(tokenize({ text, path: ['schema'] }));
    const isType = cursor.peek(1).kind === 'end' || cursor.peek(1).text === '<';
    const type = isType ? parseType(cursor) : parseMembers(cursor);
    if (cursor.peek().kind !== 'end') throw cursor.unexpected('the end');
    return type;
  } catch (error) {
    throw error instanceof UsageError
      ? new AnalysisError(error.message, error.hint ?? "write it like 'a INT, b STRING'")
      : error;
  }
}

export function parseType(cursor: TokenCursor): SqlType {
  if (cursor.acceptOneOf('DECIMAL', 'DEC', 'NUMERIC')) return parseDecimal(cursor);
  if (cursor.acceptOneOf('VARCHAR', 'CHAR')) {
    // Spark's casts ignore the length.
    cursor.parenthesized(() => parseCount(cursor));
    return 'string';
  }
  if (cursor.accept('INTERVAL')) return parseIntervalUnits(cursor);
  if (cursor.accept('ARRAY', '<')) {
    const item = cursor.nested(() => parseType(cursor));
    cursor.expect('>');
    return arrayType(item);
  }
  if (cursor.accept('MAP', '<')) {
    const key = cursor.nested(() => parseType(cursor));
    cursor.expect(',');
    const value = cursor.nested(() => parseType(cursor));
    cursor.expect('>');
    return mapType(key, value);
  }
  if (cursor.accept('STRUCT', '<')) {
    const struct = cursor.nested(() => parseMembers(cursor));
    cursor.expect('>');
    return struct;
  }
  const name = cursor.name();
  const type = PLAIN_TYPES.get(name.text.toLowerCase());
  if (type) return type;
  const choices = [...PLAIN_TYPES.keys(), 'decimal', 'array<T>'];
  throw errorAt(name, `the type ${quote(name.text)} is not supported`, suggest(name.text, choices));
}
