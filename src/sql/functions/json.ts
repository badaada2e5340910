// Spark's functions of JSON text and of URLs.
import { AnalysisError } from '../errors.ts';
import { atAnalysisTime } from '../translate/literals.ts';
import { constantOf, literal } from '../translate/typed-expr.ts';
import { arrayType, isArray, isMap, isStruct, type SqlType, structType, typeName } from '../translate/types.ts';
import { nullOnError, scanningUdfCall, udfCall, udfCallWithNulls } from '../translate/udf-calls.ts';
import { jsonArrayLength, jsonObjectKeys, jsonTuple, parsePath, textAtPath } from '../udfs/json-paths.ts';
import { lenientJsonReader } from '../udfs/json-reading.ts';
import { schemaOfJson } from '../udfs/json-schema.ts';
import { jsonWriter } from '../udfs/json-writing.ts';
import { firstMatch } from '../udfs/regexes.ts';
import { jsonPathScan, urlPartScan } from '../udfs/text-scans.ts';
import { urlDecode, urlEncode, urlPart } from '../udfs/urls.ts';
import { asUdf, generator, NAMED_BY_FIRST, type SqlFunction, scalar, type Translate } from './define.ts';
import { optionsOf, schemaOf } from './options.ts';

const getJsonObject: Translate = (args, { name }) => {
  const { constant } = args[1];
  if (typeof constant !== 'string') {
    return udfCall(name, 'string', args, (text: string, path: string) => textAtPath(text, parsePath(path)));
  }
  const steps = parsePath(constant);
  const general = (text: string): string | null => textAtPath(text, steps);
  const scan = steps && jsonPathScan(steps);
  return scan ? scanningUdfCall(name, args, general, scan) : udfCall(name, 'string', args, general);
};

const TIME_FORMATS = ['dateFormat', 'timestampFormat'] as const;

function requireContainer(type: SqlType, name: string): void {
  if (isStruct(type) || isMap(type) || isArray(type)) return;
  throw new AnalysisError(`${name} works with a struct, a map or an array, not ${typeName(type)}`);
}

const fromJson: Translate = ([text, schema, options], { name }) => {
  const type = schemaOf(schema);
  requireContainer(type, name);
  const formats = optionsOf(options, [...TIME_FORMATS, 'mode']);
  const read = atAnalysisTime(() => lenientJsonReader(type, formats));
  return udfCall(`${name} ${JSON.stringify(formats)}`, type, [text], read);
};

const toJson: Translate = ([value, options], { name }) => {
  if (value.type === 'json')
    throw new AnalysisError('the type of this column is not known', 'string(x) gives its JSON text');
  requireContainer(value.type, name);
  const formats = optionsOf(options, [...TIME_FORMATS, 'ignoreNullFields']);
  const { ignoreNullFields = 'true' } = formats;
  if (!/^(true|false)$/i.test(ignoreNullFields)) throw new AnalysisError('ignoreNullFields must be true or false');
  const keepsNulls = ignoreNullFields.toLowerCase() === 'false';
  const write = atAnalysisTime(() => jsonWriter(value.type, { ...formats, keepsNulls, style: 'spark' }));
  return udfCall(`${name} ${JSON.stringify(formats)}`, 'string', [value], write);
};

const tuple: Translate = (args) => {
  const row = structType(args.slice(1).map((_, position) => ({ name: `c${position}`, type: 'string' })));
  return udfCallWithNulls('json_tuple', arrayType(row), args, (text: string, ...keys: string[]) => [
    jsonTuple(text, ...keys),
  ]);
};

const parseUrl: Translate = (args, { name }) => {
  const general = (url: string, part: string, key?: string): string | null => {
    if (key !== undefined && part !== 'QUERY') return null;
    const found = urlPart(url, part, name.startsWith('try_'));
    if (key === undefined || found === null) return found;
    // Spark reads the key as a pattern.
    return firstMatch(found, `(&|^)${key}=([^&]*)`)?.[2] ?? null;
  };
  const constants = args.slice(1).map(({ constant }) => constant);
  const [part, key] = constants as string[];
  const scan = constants.every((constant) => typeof constant === 'string') && urlPartScan(part, key);
  if (!scan) return udfCall(name, 'string', args, general);
  return scanningUdfCall(name, args, (url) => general(url, part, key), scan);
};

const inferSchema: Translate = ([example, options]) => {
  optionsOf(options, []);
  const text = constantOf<string>(example, 'the example');
  const schema = atAnalysisTime(() => schemaOfJson(text));
  return literal(schema, 'string');
};

export const JSON_AND_URLS: readonly SqlFunction[] = [
  scalar('get_json_object', 'string, string', getJsonObject),
  generator('json_tuple', 'string, string, string...', tuple, { spreadsStructs: true }),
  scalar('json_array_length', 'string', asUdf('int', jsonArrayLength)),
  scalar('json_object_keys', 'string', asUdf('array<string>', jsonObjectKeys)),
  scalar('from_json', 'string, string, map?', fromJson, NAMED_BY_FIRST),
  scalar('to_json', 'any, map?', toJson, NAMED_BY_FIRST),
  scalar('schema_of_json', 'string, map?', inferSchema, NAMED_BY_FIRST),
  scalar('parse_url try_parse_url', 'string, string, string?', parseUrl),
  scalar('url_encode', 'string', asUdf('string', urlEncode)),
  scalar('url_decode', 'string', asUdf('string', urlDecode)),
  scalar('try_url_decode', 'string', asUdf('string', nullOnError(urlDecode))),
];
