// Casts as Spark's ANSI mode has them: a value that does not fit is an error, or null for try_cast.

import { DataError } from '../../errors.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import { decimalOf, rescaled, toPrecision } from '../udfs/decimals.ts';
import { textOf, textParser } from '../udfs/text-casts.ts';
import { membersIn, structOf } from './nested.ts';
import { fromTemplate, literal, type TypedExpr } from './typed-expr.ts';
import {
  bitsOf,
  decimalSizeOf,
  duckDbType,
  elementOf,
  holdsType,
  isArray,
  isAtomic,
  isDecimal,
  isFloating,
  isIntegral,
  isInterval,
  isMap,
  isNested,
  isNumber,
  isStruct,
  isTime,
  isYearMonth,
  itemOf,
  leafOf,
  membersOf,
  type SqlType,
  typeName,
  UNIT_SIZES,
  unitSizeOf,
  widerType,
} from './types.ts';
import { nullOnError, udfCall } from './udf-calls.ts';

/** From here on a double rounds to an infinite float, which DuckDB refuses to make. */
const FLOAT_OVERFLOW = '3.4028235677973366e38';
/** DuckDB divides a decimal's units by a power of ten, which rounds correctly only up to this many digits. */
const EXACT_DIGITS = 15;

function duckDbCast(expr: TypedExpr, type: SqlType, isTry: boolean, template = '$1'): TypedExpr {
  return fromTemplate(type, `${isTry ? 'TRY_CAST' : 'CAST'}(${template} AS ${duckDbType(type)})`, expr);
}

function castToString(expr: TypedExpr): TypedExpr | undefined {
  const { type } = expr;
  if (type === 'json') return { sql: expr.sql, type: 'string' };
  if (holdsType(type, (part) => part === 'vector' || part === 'json')) return undefined;
  if (expr.constant === undefined && (isIntegral(type) || type === 'boolean')) return duckDbCast(expr, 'string', false);
  return udfCall('to text', 'string', [expr], (value) => textOf(value, type));
}

function castFromString(expr: TypedExpr, type: SqlType, isTry: boolean): TypedExpr | undefined {
  if (type === 'binary') return fromTemplate(type, 'encode($1)', expr);
  if (!isAtomic(type)) return undefined;
  const parse = textParser(type, isTry);
  return udfCall(`from text ${isTry}`, type, [expr], isTry && isDecimal(type) ? nullOnError(parse) : parse);
}

/** Casts a literal now, so that it stays a constant for the functions that require one. */
function castNumberLiteral({ constant, type: from }: TypedExpr, type: SqlType): TypedExpr | undefined {
  if (constant === undefined || constant === null) return undefined;
  if (isFloating(type)) return literal(type === 'float' ? Math.fround(Number(constant)) : Number(constant), type);
  if (!isIntegral(from) || !isIntegral(type)) return undefined;
  const whole = BigInt(constant as number | bigint);
  if (BigInt.asIntN(bitsOf(type), whole) !== whole) return undefined;
  return literal(type === 'long' ? whole : Number(whole), type);
}

function castNumber(expr: TypedExpr, type: SqlType, isTry: boolean): TypedExpr {
  const from = expr.type;
  if (isIntegral(type)) return duckDbCast(expr, type, isTry, isIntegral(from) ? '$1' : 'trunc($1)');
  if (isDecimal(type) && isFloating(from)) {
    const digits = decimalSizeOf(type);
    const convert = (value: number) => (Number.isFinite(value) ? toPrecision(decimalOf(value), digits) : null);
    return udfCall(`to decimal ${isTry}`, type, [expr], isTry ? nullOnError(convert) : convert);
  }
  if (isFloating(type) && isDecimal(from) && (type === 'float' || decimalSizeOf(from).precision > EXACT_DIGITS)) {
    return duckDbCast(expr, type, false, 'CAST($1 AS VARCHAR)');
  }
  if (type !== 'float' || from !== 'double') return duckDbCast(expr, type, isTry);
  return duckDbCast(expr, type, false, `CASE WHEN abs($1) >= ${FLOAT_OVERFLOW} THEN $1 * 'inf'::DOUBLE ELSE $1 END`);
}

