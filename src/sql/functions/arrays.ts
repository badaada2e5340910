// Spark's functions of arrays and vectors.
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import { addMonths, asCount } from '../translate/arithmetic.ts';
import { cast, castsImplicitly, commonType, comparable, sortable, toCommonType } from '../translate/casts.ts';
import { outOfBounds, valueForKey } from '../translate/operators.ts';
import { constantOf, fromTemplate, literal, raiseSql, sqlList, type TypedExpr } from '../translate/typed-expr.ts';
import {
  arrayType,
  duckDbType,
  isArray,
  isIntegral,
  isInterval,
  isMap,
  isNested,
  isTime,
  isYearMonth,
  itemOf,
  type SqlType,
  typeName,
  UNIT_SIZES,
} from '../translate/types.ts';
import { type UdfBody, udfCall, udfCallWithNulls } from '../translate/udf-calls.ts';
import * as arrays from '../udfs/arrays.ts';
import { asUdf, generator, inDuckDb, type SqlFunction, scalar, type Translate, typed } from './define.ts';

export function arrayOf(args: readonly TypedExpr[]): TypedExpr {
  const type = arrayType(commonType(args));
  return { type, items: args, sql: `(CAST([${sqlList(toCommonType(args))}] AS ${duckDbType(type)}))` };
}

/** Casts an array's items and a single item to their common type. */
function withItem([array, item]: readonly TypedExpr[]): [TypedExpr, TypedExpr] {
  const type = commonType([{ sql: '', type: itemOf(array.type) }, item]);
  // With no constant, a decimal reaches JavaScript as DuckDB spells the array's items: `.5`, not `0.5`.
  return [comparable(cast(array, arrayType(type))), { type, sql: cast(item, type).sql }];
}

function onItem(type: SqlType | 'same', template: string): Translate {
  return (args, context) => inDuckDb(type, template)(withItem(args), context);
}

function onTwoArrays(type: SqlType | 'same', compute: UdfBody): Translate {
  return (args, context) => asUdf(type, compute)(toCommonType(args), context);
}

function toItem(template: string): Translate {
  return (args) => fromTemplate(itemOf(args[0].type), template, ...args);
}

function elementAt(template: string): Translate {
  return ([holder, key], context) => {
    if (isMap(holder.type)) return valueForKey(holder, key);
    if (!castsImplicitly(key.type, 'int')) throw new AnalysisError(`an index cannot be of type ${typeName(key.type)}`);
    return toItem(template)([holder, cast(key, 'int')], context);
  };
}

/** Structs and arrays are sorted by a key that has their nulls first, and then taken out of it again. */
function sortedItems(array: TypedExpr, order: string): TypedExpr {
  const item = { sql: 'item', type: itemOf(array.type) };
  const key = sortable(item);
  if (key === item) return fromTemplate(array.type, `list_sort($1, ${order})`, array);
  const keyed = 'list_transform($1, lambda item: CASE WHEN item IS NOT NULL THEN struct_pack(k := $2, v := item) END)';
  return fromTemplate(array.type, `list_transform(list_sort(${keyed}, ${order}), lambda item: item.v)`, array, key);
}

function extremeItem(name: 'min' | 'max'): Translate {
  return ([array]) => {
    const type = itemOf(array.type);
    if (!isNested(type) && !isArray(type))
      return fromTemplate(sortable({ sql: '', type }).type, `list_${name}($1)`, array);
    return fromTemplate(type, '$1[1]', sortedItems(array, `'${name === 'min' ? 'ASC' : 'DESC'}', 'NULLS LAST'`));
  };
}

const NO_INDEX_ZERO = `WHEN $1 IS NULL THEN NULL WHEN $2 = 0 THEN ${raiseSql('element_at has no index 0', 'the first is 1')}`;
const BEYOND_THE_END = `WHEN abs(CAST($2 AS BIGINT)) > len($1) THEN ${outOfBounds('try_element_at gives null instead')}`;

