// Spark's string functions, other than those of patterns.
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import { cast, castsImplicitly, toCommonType } from '../translate/casts.ts';
import { constantOf, fromTemplate, literal, placeholder, sqlList, type TypedExpr } from '../translate/typed-expr.ts';
import { isArray, type SqlType, typeName } from '../translate/types.ts';
import { udfCall, udfCallWithNulls } from '../translate/udf-calls.ts';
import { formatter } from '../udfs/java-format.ts';
import * as strings from '../udfs/strings.ts';
import { areBytes, asStrings, stringsOrBytes } from './bytes.ts';
import { asUdf, inDuckDb, redefinable, type SqlFunction, scalar, type Translate, typed } from './define.ts';

function asString(expr: TypedExpr, type: SqlType = 'string'): TypedExpr {
  if (castsImplicitly(expr.type, type)) return cast(expr, type);
  throw new AnalysisError(`${typeName(expr.type)} is no text`, 'add a cast');
}

/** Uses DuckDB's template for ASCII, where it agrees with Spark and is far faster, and a UDF for other text. */
function asciiOr(template: string, compute: (text: string) => string): Translate {
  return ([text], { name }) => {
    if (typeof text.constant === 'string') return literal(compute(text.constant), 'string');
    const general = udfCall(name, 'string', [placeholder(text, 1)], compute);
    return fromTemplate('string', `CASE WHEN strlen($1) = length($1) THEN ${template} ELSE ${general.sql} END`, text);
  };
}

export const lowerCased = asciiOr('lower($1)', (text) => text.toLowerCase());

function concat(args: readonly TypedExpr[]): TypedExpr {
  if (args.length === 0) return literal('', 'string');
  if (args.some(({ type }) => isArray(type))) {
    const arrays = toCommonType(args);
    const slots = arrays.map((_, position) => `$${position + 1}`);
    const template = `CASE WHEN ${slots.join(' IS NOT NULL AND ')} IS NOT NULL THEN flatten([${slots.join(', ')}]) END`;
    return fromTemplate(arrays[0].type, template, ...arrays);
  }
  const parts = args.every(({ type }) => type === 'binary') ? args : args.map((arg) => asString(arg));
  if (parts.every(({ constant }) => typeof constant === 'string')) {
    return literal(parts.map(({ constant }) => constant).join(''), 'string');
  }
  return typed(parts[0].type, parts.map((_, position) => `$${position + 1}`).join(' || '), ...parts);
}

function concatWithSeparator([separator, ...args]: readonly TypedExpr[]): TypedExpr {
  const parts = args.map((arg) => asString(arg, isArray(arg.type) ? 'array<string>' : 'string'));
  if (parts.length > 0 && !parts.some(({ type }) => isArray(type))) {
    return { type: 'string', sql: `(concat_ws(${sqlList([separator, ...parts])}))` };
  }
  return udfCallWithNulls(
    'concat_ws',
    'string',
    [separator, ...parts],
    (between: string | null, ...values: Value[]) => {
      const texts = values.flat().filter((value) => value !== null);
      return between === null ? null : texts.join(between);
    },
  );
}

/** Spark's `substring` in DuckDB's SQL. It must agree with the UDF `strings.substring`. */
function substring([text, position, length]: readonly TypedExpr[]): TypedExpr {
  const start = '(CASE WHEN $2 > 0 THEN $2 - 1 WHEN $2 < 0 THEN length($1) + $2 WHEN $2 = 0 THEN 0 END)';
  const count = `greatest(least(${start}, 0) + $3, 0)`;
  const template = `CASE WHEN $2 + $3 IS NOT NULL THEN substring($1, greatest(${start}, 0) + 1, ${count}) END`;
  return fromTemplate('string', template, text, cast(position, 'long'), cast(length, 'long'));
}

/** With two arguments, the characters to remove come first. */
function trimFunction(name: string, side: string): SqlFunction {
  const translate: Translate = (args) => typed('string', `${name}(${args[1] ? '$2, $1' : "$1, ' '"})`, ...args);
  const displayName = ([first, second]: readonly string[]): string =>
    second ? `TRIM(${side} ${first} FROM ${second})` : `${name}(${first})`;
  return scalar(name, 'string, string?', translate, { displayName });
}

function padFunction(name: string, side: 'left' | 'right'): SqlFunction {
  const padText = (text: string, length: number, filler = ' '): string => strings.pad(text, length, filler, side);
  const padBytes = (bytes: string, length: number, filler = '\0'): string => padText(bytes, length, filler);
  return scalar(name, 'text, int, text?', stringsOrBytes(asUdf('string', padText), 'binary', padBytes), {
    displayName: ([text, length, filler = ' ']) => `${name}(${text}, ${length}, ${filler})`,
  });
}

const leftPart = stringsOrBytes(
  inDuckDb('string', 'left($1, CASE WHEN $2 < 0 THEN 0 ELSE $2 END)'),
  'binary',
  (bytes: string, length: number) => strings.substring(bytes, 1, length),
);

function search(name: string, duckDbName: string, method: 'includes' | 'startsWith' | 'endsWith'): SqlFunction {
  const inBytes = (bytes: string, part: string): boolean => bytes[method](part);
  return scalar(name, 'text, text', stringsOrBytes(inDuckDb('boolean', `${duckDbName}($1, $2)`), 'boolean', inBytes));
}

