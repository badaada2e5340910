// Spark's functions of one line of CSV in a string.
import { quote } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import { atAnalysisTime } from '../translate/literals.ts';
import { constantOf, literal, type TypedExpr } from '../translate/typed-expr.ts';
import { isStruct, type SqlType, typeName } from '../translate/types.ts';
import { udfCall } from '../translate/udf-calls.ts';
import { type CsvOptions, csvReader, csvWriter, schemaOfCsv } from '../udfs/csv-values.ts';
import { NAMED_BY_FIRST, type SqlFunction, scalar, type Translate } from './define.ts';
import { optionsOf, schemaOf } from './options.ts';

function delimiterOf(given: { sep?: string; delimiter?: string }): string {
  const text = given.sep ?? given.delimiter ?? ',';
  const delimiter = text === '\\t' ? '\t' : text;
  if (/^[^"\\\r\n\0]$/.test(delimiter)) return delimiter;
  throw new AnalysisError(`the delimiter ${quote(text)} is not supported`, 'it must be one character');
}

function csvOptionsOf(options: TypedExpr | undefined): CsvOptions {
  const given = optionsOf(options, ['sep', 'delimiter', 'nullValue', 'mode', 'dateFormat', 'timestampFormat']);
  return { ...given, delimiter: delimiterOf(given), nullValue: given.nullValue ?? '' };
}

function requireStruct(type: SqlType, name: string): void {
  if (!isStruct(type)) throw new AnalysisError(`${name} works with a struct, not ${typeName(type)}`);
}

const fromCsv: Translate = ([text, schema, given], { name }) => {
  const type = schemaOf(schema);
  requireStruct(type, name);
  const options = csvOptionsOf(given);
  const read = atAnalysisTime(() => csvReader(type, options));
  return udfCall(`${name} ${JSON.stringify(options)}`, type, [text], read);
};

const toCsv: Translate = ([struct, given], { name }) => {
  requireStruct(struct.type, name);
  const options = csvOptionsOf(given);
  const write = atAnalysisTime(() => csvWriter(struct.type, options));
  return udfCall(`${name} ${JSON.stringify(options)}`, 'string', [struct], write);
};

const inferSchema: Translate = ([example, given]) => {
  const delimiter = delimiterOf(optionsOf(given, ['sep', 'delimiter']));
  const line = constantOf<string>(example, 'the example');
  const schema = atAnalysisTime(() => schemaOfCsv(line, delimiter));
  return literal(schema, 'string');
};

export const CSV: readonly SqlFunction[] = [
  scalar('from_csv', 'string, string, map?', fromCsv, NAMED_BY_FIRST),
  scalar('to_csv', 'any, map?', toCsv, NAMED_BY_FIRST),
  scalar('schema_of_csv', 'string, map?', inferSchema, NAMED_BY_FIRST),
];
