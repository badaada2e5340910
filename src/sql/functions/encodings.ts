// Spark's conversions between text, bytes and formatted numbers.
import { isUtf8 } from 'node:buffer';
import { DataError, quote } from '../../errors.ts';
import { asBuffer, decodeUtf8 } from '../../table/text.ts';
import { AnalysisError } from '../errors.ts';
import { cast } from '../translate/casts.ts';
import { caseWhen, comparison } from '../translate/operators.ts';
import { constantOf, literal, type TypedExpr } from '../translate/typed-expr.ts';
import { decimalType, isNumber, isTime, typeName } from '../translate/types.ts';
import { nullOnError, udfCall } from '../translate/udf-calls.ts';
import { formatNumberAs, numberFormatOf, numberParser } from '../udfs/number-formats.ts';
import { textOf } from '../udfs/text-casts.ts';
import { formatTime } from './dates.ts';
import { asUdf, type SqlFunction, scalar, type Translate } from './define.ts';
import { base64 } from './hashes.ts';
import { decimalFor } from './numbers.ts';

function requireUtf8Charset(charset: TypedExpr): void {
  const name = constantOf<string>(cast(charset, 'string'), 'the character set');
  if (name.toLowerCase() !== 'utf-8')
    throw new AnalysisError(`the character set ${quote(name)} is not supported`, 'UTF-8 is');
}

function validText(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return decodeUtf8(bytes);
  throw new DataError(`${quote(decodeUtf8(bytes))} is not valid UTF-8`, 'try_validate_utf8 gives null instead');
}

/** With two arguments it reads bytes. With more, it is a CASE in which a null matches a null. */
const decode: Translate = ([value, ...rest]) => {
  if (rest.length > 1) {
    const isSearch = (position: number): boolean => position % 2 === 0 && position < rest.length - 1;
    const clauses = rest.map((arg, position) => (isSearch(position) ? comparison('<=>', value, arg) : arg));
    return caseWhen(rest.length % 2 === 0 ? [...clauses, literal(null, 'string')] : clauses);
  }
  requireUtf8Charset(rest[0]);
  return udfCall('valid text', 'string', [cast(value, 'binary')], validText);
};

function unhex(text: string): Uint8Array | null {
  return /^[\da-f]*$/i.test(text) ? Buffer.from(text.length % 2 === 1 ? `0${text}` : text, 'hex') : null;
}

/** Characters outside the alphabet are skipped, as in MIME. */
function unbase64(text: string): Uint8Array | null {
  const digits = text.replace(/[^A-Za-z\d+/=]/g, '');
  const [, body, padding] = /^([^=]*)(=*)$/.exec(digits) ?? [];
  const missing = (4 - ((body?.length ?? 1) % 4)) % 4;
  const isPadded = padding === '' || (missing > 0 && padding?.length >= missing);
  return missing < 3 && isPadded ? Buffer.from(body, 'base64') : null;
}

const BINARY_FORMATS = new Map<string, (text: string) => Uint8Array | null>([
  ['hex', unhex],
  ['base64', (text) => (/^[A-Za-z\d+/\s]*(=\s*){0,2}$/.test(text) ? unbase64(text) : null)],
  ['utf-8', (text) => Buffer.from(text)],
  ['utf8', (text) => Buffer.from(text)],
]);

function required(read: (text: string) => Uint8Array | null, format: string): (text: string) => Uint8Array {
  return (text) => {
    const bytes = read(text);
    if (!bytes) throw new DataError(`${quote(text)} is not ${format}`, 'try_to_binary gives null instead');
    return bytes;
  };
}

const toBinary: Translate = ([text, formatTerm], { name }) => {
  const format = formatTerm ? constantOf<string>(formatTerm, 'the format').toLowerCase() : 'hex';
  const read = BINARY_FORMATS.get(format);
  if (!read) throw new AnalysisError(`the format ${quote(format)} is not supported`, 'use hex, base64 or utf-8');
  return udfCall(`${name} ${format}`, 'binary', [text], name.startsWith('try_') ? read : required(read, format));
};

const toNumber: Translate = ([text, formatTerm], { name }) => {
  const format = numberFormatOf(constantOf<string>(formatTerm, 'the format'));
  const parse = numberParser(format);
  const type = decimalType(format.precision, format.scale);
  return udfCall(name, type, [text, formatTerm], name.startsWith('try_') ? nullOnError(parse) : parse);
};

const BINARY_WRITERS = new Map<string, (bytes: Uint8Array) => string>([
  ['hex', (bytes) => asBuffer(bytes).toString('hex').toUpperCase()],
  ['base64', base64],
  ['utf-8', validText],
]);

const toChar: Translate = ([value, formatTerm], { name }) => {
  if (isTime(value.type)) return formatTime(cast(value, 'timestamp'), formatTerm);
  const text = constantOf<string>(formatTerm, 'the format');
  if (value.type === 'binary') {
    const write = BINARY_WRITERS.get(text.toLowerCase());
    if (!write) throw new AnalysisError(`the format ${quote(text)} is not supported`, 'use hex, base64 or utf-8');
    return udfCall('to_char', 'string', [value, formatTerm], write);
  }
  if (!isNumber(value.type))
    throw new AnalysisError(`${name} of ${typeName(value.type)} is not supported`, 'add a cast');
  const format = numberFormatOf(text);
  const number = cast(value, decimalFor(value.type));
  return udfCall('to_char', 'string', [number, formatTerm], (digits: string) =>
    formatNumberAs(textOf(digits, number.type), format),
  );
};

export const ENCODINGS: readonly SqlFunction[] = [
  scalar('encode', 'string, string', ([text, charset]) => {
    requireUtf8Charset(charset);
    return cast(text, 'binary');
  }),
  scalar('decode', 'any, any, any...', decode),
  scalar('unhex', 'string', asUdf('binary', unhex)),
  scalar('unbase64', 'string', asUdf('binary', required(unbase64, 'base64'))),
  scalar('to_binary try_to_binary', 'string, string?', toBinary),
  scalar(
    'is_valid_utf8',
    'binary',
    asUdf('boolean', (bytes: Uint8Array) => isUtf8(bytes)),
  ),
  scalar(
    'make_valid_utf8',
    'binary',
    asUdf('string', (bytes: Uint8Array) => decodeUtf8(bytes)),
  ),
  scalar('validate_utf8', 'binary', asUdf('string', validText)),
  scalar('try_validate_utf8', 'binary', asUdf('string', nullOnError(validText))),
  scalar('to_number try_to_number', 'string, string', toNumber),
  scalar('to_char to_varchar', 'any, string', toChar, { displayName: (names) => `to_char(${names.join(', ')})` }),
];