function elt(args: readonly TypedExpr[]): TypedExpr {
  if (areBytes(args)) return udfCallWithNulls('elt', 'binary', args, strings.elt);
  return udfCallWithNulls('elt', 'string', asStrings(args), strings.elt);
}

function repeated(text: string, times: number): string {
  strings.checkResultLength(text.length * times);
  return text.repeat(Math.max(times, 0));
}

function locate(args: readonly TypedExpr[]): TypedExpr {
  return udfCallWithNulls('locate', 'int', args, (part: string | null, text: string | null, from: number | null) => {
    if (from === null) return 0;
    return part === null || text === null ? null : strings.locate(part, text, from);
  });
}

function lengthIn(unit: 'length' | 'strlen', factor = 1): Translate {
  return ([value]) => {
    if (value.type === 'binary') return typed('int', `octet_length($1) * ${factor}`, value);
    return typed('int', `${unit}($1) * ${factor}`, asString(value));
  };
}

function reverse([value]: readonly TypedExpr[]): TypedExpr {
  if (isArray(value.type)) return udfCall('reverse', value.type, [value], (items: Value[]) => items.toReversed());
  if (value.type === 'binary') return udfCall('reverse', 'binary', [value], (bytes: Uint8Array) => bytes.toReversed());
  return udfCall('reverse', 'string', [asString(value)], (text: string) => [...text].reverse().join(''));
}

function formatString([format, ...args]: readonly TypedExpr[]): TypedExpr {
  const types = args.map(({ type }) => type);
  const write = formatter(constantOf<string>(format, 'the format'), types);
  return udfCallWithNulls('format', 'string', [format, ...args], (_, ...values: Value[]) => write(values));
}

function boundedDistance(a: string, b: string, most = Infinity): number {
  const distance = strings.levenshtein(a, b);
  return distance > most ? -1 : distance;
}

function findInSet(item: string, list: string): number {
  return list.split(',').indexOf(item) + 1;
}

export const STRINGS: readonly SqlFunction[] = [
  scalar('length len char_length character_length', 'any', lengthIn('length')),
  scalar('octet_length', 'any', lengthIn('strlen')),
  scalar('bit_length', 'any', lengthIn('strlen', 8)),
  scalar('lower lcase', 'string', lowerCased),
  scalar(
    'upper ucase',
    'string',
    asciiOr('upper($1)', (text) => text.toUpperCase()),
  ),
  scalar('initcap', 'string', asUdf('string', strings.initcap)),
  scalar('concat', 'any...', concat),
  scalar('concat_ws', 'string, any...', concatWithSeparator),
  scalar('format_string printf', 'string, any...', formatString),
  scalar('substring substr', 'text, int, int = 2147483647', stringsOrBytes(substring, 'binary', strings.substring)),
  scalar('left', 'text, int', leftPart),
  scalar('right', 'string, int', inDuckDb('string', 'right($1, CASE WHEN $2 < 0 THEN 0 ELSE $2 END)')),
  scalar('substring_index', 'string, string, int', asUdf('string', strings.substringIndex)),
  scalar('split_part', 'string, string, int', asUdf('string', strings.splitPart)),
  trimFunction('trim', 'BOTH'),
  trimFunction('ltrim', 'LEADING'),
  trimFunction('rtrim', 'TRAILING'),
  scalar('btrim', 'string, string?', (args) => typed('string', `trim($1, ${args[1] ? '$2' : "' '"})`, ...args)),
  padFunction('lpad', 'left'),
  padFunction('rpad', 'right'),
  scalar('repeat', 'string, int', asUdf('string', repeated)),
  scalar(
    'space',
    'int',
    asUdf('string', (count: number) => repeated(' ', count)),
  ),
  scalar('reverse', 'any', reverse),
  scalar('replace', "string, string, string = ''", inDuckDb('string', 'replace($1, $2, $3)')),
  scalar('translate', 'string, string, string', asUdf('string', strings.translate)),
  scalar(
    'overlay',
    'text, text, int, int = -1',
    stringsOrBytes(asUdf('string', strings.overlay), 'binary', strings.overlay),
  ),
  scalar('elt', 'int, text, text...', elt),
  scalar('mask', "string, string = 'X', string = 'x', string = 'n', string = NULL", (args) =>
    udfCallWithNulls('mask', 'string', args, strings.mask),
  ),
  scalar('instr', 'string, string', inDuckDb('int', 'instr($1, $2)')),
  scalar('locate position', 'string, string, int = 1', locate),
  scalar('find_in_set', 'string, string', asUdf('int', findInSet)),
  search('contains', 'contains', 'includes'),
  search('startswith', 'starts_with', 'startsWith'),
  search('endswith', 'ends_with', 'endsWith'),
  scalar('ascii', 'string', inDuckDb('int', 'ascii($1)')),
  scalar(
    'chr char',
    'long',
    asUdf('string', (code: bigint) => (code < 0n ? '' : String.fromCharCode(Number(code % 256n)))),
  ),
  scalar('levenshtein', 'string, string, int?', asUdf('int', boundedDistance)),
  ...redefinable([
    scalar('jaro_winkler_similarity', 'string, string', asUdf('double', strings.jaroWinkler)),
    scalar('luhn_check', 'string', asUdf('boolean', strings.passesLuhn)),
    scalar(
      'quote',
      'string',
      asUdf('string', (text: string) => `'${text.replaceAll("'", "\\'")}'`),
    ),
  ]),
  scalar('soundex', 'string', asUdf('string', strings.soundex)),
];