const sortArray: Translate = ([array, ascending]) => {
  const order = constantOf(ascending, 'the direction') ? "'ASC', 'NULLS FIRST'" : "'DESC', 'NULLS LAST'";
  return sortedItems(array, order);
};

/** `step` is 1 or -1 unless it is given. */
function integralSequence(start: TypedExpr, stop: TypedExpr, step?: TypedExpr): TypedExpr {
  const [first, last] = [cast(start, 'long'), cast(stop, 'long')];
  const stride = step ? cast(step, 'long') : typed('long', 'CASE WHEN $1 <= $2 THEN 1 ELSE -1 END', first, last);
  const checked = udfCall('steps', 'long', [first, last, stride], arrays.requireSteps);
  return fromTemplate('array<long>', 'generate_series($1, $2, $3)', first, last, checked);
}

function dateSequence(start: TypedExpr, stop: TypedExpr, step?: TypedExpr): TypedExpr {
  if (step && step.type !== 'interval day' && !isYearMonth(step.type)) {
    throw new AnalysisError('dates take steps of days or months');
  }
  if (!step || !isYearMonth(step.type)) {
    const days = step && fromTemplate('long', `$1 // ${UNIT_SIZES.day}`, step);
    const offsets = integralSequence(literal(0n, 'long'), fromTemplate('long', '$2 - $1', start, stop), days);
    return fromTemplate('array<date>', 'list_transform($1, lambda days: $2 + CAST(days AS INTEGER))', offsets, start);
  }
  const months = fromTemplate('long', "date_diff('month', $1, $2)", start, stop);
  const offsets = integralSequence(literal(0n, 'long'), months, { sql: step.sql, type: 'int' });
  const date = addMonths(start, { sql: 'CAST(months AS INTEGER)', type: 'int' });
  const template = 'list_filter(list_transform($1, lambda months: $2), lambda day: (day - $3) * sign($4) <= 0)';
  return fromTemplate('array<date>', template, offsets, date, stop, step);
}

function timestampSequence(start: TypedExpr, stop: TypedExpr, step: TypedExpr | undefined): TypedExpr {
  if (step && (!isInterval(step.type) || isYearMonth(step.type))) {
    throw new AnalysisError(`a sequence of timestamps with a step of ${typeName(step.type)} is not supported`);
  }
  const [first, last] = [start, stop].map((time) => fromTemplate('long', 'epoch_us($1)', cast(time, 'timestamp')));
  const oneDay = fromTemplate('long', `CASE WHEN $1 <= $2 THEN 1 ELSE -1 END * ${UNIT_SIZES.day}`, first, last);
  const micros = integralSequence(first, last, step ? asCount(step) : oneDay);
  return fromTemplate('array<timestamp>', 'list_transform($1, lambda item: make_timestamp(item))', micros);
}

function sequence([start, stop, step]: readonly TypedExpr[]): TypedExpr {
  if (start.type === 'date' && stop.type === 'date') return dateSequence(start, stop, step);
  if (isTime(start.type) && isTime(stop.type)) return timestampSequence(start, stop, step);
  const type = step && isInterval(step.type) ? start.type : commonType(step ? [start, stop, step] : [start, stop]);
  if (!isIntegral(type) || (step && isInterval(step.type))) {
    throw new AnalysisError(`a sequence of ${typeName(type)} is not supported`);
  }
  return cast(integralSequence(start, stop, step), arrayType(type));
}

function insert([array, position, item]: readonly TypedExpr[]): TypedExpr {
  const [items, added] = withItem([array, item]);
  return udfCallWithNulls('insert', items.type, [items, position, added], arrays.insert);
}

function flatten([array]: readonly TypedExpr[]): TypedExpr {
  if (!isArray(itemOf(array.type))) throw new AnalysisError('flatten takes an array of arrays');
  return udfCall('flatten', itemOf(array.type), [array], arrays.flatten);
}

