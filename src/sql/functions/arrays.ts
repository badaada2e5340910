import type { Value } from '../../table/values.ts';
import { Refusal } from '../problems.ts';
import { addMonths } from '../translate/arithmetic.ts';
import { cast, commonType, comparable, requireSingle, unified } from '../translate/casts.ts';
import { type Compute, host, hostWithNulls } from '../translate/hosts.ts';
import { outOfBounds } from '../translate/operators.ts';
import { constantOf, failure, literal, native, sqlList, type Term } from '../translate/terms.ts';
import {
  arrayType,
  engineType,
  isArray,
  isInterval,
  isMonths,
  isWhole,
  itemOf,
  type SqlType,
  typeName,
  UNIT_SIZES,
} from '../translate/types.ts';
import * as arrays from '../udfs/arrays.ts';
import { inEngine, inHost, type SqlFunction, scalar, type Translate, typed } from './define.ts';

function arrayOf(args: readonly Term[]): Term {
  const type = arrayType(commonType(args));
  return { type, items: args, sql: `(CAST([${sqlList(unified(args))}] AS ${engineType(type)}))` };
}

/** An array and an item, brought to one type of item. */
function withItem([array, item]: readonly Term[]): [Term, Term] {
  const type = commonType([{ sql: '', type: itemOf(array.type) }, item]);
  // With no constant, a decimal reaches JavaScript as DuckDB spells the array's items: `.5`, not `0.5`.
  return [comparable(cast(array, arrayType(type))), { type, sql: cast(item, type).sql }];
}

function onItem(type: SqlType | 'same', template: string): Translate {
  return (args, invocation) => inEngine(type, template)(withItem(args), invocation);
}

function onTwoArrays(type: SqlType | 'same', compute: Compute): Translate {
  return (args, invocation) => inHost(type, compute)(unified(args), invocation);
}

function toItem(template: string): Translate {
  return (args) => native(itemOf(args[0].type), template, ...args);
}

const NO_INDEX_ZERO = `WHEN $1 IS NULL THEN NULL WHEN $2 = 0 THEN ${failure('element_at has no index 0', 'the first is 1')}`;
const BEYOND_THE_END = `WHEN abs(CAST($2 AS BIGINT)) > len($1) THEN ${outOfBounds('try_element_at gives null instead')}`;

/** For a function that compares the items with each other. */
function sorting(translate: Translate): Translate {
  return (args, invocation) => {
    requireSingle(itemOf(args[0].type));
    return translate(args, invocation);
  };
}

const sortArray: Translate = ([array, ascending]) => {
  const order = constantOf(ascending, 'the direction') ? "'ASC', 'NULLS FIRST'" : "'DESC', 'NULLS LAST'";
  return native(array.type, `list_sort($1, ${order})`, array);
};

/** `step` is 1 or -1 unless it is given. */
function wholeSequence(start: Term, stop: Term, step?: Term): Term {
  const [first, last] = [cast(start, 'long'), cast(stop, 'long')];
  const stride = step ? cast(step, 'long') : typed('long', 'CASE WHEN $1 <= $2 THEN 1 ELSE -1 END', first, last);
  const checked = host('steps', 'long', [first, last, stride], arrays.requireSteps);
  return native('array<long>', 'generate_series($1, $2, $3)', first, last, checked);
}

function dateSequence(start: Term, stop: Term, step?: Term): Term {
  if (step && step.type !== 'interval day' && !isMonths(step.type)) {
    throw new Refusal('dates take steps of days or months');
  }
  if (!step || !isMonths(step.type)) {
    const days = step && native('long', `$1 // ${UNIT_SIZES.day}`, step);
    const offsets = wholeSequence(literal(0n, 'long'), native('long', '$2 - $1', start, stop), days);
    return native('array<date>', 'list_transform($1, lambda days: $2 + CAST(days AS INTEGER))', offsets, start);
  }
  const months = native('long', "date_diff('month', $1, $2)", start, stop);
  const offsets = wholeSequence(literal(0n, 'long'), months, { sql: step.sql, type: 'int' });
  const date = addMonths(start, { sql: 'CAST(months AS INTEGER)', type: 'int' });
  const template = 'list_filter(list_transform($1, lambda months: $2), lambda day: (day - $3) * sign($4) <= 0)';
  return native('array<date>', template, offsets, date, stop, step);
}

function sequence([start, stop, step]: readonly Term[]): Term {
  if (start.type === 'date' && stop.type === 'date') return dateSequence(start, stop, step);
  const type = step && isInterval(step.type) ? start.type : commonType(step ? [start, stop, step] : [start, stop]);
  if (!isWhole(type) || (step && isInterval(step.type))) {
    throw new Refusal(`a sequence of ${typeName(type)} is not supported`);
  }
  return cast(wholeSequence(start, stop, step), arrayType(type));
}

