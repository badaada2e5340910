// Spark's functions of structs and maps. DuckDB holds a map as an array of its entries, which keeps their order.
import { DataError, quote } from '../../errors.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import { cast, comparable, toCommonType } from '../translate/casts.ts';
import { memberNamed, membersIn, structOf } from '../translate/nested.ts';
import { asCondition, keyAndMap } from '../translate/operators.ts';
import { constantOf, fromTemplate, literal, type TypedExpr } from '../translate/typed-expr.ts';
import {
  arrayType,
  elementOf,
  isStruct,
  itemOf,
  keyAndValueOf,
  mapType,
  membersOf,
  type SqlType,
} from '../translate/types.ts';
import { udfCall } from '../translate/udf-calls.ts';
import { keyOf } from '../udfs/arrays.ts';
import { splitAtMatches } from '../udfs/regexes.ts';
import { textOf } from '../udfs/text-casts.ts';
import { arrayOf } from './arrays.ts';
import { generator, type SqlFunction, scalar, type Translate } from './define.ts';

type Entries = readonly (readonly Value[] | null)[];

function checkedEntries(entries: Entries, keyType: SqlType): Entries | null {
  if (entries.includes(null)) return null;
  const seen = new Set<unknown>();
  for (const [key] of entries as Value[][]) {
    if (key === null) throw new DataError('a map cannot have a null key', 'filter it out, or use coalesce');
    if (seen.has(keyOf(key))) throw new DataError(`a map cannot have the key ${quote(textOf(key, keyType))} twice`);
    seen.add(keyOf(key));
  }
  return entries;
}

function mapOfEntries(entries: TypedExpr): TypedExpr {
  const members = isStruct(elementOf(entries.type)) ? membersOf(elementOf(entries.type)) : [];
  if (members.length !== 2) throw new AnalysisError('the entries of a map are structs of two fields');
  const [key, value] = members.map(({ type }) => type);
  comparable({ sql: '', type: key });
  return udfCall('map', mapType(key, value), [entries], (all: Entries) => checkedEntries(all, key));
}

function mapOfArrays([keys, values]: readonly TypedExpr[]): TypedExpr {
  const keyType = itemOf(comparable(keys).type);
  return udfCall('map of arrays', mapType(keyType, itemOf(values.type)), [keys, values], (a: Value[], b: Value[]) => {
    if (a.length !== b.length) throw new DataError(`a map cannot have ${a.length} keys and ${b.length} values`);
    const entries = a.map((key, at) => [key, b[at]]);
    return checkedEntries(entries, keyType);
  });
}

function pairsOf(args: readonly TypedExpr[], name: string): TypedExpr[][] {
  if (args.length % 2 === 1) throw new AnalysisError(`${name} takes its arguments in pairs`);
  return [0, 1].map((side) => args.filter((_, position) => position % 2 === side));
}

const mapOfPairs: Translate = (args, { name }) => {
  const [keys, values] = pairsOf(args, name).map(toCommonType);
  const items = keys.flatMap((key, at) => [key, values[at]]);
  const areDistinct = new Set(keys.map(({ constant }) => constant)).size === keys.length;
  if (keys.length === 0 || !areDistinct || keys.some(({ constant }) => typeof constant !== 'string')) {
    return { ...mapOfArrays([arrayOf(keys), arrayOf(values)]), items };
  }
  const entries = arrayOf(keys.map((key, at) => structOf(['key', 'value'], [key, values[at]])));
  return { sql: entries.sql, type: mapType(keys[0].type, values[0].type), items };
};

const namedStruct: Translate = (args, { name }) => {
  const [names, values] = pairsOf(args, name);
  const texts = names.map((given) => constantOf<string>(given, 'the name of a field'));
  if (texts.some((text) => typeof text !== 'string')) throw new AnalysisError('the name of a field must be a string');
  return structOf(texts, values);
};

function entriesOf({ sql, type }: TypedExpr): TypedExpr {
  return { sql, type: arrayType(elementOf(type)) };
}

const concatMaps: Translate = (args) => {
  const maps = toCommonType(args);
  const [keyType] = keyAndValueOf(maps[0].type);
  return udfCall('map_concat', maps[0].type, maps, (...all: Entries[]) => checkedEntries(all.flat(), keyType));
};

function splitIntoMap(text: string, between: string, within: string): Entries | null {
  const entries = splitAtMatches(text, between, -1).map((pair) => {
    const [key, value = null] = splitAtMatches(pair, within, 2);
    return [key, value];
  });
  return checkedEntries(entries, 'string');
}

const zipArrays: Translate = (arrays, { argumentNames }) => {
  const names = argumentNames.map((name, position) => name ?? String(position));
  const items = arrays.map(({ type }, position) => ({ sql: `item[${position + 1}]`, type: itemOf(type) }));
  const struct = structOf(names, items);
  const slots = arrays.map((_, position) => `$${position + 1}`);
  const zipped = `list_transform(list_zip(${slots.join(', ')}), lambda item: ${struct.sql})`;
  return fromTemplate(
    arrayType(struct.type),
    `CASE WHEN ${slots.join(' IS NOT NULL AND ')} IS NOT NULL THEN ${zipped} END`,
    ...arrays,
  );
};