function castTime(expr: TypedExpr, type: SqlType, isTry: boolean): TypedExpr | undefined {
  const from = expr.type;
  if (isTime(from) && isTime(type)) return duckDbCast(expr, type, isTry);
  if (from === 'timestamp' && isNumber(type)) {
    const seconds = isIntegral(type)
      ? fromTemplate('long', "epoch_us(date_trunc('second', $1)) // 1000000", expr)
      : fromTemplate('double', 'epoch_us($1) / 1e6', expr);
    return cast(seconds, type, isTry);
  }
  if (!isNumber(from) || type !== 'timestamp') return undefined;
  const micros = isFloating(from)
    ? fromTemplate('double', '$1 * 1e6', cast(expr, 'double'))
    : fromTemplate('decimal(38,6)', 'CAST($1 AS DECIMAL(38,12)) * 1000000', expr);
  return fromTemplate(type, 'make_timestamp($1)', cast(micros, 'long', isTry));
}

function castInterval(expr: TypedExpr, type: SqlType, isTry: boolean): TypedExpr | undefined {
  const size = unitSizeOf(expr.type);
  if (isInterval(type) && isYearMonth(type) === isYearMonth(expr.type)) {
    const kept = unitSizeOf(type);
    return kept <= size ? { ...expr, type } : duckDbCast(expr, type, false, `$1 // ${kept} * ${kept}`);
  }
  if (isIntegral(type)) return duckDbCast(expr, type, isTry, `$1 // ${size}`);
  if (!isDecimal(type)) return undefined;
  const count = size === UNIT_SIZES.second ? 'CAST($1 AS DECIMAL(20,0)) * 0.000001' : `$1 // ${size}`;
  return duckDbCast(expr, type, isTry, count);
}

/** The number counts the interval's finest unit. Only seconds keep a fraction. */
function castToInterval(expr: TypedExpr, type: SqlType, isTry: boolean): TypedExpr | undefined {
  if (!isIntegral(expr.type) && !isDecimal(expr.type)) return undefined;
  const size = BigInt(unitSizeOf(type));
  const bits = isYearMonth(type) ? 32 : 64;
  const convert = (value: number | bigint | string): Value => {
    const { unscaled, scale } = decimalOf(value);
    const exact = rescaled({ unscaled: unscaled * size, scale }, 0).unscaled;
    const amount = exact - (size === BigInt(UNIT_SIZES.second) ? 0n : exact % size);
    if (BigInt.asIntN(bits, amount) !== amount) throw new DataError(`overflow: ${value} does not fit in ${type}`);
    return bits === 32 ? Number(amount) : amount;
  };
  return udfCall(`to interval ${isTry}`, type, [expr], isTry ? nullOnError(convert) : convert);
}

/** Members are matched by position. */
function castStruct(expr: TypedExpr, type: SqlType, isTry: boolean): TypedExpr | undefined {
  const [members, wanted] = [membersIn('$1', expr.type), membersOf(type)];
  if (members.length !== wanted.length) return undefined;
  const names = wanted.map(({ name }) => name);
  const converted = members.map((member, at) => cast(member, wanted[at].type, isTry));
  return fromTemplate(type, `CASE WHEN $1 IS NOT NULL THEN ${structOf(names, converted).sql} END`, expr);
}

function convert(expr: TypedExpr, type: SqlType, isTry: boolean): TypedExpr | undefined {
  const from = expr.type;
  if (type === 'string') return castToString(expr);
  if (from === 'string') return castFromString(expr, type, isTry);
  if (isNumber(from) && isNumber(type)) return castNumberLiteral(expr, type) ?? castNumber(expr, type, isTry);
  if (from === 'boolean' && isNumber(type)) return duckDbCast(expr, type, isTry, 'CAST($1 AS INTEGER)');
  if (isNumber(from) && type === 'boolean') return fromTemplate(type, '$1 <> 0', expr);
  if (isInterval(from)) return castInterval(expr, type, isTry);
  if (isInterval(type)) return castToInterval(expr, type, isTry);
  if (isStruct(from) && isStruct(type)) return castStruct(expr, type, isTry);
  const areLists = (isArray(from) && isArray(type)) || (isMap(from) && isMap(type));
  if (!areLists) return castTime(expr, type, isTry);
  const item = cast({ sql: 'item', type: elementOf(from) }, elementOf(type), isTry);
  return fromTemplate(type, 'list_transform($1, lambda item: $2)', expr, item);
}

