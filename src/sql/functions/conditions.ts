// Conditions, nulls, and the casts that are written as calls.
import { cast, requireSingle, unified } from '../translate/casts.ts';
import { choice, comparison } from '../translate/operators.ts';
import { failureOf, literal, native, placeholder, sqlList, type Term } from '../translate/terms.ts';
import { decimalType, type SqlType, typeName } from '../translate/types.ts';
import { inEngine, type SqlFunction, scalar, type Translate, typed } from './define.ts';

function ofOneType(name: string, args: readonly Term[]): Term {
  const terms = unified(args);
  return { type: terms[0].type, sql: `(${name}(${sqlList(terms)}))` };
}

const coalesce = (args: readonly Term[]): Term => ofOneType('coalesce', args);
const ZERO = literal(0, 'int');

const extreme: Translate = (args, { name }) => {
  for (const { type } of args) requireSingle(type);
  return ofOneType(name, args);
};

function nullIf(value: Term, other: Term): Term {
  const isSame = comparison('=', placeholder(value, 1), placeholder(other, 2));
  return native(value.type, `CASE WHEN ${isSame.sql} THEN NULL ELSE $1 END`, value, other);
}

function unlessNaN(args: readonly Term[]): Term {
  const type = args.every((arg) => arg.type === 'float') ? 'float' : 'double';
  return native(type, 'CASE WHEN isnan($1) THEN $2 ELSE $1 END', ...args.map((arg) => cast(arg, type)));
}

export const CONDITIONS: readonly SqlFunction[] = [
  scalar('if', 'any, any, any', choice, { title: (titles) => `(IF(${titles.join(', ')}))` }),
  scalar('coalesce', 'any, any...', coalesce),
  scalar('nvl ifnull', 'any, any', coalesce),
  scalar('nvl2', 'any, any, any', ([x, known, unknown]) =>
    choice([native('boolean', '$1 IS NOT NULL', x), known, unknown]),
  ),
  scalar('nullif', 'value, value', ([value, other]) => nullIf(value, other)),
  scalar('nullifzero', 'number', ([value]) => nullIf(value, ZERO)),
  scalar('zeroifnull', 'number', ([value]) => coalesce([value, ZERO])),
  scalar('nanvl', 'number, number', unlessNaN),
  scalar('isnan', 'double', inEngine('boolean', 'coalesce(isnan($1), FALSE)')),
  scalar('isnull', 'any', inEngine('boolean', '$1 IS NULL'), { title: ([x]) => `(${x} IS NULL)` }),
  scalar('isnotnull', 'any', inEngine('boolean', '$1 IS NOT NULL'), { title: ([x]) => `(${x} IS NOT NULL)` }),
  scalar('equal_null', 'value, value', ([a, b]) => comparison('<=>', a, b)),
  scalar('greatest least', 'value, value, value...', extreme),
  scalar('raise_error', 'string', ([text]) => typed('null', failureOf(['$1'], 'the statement raised this'), text)),
];

const CASTS: readonly SqlType[] = [
  'boolean',
  'byte',
  'short',
  'int',
  'long',
  'float',
  'double',
  decimalType(10, 0),
  'string',
  'binary',
  'date',
  'timestamp',
];

export const CONVERSIONS: readonly SqlFunction[] = [
  ...CASTS.map((type) =>
    scalar(typeName(type).replace(/\(.*/, ''), 'any', ([x]) => cast(x, type), { title: ([x]) => x }),
  ),
  scalar('typeof', 'any', ([x]) => literal(typeName(x.type), 'string')),
];