function insert([array, position, item]: readonly Term[]): Term {
  const [items, added] = withItem([array, item]);
  return hostWithNulls('insert', items.type, [items, position, added], arrays.inserted);
}

function flatten([array]: readonly Term[]): Term {
  if (!isArray(itemOf(array.type))) throw new Refusal('flatten takes an array of arrays');
  return host('flatten', itemOf(array.type), [array], arrays.flattened);
}

function vectorToArray([vector, precision]: readonly Term[]): Term {
  const name = precision ? constantOf(precision, 'the type') : 'float64';
  if (name !== 'float64' && name !== 'float32') throw new Refusal("the type must be 'float64' or 'float32'");
  if (vector.type !== 'vector' && !isArray(vector.type)) throw new Refusal(`${typeName(vector.type)} is no vector`);
  const items =
    vector.type === 'vector' ? host('vector_to_array', 'array<double>', [vector], arrays.denseItems) : vector;
  return cast(items, name === 'float32' ? 'array<float>' : 'array<double>');
}

const CONTAINS = `CASE WHEN $2 IS NULL THEN NULL WHEN list_contains($1, $2) THEN TRUE
  WHEN list_count($1) = len($1) THEN FALSE END`;
const POSITION = 'CASE WHEN $1 IS NOT NULL AND $2 IS NOT NULL THEN coalesce(list_position($1, $2), 0) END';

export const ARRAYS: readonly SqlFunction[] = [
  scalar('array', 'any...', arrayOf),
  scalar('array_repeat', 'any, int', (args) =>
    hostWithNulls('repeat', arrayType(args[0].type), args, arrays.repeatedItem),
  ),
  scalar('sequence', 'any, any, any?', sequence),
  scalar('size cardinality array_size', 'array', ([array]) =>
    typed('int', array.size ? '$1' : 'len($1)', array.size ?? array),
  ),
  scalar('element_at', 'array, int', toItem(`CASE ${NO_INDEX_ZERO} ${BEYOND_THE_END} ELSE $1[$2] END`)),
  scalar('try_element_at', 'array, int', toItem(`CASE ${NO_INDEX_ZERO} ELSE $1[$2] END`)),
  scalar('get', 'array, int', toItem('CASE WHEN $2 >= 0 THEN $1[CAST($2 AS BIGINT) + 1] END')),
  scalar('slice', 'array, int, int', inHost('same', arrays.slice)),
  scalar('array_contains', 'array, value', onItem('boolean', CONTAINS)),
  scalar('array_position', 'array, value', onItem('long', POSITION)),
  scalar('array_append', 'array, value', onItem('same', 'CASE WHEN $1 IS NOT NULL THEN list_append($1, $2) END')),
  scalar('array_prepend', 'array, value', onItem('same', 'CASE WHEN $1 IS NOT NULL THEN list_prepend($2, $1) END')),
  scalar('array_insert', 'array, int, value', insert),
  scalar('array_remove', 'array, value', (args, call) => inHost('same', arrays.withoutItem)(withItem(args), call)),
  scalar('array_compact', 'array', inEngine('same', 'list_filter($1, lambda item: item IS NOT NULL)')),
  scalar('array_distinct', 'array', inHost('same', arrays.withoutRepeats)),
  scalar(
    'array_union',
    'array, array',
    onTwoArrays('same', (a: Value[], b: Value[]) => arrays.withoutRepeats([...a, ...b])),
  ),
  scalar(
    'array_intersect',
    'array, array',
    onTwoArrays('same', (a: Value[], b: Value[]) => arrays.sharedWith(a, b, true)),
  ),
  scalar(
    'array_except',
    'array, array',
    onTwoArrays('same', (a: Value[], b: Value[]) => arrays.sharedWith(a, b, false)),
  ),
  scalar('arrays_overlap', 'array, array', onTwoArrays('boolean', arrays.overlap)),
  scalar('array_min', 'array', sorting(toItem('list_min($1)'))),
  scalar('array_max', 'array', sorting(toItem('list_max($1)'))),
  scalar('sort_array', 'array, boolean = true', sorting(sortArray)),
  scalar('array_sort', 'array', sorting(inEngine('same', "list_sort($1, 'ASC', 'NULLS LAST')"))),
  scalar('array_join', 'array<string>, string, string?', inHost('string', arrays.joined)),
  scalar('flatten', 'array', flatten),
  scalar('vector_to_array', 'any, string?', vectorToArray),
  scalar('array_to_vector', 'array<double>', inHost('vector', arrays.vectorOf)),
  { ...scalar('explode explode_outer posexplode posexplode_outer', 'array', ([array]) => array), kind: 'generator' },
];