export function cast(expr: TypedExpr, type: SqlType, isTry = false): TypedExpr {
  if (expr.type === type) return expr;
  // An expression of the null type is always null, but it may be a call of raise_error.
  if (expr.type === 'null') return expr.constant === null ? literal(null, type) : duckDbCast(expr, type, false);
  const result = convert(expr, type, isTry);
  if (result) return expr.constant === null ? literal(null, type) : result;
  const hint = expr.type === 'vector' ? 'vector_to_array(x) gives its numbers' : undefined;
  throw new AnalysisError(`${typeName(expr.type)} cannot be cast to ${typeName(type)}`, hint);
}

/** Whether Spark casts a function's argument to this type implicitly. */
export function castsImplicitly(from: SqlType, type: SqlType): boolean {
  if (from === type || from === 'null') return true;
  if (from === 'json' && type === 'string') return true;
  if (from === 'string' || type === 'string') return isAtomic(from) && isAtomic(type);
  if (isArray(from) && isArray(type)) return castsImplicitly(itemOf(from), itemOf(type));
  return (isNumber(from) && isNumber(type)) || (isTime(from) && isTime(type));
}

export function commonType(exprs: readonly TypedExpr[]): SqlType {
  let type: SqlType = 'null';
  for (const expr of exprs) {
    const wider = widerType(type, expr.type);
    if (!wider) {
      throw new AnalysisError(
        `${typeName(type)} and ${typeName(expr.type)} do not go together`,
        'cast one to the other',
      );
    }
    type = wider;
  }
  return type;
}

/** Casts all the expressions to their common type. */
export function toCommonType(exprs: readonly TypedExpr[]): TypedExpr[] {
  const type = commonType(exprs);
  return exprs.map((expr) => cast(expr, type));
}

/** Throws unless the value can be compared, sorted or grouped by. */
export function comparable<T extends TypedExpr>(expr: T): T {
  if (holdsType(expr.type, isMap)) throw new AnalysisError('maps cannot be compared', 'compare map_entries(x)');
  if (leafOf(expr.type) !== 'json') return expr;
  throw new AnalysisError(
    'a struct or a map of unknown type can only be passed along',
    'string(x) gives its JSON text',
  );
}

/** A value that DuckDB sorts as Spark sorts this one: within an array or a struct, a null comes first. */
export function sortable(expr: TypedExpr): TypedExpr {
  if (expr.type === 'vector') throw new AnalysisError('vectors have no order', 'see vector_to_array');
  if (isStruct(expr.type)) {
    const keys = membersIn('$1', expr.type).map((member, at) => {
      return `known${at} := ${member.sql} IS NOT NULL, value${at} := ${sortable(member).sql}`;
    });
    return fromTemplate(expr.type, `CASE WHEN $1 IS NOT NULL THEN struct_pack(${keys.join(', ')}) END`, expr);
  }
  if (!isArray(expr.type)) return comparable(expr);
  const item = sortable({ sql: 'item', type: itemOf(expr.type) });
  return fromTemplate(
    expr.type,
    'list_transform($1, lambda item: struct_pack(known := item IS NOT NULL, value := $2))',
    expr,
    item,
  );
}

/** Throws for a type that DuckDB orders otherwise than Spark, where no separate sort key can be given. */
export function requireScalar(type: SqlType): void {
  if (isArray(type) || isNested(type) || type === 'vector' || type === 'json') {
    throw new AnalysisError(`this cannot sort values of ${typeName(type)}`);
  }
}
