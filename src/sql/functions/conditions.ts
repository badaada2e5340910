// Conditions, nulls, and the casts that are written as calls.
import { cast, requireScalar, toCommonType } from '../translate/casts.ts';
import { caseWhen, comparison } from '../translate/operators.ts';
import {
  fromTemplate,
  literal,
  placeholder,
  raiseConcatSql,
  sqlList,
  type TypedExpr,
} from '../translate/typed-expr.ts';
import { decimalType, type SqlType, typeName } from '../translate/types.ts';
import { inDuckDb, type SqlFunction, scalar, type Translate, typed } from './define.ts';

function ofOneType(name: string, args: readonly TypedExpr[]): TypedExpr {
  const exprs = toCommonType(args);
  return { type: exprs[0].type, sql: `(${name}(${sqlList(exprs)}))` };
}

const coalesce = (args: readonly TypedExpr[]): TypedExpr => ofOneType('coalesce', args);
const ZERO = literal(0, 'int');

const greatestOrLeast: Translate = (args, { name }) => {
  for (const { type } of args) requireScalar(type);
  return ofOneType(name, args);
};

function nullIf(value: TypedExpr, other: TypedExpr): TypedExpr {
  const isSame = comparison('=', placeholder(value, 1), placeholder(other, 2));
  return fromTemplate(value.type, `CASE WHEN ${isSame.sql} THEN NULL ELSE $1 END`, value, other);
}

function nanvl(args: readonly TypedExpr[]): TypedExpr {
  const type = args.every((arg) => arg.type === 'float') ? 'float' : 'double';
  return fromTemplate(type, 'CASE WHEN isnan($1) THEN $2 ELSE $1 END', ...args.map((arg) => cast(arg, type)));
}

export const CONDITIONS: readonly SqlFunction[] = [
  scalar('if', 'any, any, any', caseWhen, { displayName: (displayNames) => `(IF(${displayNames.join(', ')}))` }),
  scalar('coalesce', 'any, any...', coalesce),
  scalar('nvl ifnull', 'any, any', coalesce),
  scalar('nvl2', 'any, any, any', ([x, known, unknown]) =>
    caseWhen([fromTemplate('boolean', '$1 IS NOT NULL', x), known, unknown]),
  ),
  scalar('nullif', 'value, value', ([value, other]) => nullIf(value, other)),
  scalar('nullifzero', 'number', ([value]) => nullIf(value, ZERO)),
  scalar('zeroifnull', 'number', ([value]) => coalesce([value, ZERO])),
  scalar('nanvl', 'number, number', nanvl),
  scalar('isnan', 'double', inDuckDb('boolean', 'coalesce(isnan($1), FALSE)')),
  scalar('isnull', 'any', inDuckDb('boolean', '$1 IS NULL'), { displayName: ([x]) => `(${x} IS NULL)` }),
  scalar('isnotnull', 'any', inDuckDb('boolean', '$1 IS NOT NULL'), { displayName: ([x]) => `(${x} IS NOT NULL)` }),
  scalar('equal_null', 'value, value', ([a, b]) => comparison('<=>', a, b)),
  scalar('greatest least', 'value, value, value...', greatestOrLeast),
  scalar('raise_error', 'string', ([text]) => typed('null', raiseConcatSql(['$1'], 'the statement raised this'), text)),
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
    scalar(typeName(type).replace(/\(.*/, ''), 'any', ([x]) => cast(x, type), { displayName: ([x]) => x }),
  ),
  scalar('typeof', 'any', ([x]) => literal(typeName(x.type), 'string')),
];
