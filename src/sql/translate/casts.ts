// Casts as Spark's ANSI mode has them: a value that does not fit is an error, or null for try_cast.

import { Refusal } from '../problems.ts';
import { decimalOf, fitted } from '../udfs/decimals.ts';
import { textOf, textParser } from '../udfs/text-casts.ts';
import { host, orNull } from './hosts.ts';
import { literal, native, type Term } from './terms.ts';
import {
  bitsOf,
  digitsOf,
  engineType,
  isArray,
  isAtomic,
  isDecimal,
  isFloating,
  isInterval,
  isMonths,
  isNumber,
  isTime,
  isWhole,
  itemOf,
  leafOf,
  type SqlType,
  typeName,
  unitSizeOf,
  widerType,
} from './types.ts';

/** From here on a double rounds to an infinite float, which DuckDB refuses to make. */
const FLOAT_OVERFLOW = '3.4028235677973366e38';
/** DuckDB divides a decimal's units by a power of ten, which rounds correctly only up to this many digits. */
const EXACT_DIGITS = 15;

function engineCast(term: Term, type: SqlType, lenient: boolean, template = '$1'): Term {
  return native(type, `${lenient ? 'TRY_CAST' : 'CAST'}(${template} AS ${engineType(type)})`, term);
}

function castToString(term: Term): Term | undefined {
  const { type } = term;
  if (!isAtomic(leafOf(type)) && leafOf(type) !== 'null') return undefined;
  if (term.constant === undefined && (isWhole(type) || type === 'boolean')) return engineCast(term, 'string', false);
  return host('to text', 'string', [term], (value) => textOf(value, type));
}

function castFromString(term: Term, type: SqlType, lenient: boolean): Term | undefined {
  if (type === 'binary') return native(type, 'encode($1)', term);
  if (!isAtomic(type)) return undefined;
  const parse = textParser(type, lenient);
  return host(`from text ${lenient}`, type, [term], lenient && isDecimal(type) ? orNull(parse) : parse);
}

/** Keeps a literal one, for the functions that need theirs before any data. */
function castNumberLiteral({ constant, type: from }: Term, type: SqlType): Term | undefined {
  if (constant === undefined || constant === null) return undefined;
  if (isFloating(type)) return literal(type === 'float' ? Math.fround(Number(constant)) : Number(constant), type);
  if (!isWhole(from) || !isWhole(type)) return undefined;
  const whole = BigInt(constant as number | bigint);
  if (BigInt.asIntN(bitsOf(type), whole) !== whole) return undefined;
  return literal(type === 'long' ? whole : Number(whole), type);
}

function castNumber(term: Term, type: SqlType, lenient: boolean): Term {
  const from = term.type;
  if (isWhole(type)) return engineCast(term, type, lenient, isWhole(from) ? '$1' : 'trunc($1)');
  if (isDecimal(type) && isFloating(from)) {
    const digits = digitsOf(type);
    const convert = (value: number) => (Number.isFinite(value) ? fitted(decimalOf(value), digits) : null);
    return host(`to decimal ${lenient}`, type, [term], lenient ? orNull(convert) : convert);
  }
  if (isFloating(type) && isDecimal(from) && (type === 'float' || digitsOf(from).precision > EXACT_DIGITS)) {
    return engineCast(term, type, false, 'CAST($1 AS VARCHAR)');
  }
  if (type !== 'float' || from !== 'double') return engineCast(term, type, lenient);
  return engineCast(term, type, false, `CASE WHEN abs($1) >= ${FLOAT_OVERFLOW} THEN $1 * 'inf'::DOUBLE ELSE $1 END`);
}

function castTime(term: Term, type: SqlType, lenient: boolean): Term | undefined {
  const from = term.type;
  if (isTime(from) && isTime(type)) return engineCast(term, type, lenient);
  if (from === 'timestamp' && isNumber(type)) {
    const seconds = isWhole(type)
      ? native('long', "epoch_us(date_trunc('second', $1)) // 1000000", term)
      : native('double', 'epoch_us($1) / 1e6', term);
    return cast(seconds, type, lenient);
  }
  if (!isNumber(from) || type !== 'timestamp') return undefined;
  const micros = isFloating(from)
    ? native('double', '$1 * 1e6', cast(term, 'double'))
    : native('decimal(38,6)', 'CAST($1 AS DECIMAL(38,12)) * 1000000', term);
  return native(type, 'make_timestamp($1)', cast(micros, 'long', lenient));
}

