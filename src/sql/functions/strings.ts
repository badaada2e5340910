import type { Value } from '../../table/values.ts';
import { Refusal } from '../problems.ts';
import { cast, castsImplicitly, unified } from '../translate/casts.ts';
import { host, hostWithNulls } from '../translate/hosts.ts';
import { constantOf, literal, native, placeholder, sqlList, type Term } from '../translate/terms.ts';
import { isArray, type SqlType, typeName } from '../translate/types.ts';
import { formatter } from '../udfs/java-format.ts';
import * as strings from '../udfs/strings.ts';
import { areBytes, asStrings, stringsOrBytes } from './bytes.ts';
import { inEngine, inHost, type SqlFunction, scalar, type Translate, typed } from './define.ts';

function asString(term: Term, type: SqlType = 'string'): Term {
  if (castsImplicitly(term.type, type)) return cast(term, type);
  throw new Refusal(`${typeName(term.type)} is no text`, 'add a cast');
}

/** DuckDB has Spark's answer for ASCII, and is far quicker. */
function asciiOr(template: string, compute: (text: string) => string): Translate {
  return ([text], { name }) => {
    if (typeof text.constant === 'string') return literal(compute(text.constant), 'string');
    const general = host(name, 'string', [placeholder(text, 1)], compute);
    return native('string', `CASE WHEN strlen($1) = length($1) THEN ${template} ELSE ${general.sql} END`, text);
  };
}

export const lowerCased = asciiOr('lower($1)', (text) => text.toLowerCase());

function concat(args: readonly Term[]): Term {
  if (args.length === 0) return literal('', 'string');
  if (args.some(({ type }) => isArray(type))) {
    const arrays = unified(args);
    const slots = arrays.map((_, position) => `$${position + 1}`);
    const template = `CASE WHEN ${slots.join(' IS NOT NULL AND ')} IS NOT NULL THEN flatten([${slots.join(', ')}]) END`;
    return native(arrays[0].type, template, ...arrays);
  }
  const parts = args.every(({ type }) => type === 'binary') ? args : args.map((arg) => asString(arg));
  if (parts.every(({ constant }) => typeof constant === 'string')) {
    return literal(parts.map(({ constant }) => constant).join(''), 'string');
  }
  return typed(parts[0].type, parts.map((_, position) => `$${position + 1}`).join(' || '), ...parts);
}

function concatWithSeparator([separator, ...args]: readonly Term[]): Term {
  const parts = args.map((arg) => asString(arg, isArray(arg.type) ? 'array<string>' : 'string'));
  if (parts.length > 0 && !parts.some(({ type }) => isArray(type))) {
    return { type: 'string', sql: `(concat_ws(${sqlList([separator, ...parts])}))` };
  }
  return hostWithNulls('concat_ws', 'string', [separator, ...parts], (between: string | null, ...values: Value[]) => {
    const texts = values.flat().filter((value) => value !== null);
    return between === null ? null : texts.join(between);
  });
}

/** What `strings.substring` gives, worked out by DuckDB. */
function substring([text, position, length]: readonly Term[]): Term {
  const start = '(CASE WHEN $2 > 0 THEN $2 - 1 WHEN $2 < 0 THEN length($1) + $2 WHEN $2 = 0 THEN 0 END)';
  const count = `greatest(least(${start}, 0) + $3, 0)`;
  const template = `CASE WHEN $2 + $3 IS NOT NULL THEN substring($1, greatest(${start}, 0) + 1, ${count}) END`;
  return native('string', template, text, cast(position, 'long'), cast(length, 'long'));
}

/** With two arguments, the characters to remove come first. */
function trimming(name: string, side: string): SqlFunction {
  const translate: Translate = (args) => typed('string', `${name}(${args[1] ? '$2, $1' : "$1, ' '"})`, ...args);
  const title = ([first, second]: readonly string[]): string =>
    second ? `TRIM(${side} ${first} FROM ${second})` : `${name}(${first})`;
  return scalar(name, 'string, string?', translate, { title });
}

function padding(name: string, side: 'left' | 'right'): SqlFunction {
  const padText = (text: string, length: number, filler = ' '): string => strings.padded(text, length, filler, side);
  const padBytes = (bytes: string, length: number, filler = '\0'): string => padText(bytes, length, filler);
  return scalar(name, 'text, int, text?', stringsOrBytes(inHost('string', padText), 'binary', padBytes), {
    title: ([text, length, filler = ' ']) => `${name}(${text}, ${length}, ${filler})`,
  });
}