function vectorToArray([vector, precision]: readonly TypedExpr[]): TypedExpr {
  const name = precision ? constantOf(precision, 'the type') : 'float64';
  if (name !== 'float64' && name !== 'float32') throw new AnalysisError("the type must be 'float64' or 'float32'");
  if (vector.type !== 'vector' && !isArray(vector.type))
    throw new AnalysisError(`${typeName(vector.type)} is no vector`);
  const items =
    vector.type === 'vector' ? udfCall('vector_to_array', 'array<double>', [vector], arrays.denseItems) : vector;
  return cast(items, name === 'float32' ? 'array<float>' : 'array<double>');
}

const CONTAINS = `CASE WHEN $2 IS NULL THEN NULL WHEN list_contains($1, $2) THEN TRUE
  WHEN list_count($1) = len($1) THEN FALSE END`;
const POSITION = 'CASE WHEN $1 IS NOT NULL AND $2 IS NOT NULL THEN coalesce(list_position($1, $2), 0) END';

export const ARRAYS: readonly SqlFunction[] = [
  scalar('array', 'any...', arrayOf),
  scalar('array_repeat', 'any, int', (args) =>
    udfCallWithNulls('repeat', arrayType(args[0].type), args, arrays.repeat),
  ),
  scalar('sequence', 'any, any, any?', sequence),
  scalar('size cardinality array_size', 'collection', ([array]) =>
    typed('int', array.size ? '$1' : 'len($1)', array.size ?? array),
  ),
  scalar('element_at', 'collection, any', elementAt(`CASE ${NO_INDEX_ZERO} ${BEYOND_THE_END} ELSE $1[$2] END`)),
  scalar('try_element_at', 'collection, any', elementAt(`CASE ${NO_INDEX_ZERO} ELSE $1[$2] END`)),
  scalar('get', 'array, int', toItem('CASE WHEN $2 >= 0 THEN $1[CAST($2 AS BIGINT) + 1] END')),
  scalar('slice', 'array, int, int', asUdf('same', arrays.slice)),
  scalar('array_contains', 'array, value', onItem('boolean', CONTAINS)),
  scalar('array_position', 'array, value', onItem('long', POSITION)),
  scalar('array_append', 'array, value', onItem('same', 'CASE WHEN $1 IS NOT NULL THEN list_append($1, $2) END')),
  scalar('array_prepend', 'array, value', onItem('same', 'CASE WHEN $1 IS NOT NULL THEN list_prepend($2, $1) END')),
  scalar('array_insert', 'array, int, value', insert),
  scalar('array_remove', 'array, value', (args, call) => asUdf('same', arrays.remove)(withItem(args), call)),
  scalar('array_compact', 'array', inDuckDb('same', 'list_filter($1, lambda item: item IS NOT NULL)')),
  scalar('array_distinct', 'array', asUdf('same', arrays.distinct)),
  scalar(
    'array_union',
    'array, array',
    onTwoArrays('same', (a: Value[], b: Value[]) => arrays.distinct([...a, ...b])),
  ),
  scalar(
    'array_intersect',
    'array, array',
    onTwoArrays('same', (a: Value[], b: Value[]) => arrays.filterByMembership(a, b, true)),
  ),
  scalar(
    'array_except',
    'array, array',
    onTwoArrays('same', (a: Value[], b: Value[]) => arrays.filterByMembership(a, b, false)),
  ),
  scalar('arrays_overlap', 'array, array', onTwoArrays('boolean', arrays.overlap)),
  scalar('array_min', 'array', extremeItem('min')),
  scalar('array_max', 'array', extremeItem('max')),
  scalar('sort_array', 'array, boolean = true', sortArray),
  scalar('array_sort', 'array', ([array]) => sortedItems(array, "'ASC', 'NULLS LAST'")),
  scalar('array_join', 'array<string>, string, string?', asUdf('string', arrays.join)),
  scalar('flatten', 'array', flatten),
  scalar('vector_to_array', 'any, string?', vectorToArray),
  scalar('array_to_vector', 'array<double>', asUdf('vector', arrays.vectorOf)),
  generator('explode explode_outer posexplode posexplode_outer', 'collection', ([items]) => items),
];