function castInterval(term: Term, type: SqlType, lenient: boolean): Term | undefined {
  if (isInterval(type) && isMonths(type) === isMonths(term.type)) return { ...term, type };
  if (!isWhole(type)) return undefined;
  return engineCast(term, type, lenient, `$1 // ${unitSizeOf(term.type)}`);
}

function convert(term: Term, type: SqlType, lenient: boolean): Term | undefined {
  const from = term.type;
  if (type === 'string') return castToString(term);
  if (from === 'string') return castFromString(term, type, lenient);
  if (isNumber(from) && isNumber(type)) return castNumberLiteral(term, type) ?? castNumber(term, type, lenient);
  if (from === 'boolean' && isNumber(type)) return engineCast(term, type, lenient, 'CAST($1 AS INTEGER)');
  if (isNumber(from) && type === 'boolean') return native(type, '$1 <> 0', term);
  if (isInterval(from)) return castInterval(term, type, lenient);
  if (!isArray(from) || !isArray(type)) return castTime(term, type, lenient);
  const item = cast({ sql: 'item', type: itemOf(from) }, itemOf(type), lenient);
  return native(type, 'list_transform($1, lambda item: $2)', term, item);
}

export function cast(term: Term, type: SqlType, lenient = false): Term {
  if (term.type === type) return term;
  // A term of no type is always null, but it may be a call of raise_error.
  if (term.type === 'null') return term.constant === null ? literal(null, type) : engineCast(term, type, false);
  const result = convert(term, type, lenient);
  if (result) return term.constant === null ? literal(null, type) : result;
  const hint = term.type === 'vector' ? 'vector_to_array(x) gives its numbers' : undefined;
  throw new Refusal(`${typeName(term.type)} cannot be cast to ${typeName(type)}`, hint);
}

/** Whether Spark casts an argument for a function unasked. */
export function castsImplicitly(from: SqlType, type: SqlType): boolean {
  if (from === type || from === 'null') return true;
  if (from === 'string' || type === 'string') return isAtomic(from) && isAtomic(type);
  if (isArray(from) && isArray(type)) return castsImplicitly(itemOf(from), itemOf(type));
  return (isNumber(from) && isNumber(type)) || (isTime(from) && isTime(type));
}

export function commonType(terms: readonly Term[]): SqlType {
  let type: SqlType = 'null';
  for (const term of terms) {
    const wider = widerType(type, term.type);
    if (!wider) {
      throw new Refusal(`${typeName(type)} and ${typeName(term.type)} do not go together`, 'cast one to the other');
    }
    type = wider;
  }
  return type;
}

/** The terms, all brought to one type. */
export function unified(terms: readonly Term[]): Term[] {
  const type = commonType(terms);
  return terms.map((term) => cast(term, type));
}

/** For a value that is compared, sorted or grouped by. */
export function comparable<T extends Term>(term: T): T {
  if (leafOf(term.type) !== 'json') return term;
  throw new Refusal('a struct or a map can only be passed along');
}

/** A value that DuckDB sorts as Spark sorts this one: within an array, a null comes first. */
export function sortable(term: Term): Term {
  if (term.type === 'vector') throw new Refusal('vectors have no order', 'see vector_to_array');
  if (!isArray(term.type)) return comparable(term);
  const item = sortable({ sql: 'item', type: itemOf(term.type) });
  return native(
    term.type,
    'list_transform($1, lambda item: struct_pack(known := item IS NOT NULL, value := $2))',
    term,
    item,
  );
}

/** For a function that sorts the values themselves, where there is no place for `sortable`. */
export function requireSingle(type: SqlType): void {
  if (isArray(type) || type === 'vector' || type === 'json') {
    throw new Refusal(`this cannot sort values of ${typeName(type)}`);
  }
}