const leftPart = stringsOrBytes(
  inEngine('string', 'left($1, CASE WHEN $2 < 0 THEN 0 ELSE $2 END)'),
  'binary',
  (bytes: string, length: number) => strings.substring(bytes, 1, length),
);

function search(name: string, engineName: string, method: 'includes' | 'startsWith' | 'endsWith'): SqlFunction {
  const inBytes = (bytes: string, part: string): boolean => bytes[method](part);
  return scalar(name, 'text, text', stringsOrBytes(inEngine('boolean', `${engineName}($1, $2)`), 'boolean', inBytes));
}

function elt(args: readonly Term[]): Term {
  if (areBytes(args)) return hostWithNulls('elt', 'binary', args, strings.chosen);
  return hostWithNulls('elt', 'string', asStrings(args), strings.chosen);
}

function repeated(text: string, times: number): string {
  strings.requireRoom(text.length * times);
  return text.repeat(Math.max(times, 0));
}

function locate(args: readonly Term[]): Term {
  return hostWithNulls('locate', 'int', args, (part: string | null, text: string | null, from: number | null) => {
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

function reverse([value]: readonly Term[]): Term {
  if (isArray(value.type)) return host('reverse', value.type, [value], (items: Value[]) => items.toReversed());
  if (value.type === 'binary') return host('reverse', 'binary', [value], (bytes: Uint8Array) => bytes.toReversed());
  return host('reverse', 'string', [asString(value)], (text: string) => [...text].reverse().join(''));
}

function formatString([format, ...args]: readonly Term[]): Term {
  const types = args.map(({ type }) => type);
  const write = formatter(constantOf<string>(format, 'the format'), types);
  return hostWithNulls('format', 'string', [format, ...args], (_, ...values: Value[]) => write(values));
}

function boundedDistance(a: string, b: string, most = Infinity): number {
  const distance = strings.editDistance(a, b);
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
  scalar('initcap', 'string', inHost('string', strings.initialCapitals)),
  scalar('concat', 'any...', concat),
  scalar('concat_ws', 'string, any...', concatWithSeparator),
  scalar('format_string printf', 'string, any...', formatString),
  scalar('substring substr', 'text, int, int = 2147483647', stringsOrBytes(substring, 'binary', strings.substring)),
  scalar('left', 'text, int', leftPart),
  scalar('right', 'string, int', inEngine('string', 'right($1, CASE WHEN $2 < 0 THEN 0 ELSE $2 END)')),
  scalar('substring_index', 'string, string, int', inHost('string', strings.substringIndex)),
  scalar('split_part', 'string, string, int', inHost('string', strings.splitPart)),
  trimming('trim', 'BOTH'),
  trimming('ltrim', 'LEADING'),
  trimming('rtrim', 'TRAILING'),
  scalar('btrim', 'string, string?', (args) => typed('string', `trim($1, ${args[1] ? '$2' : "' '"})`, ...args)),
  padding('lpad', 'left'),
  padding('rpad', 'right'),
  scalar('repeat', 'string, int', inHost('string', repeated)),
  scalar(
    'space',
    'int',
    inHost('string', (count: number) => repeated(' ', count)),
  ),
  scalar('reverse', 'any', reverse),
  scalar('replace', "string, string, string = ''", inEngine('string', 'replace($1, $2, $3)')),
  scalar('translate', 'string, string, string', inHost('string', strings.translated)),
  scalar(
    'overlay',
    'text, text, int, int = -1',
    stringsOrBytes(inHost('string', strings.overlay), 'binary', strings.overlay),
  ),
  scalar('elt', 'int, text, text...', elt),
  scalar('mask', "string, string = 'X', string = 'x', string = 'n', string = NULL", (args) =>
    hostWithNulls('mask', 'string', args, strings.masked),
  ),
  scalar('instr', 'string, string', inEngine('int', 'instr($1, $2)')),
  scalar('locate position', 'string, string, int = 1', locate),
  scalar('find_in_set', 'string, string', inHost('int', findInSet)),
  search('contains', 'contains', 'includes'),
  search('startswith', 'starts_with', 'startsWith'),
  search('endswith', 'ends_with', 'endsWith'),
  scalar('ascii', 'string', inEngine('int', 'ascii($1)')),
  scalar(
    'chr char',
    'long',
    inHost('string', (code: bigint) => (code < 0n ? '' : String.fromCharCode(Number(code % 256n)))),
  ),
  scalar('levenshtein', 'string, string, int?', inHost('int', boundedDistance)),
  scalar('soundex', 'string', inHost('string', strings.soundex)),
];