const transformEntries: Translate = ([map], { name, lambdas: [lambda] }) => {
  const [entry] = lambda.names;
  const [key, value] = membersIn(entry, elementOf(map.type));
  const body = lambda.apply(key, value);
  if (name === 'map_filter')
    return fromTemplate(map.type, `list_filter($1, lambda ${entry}: $2)`, map, asCondition(body));
  const changed = structOf(['key', 'value'], name === 'transform_keys' ? [body, value] : [key, body]);
  const entries = fromTemplate(arrayType(changed.type), `list_transform($1, lambda ${entry}: $2)`, map, changed);
  return name === 'transform_keys' ? mapOfEntries(entries) : { ...entries, type: mapType(key.type, body.type) };
};

/** Each key of either map, with its value in each. */
function alignedEntries(left: Value[][], right: Value[][]): Value[][] {
  const rows = new Map<unknown, Value[]>();
  for (const [side, entries] of [left, right].entries()) {
    for (const [key, value] of entries) {
      const row = rows.get(keyOf(key)) ?? [key, null, null];
      row[side + 1] = value;
      rows.set(keyOf(key), row);
    }
  }
  return [...rows.values()];
}

const zipMaps: Translate = (maps, { lambdas: [lambda] }) => {
  const [left, right] = maps.map(({ type }) => keyAndValueOf(type).map((part) => ({ sql: '', type: part })));
  const [key] = toCommonType([left[0], right[0]]);
  const sides = [left, right].map(([, value], at) => cast(maps[at], mapType(key.type, value.type)));
  const rowType = structOf(['key', 'left', 'right'], [key, left[1], right[1]]).type;
  const rows = udfCall('align maps', arrayType(rowType), sides, alignedEntries);
  const [row] = lambda.names;
  const variables = membersIn(row, rowType);
  const body = lambda.apply(...variables);
  const entry = structOf(['key', 'value'], [variables[0], body]);
  return fromTemplate(mapType(key.type, body.type), `list_transform($1, lambda ${row}: $2)`, rows, entry);
};

const stack: Translate = ([count, ...values]) => {
  const rowCount = constantOf<number>(count, 'the number of rows');
  if (rowCount < 1 || rowCount > MAX_STACKED_ROWS) throw new AnalysisError(`stack makes 1 to ${MAX_STACKED_ROWS} rows`);
  const width = Math.ceil(values.length / rowCount);
  const names = Array.from({ length: width }, (_, column) => `col${column}`);
  const rows = Array.from({ length: rowCount }, (_, row) => {
    const cells = names.map((_name, column) => values[row * width + column] ?? literal(null, 'null'));
    return structOf(names, cells);
  });
  return arrayOf(rows);
};

const MAX_STACKED_ROWS = 10_000;

const inline: Translate = ([array]) => {
  if (!isStruct(itemOf(array.type))) throw new AnalysisError('inline takes an array of structs');
  return array;
};

export const MAPS: readonly SqlFunction[] = [
  scalar('struct', 'any, any...', (args, { argumentNames }) => {
    const names = argumentNames.map((name, position) => name ?? `col${position + 1}`);
    return structOf(names, args);
  }),
  scalar('named_struct', 'any, any...', namedStruct),
  scalar('arrays_zip', 'array, array...', zipArrays),
  scalar('map', 'any...', mapOfPairs),
  scalar('map_from_arrays', 'array, array', mapOfArrays),
  scalar('map_from_entries', 'array', ([entries]) => mapOfEntries(entries)),
  scalar('str_to_map', "string, string = ',', string = ':'", (args) =>
    udfCall('str_to_map', mapType('string', 'string'), args, splitIntoMap),
  ),
  scalar('map_entries', 'map', ([map]) => entriesOf(map)),
  scalar('map_keys', 'map', ([map]) => memberNamed(entriesOf(map), 'key')),
  scalar('map_values', 'map', ([map]) => memberNamed(entriesOf(map), 'value')),
  scalar('map_concat', 'map, map...', concatMaps),
  scalar('map_contains_key', 'map, value', ([given, wanted]) => {
    const [key, map] = keyAndMap(wanted, given);
    return fromTemplate('boolean', 'list_contains($1, $2)', memberNamed(entriesOf(map), 'key'), key);
  }),
  scalar('map_filter transform_keys transform_values', 'map, lambda', transformEntries),
  scalar('map_zip_with', 'map, map, lambda', zipMaps),
  generator('inline inline_outer', 'array', inline, { spreadsStructs: true }),
  generator('stack', 'int, any, any...', stack, { spreadsStructs: true }),
];
